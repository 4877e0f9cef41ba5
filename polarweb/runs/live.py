"""The server's side of static/live.js."""

from django.http import HttpRequest


def already_shown(request: HttpRequest, element_id: str, version: str) -> bool:
    """Whether a page that polls has this version of an element, so that it need not be filled."""
    return f"{element_id}={version}" in request.headers.get("X-Versions", "").split()
