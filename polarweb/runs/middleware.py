from urllib.parse import urlsplit

from django.conf import settings
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils.deprecation import MiddlewareMixin
from django.utils.http import url_has_allowed_host_and_scheme

from polarweb.refused import Refused


class ShowRefusals(MiddlewareMixin):
    """A refused button leads back to its page, which says why."""

    def process_exception(self, request: HttpRequest, error: Exception) -> HttpResponse | None:
        if not isinstance(error, Refused):
            return None
        messages.error(request, str(error))
        back = request.headers.get("Referer", "")
        hosts = {request.get_host(), urlsplit(settings.PUBLIC_URL).netloc}
        itself = request.method != "POST" and back.endswith(request.get_full_path())
        safe = url_has_allowed_host_and_scheme(back, hosts) and not itself
        return redirect(back if safe else "runs:list")
