"""A form that is sent twice acts once, and gets the same answer both times.

Every form that changes something answers with a redirect, so only redirects are remembered.
"""

import hashlib
import time
from datetime import timedelta
from typing import Any

from django.conf import settings
from django.db import IntegrityError, transaction
from django.db.models.functions import Now
from django.http import HttpRequest, HttpResponse, HttpResponseRedirect
from django.utils.crypto import salted_hmac

from polarweb.common.error_pages import View, refusal
from polarweb.transient.models import Submission

REMEMBERED_FOR = timedelta(minutes=10)
# Either tells one showing of a page from the next. static/site.js sends the first, which also
# changes on Back. Without scripts there is the CSRF token, which Django masks anew for each page.
PAGE_FIELDS = "page-shown", "csrfmiddlewaretoken"
_WAIT_SECONDS, _LOOK_SECONDS = 50, 0.05  # A proxy commonly gives up after 60 s.


def act_once(get_response: View) -> View:
    """It comes before sessions and the CSRF check, since signing in changes both their cookies."""

    def middleware(request: HttpRequest) -> HttpResponse:
        if not (page := _page_of(request)):
            return get_response(request)
        form = _digest(page, request.get_full_path(), _content(request))
        key = _digest(form, request.COOKIES.get(settings.SESSION_COOKIE_NAME, ""))
        if earlier := _claim_or_await(request, key, page):
            return earlier
        response = get_response(request)  # Django has turned any exception into a response.
        if isinstance(response, HttpResponseRedirect):
            _remember(key, form, page, response)
        else:
            Submission.objects.filter(key=key).delete()
        return response

    return middleware


def _page_of(request: HttpRequest) -> str:
    """Nothing for the API, nor for a preview, which comes at each keystroke and changes nothing."""
    if request.method != "POST" or request.path.startswith("/api/"):
        return ""
    if "HX-Request" in request.headers:
        return ""
    return next((_digest(request.POST[name]) for name in PAGE_FIELDS if name in request.POST), "")


def _content(request: HttpRequest) -> list[Any]:
    """Not the raw body, whose multipart boundary differs each time."""
    content: list[Any] = [pair for pair in request.POST.lists() if pair[0] not in PAGE_FIELDS]
    for name, uploads in request.FILES.lists():
        for upload in uploads:
            content.append((name, upload.name, hashlib.sha256(upload.read()).hexdigest()))
            upload.seek(0)
    return content


def _digest(*parts: object) -> str:
    return salted_hmac(__name__, ascii(parts), algorithm="sha256").hexdigest()


def _claim_or_await(request: HttpRequest, key: str, page: str) -> HttpResponse | None:
    """None if this request is the one to act. The primary key decides between processes."""
    Submission.objects.filter(sent__lt=Now() - REMEMBERED_FOR).delete()
    until = time.monotonic() + _WAIT_SECONDS
    while time.monotonic() < until:
        if earlier := Submission.objects.filter(key=key).first():
            if earlier.answer:
                return _replayed(**earlier.answer)
            time.sleep(_LOOK_SECONDS)
            continue
        try:
            with transaction.atomic():
                Submission.objects.create(key=key, page=page, sent=Now())
        except IntegrityError:
            continue
        # After another button of its page, a button gives a new order: Pause, Resume, Pause.
        Submission.objects.filter(page=page, answer__isnull=False).delete()
        return None
    detail = "It is still being carried out, so it was not started again. Look for it in a minute."
    return refusal(request, 409, "This form was sent already", detail)


@transaction.atomic
def _remember(key: str, form: str, page: str, response: HttpResponseRedirect) -> None:
    """With its cookies: a browser that sends a form again drops the first answer."""
    cookies = {name: [cookie.value, dict(cookie)] for name, cookie in response.cookies.items()}
    fields = {"page": page, "sent": Now(), "answer": {"to": response.url, "cookies": cookies}}
    keys = {key}
    if session := response.cookies.get(settings.SESSION_COOKIE_NAME):
        keys.add(_digest(form, session.value))  # The browser may have taken the new one by then.
    for digest in keys:
        Submission.objects.update_or_create(key=digest, defaults=fields)


def _replayed(to: str, cookies: dict[str, Any]) -> HttpResponse:
    response = HttpResponseRedirect(to)
    for name, (value, attributes) in cookies.items():
        response.cookies[name] = value
        response.cookies[name].update(attributes)
    return response
