from collections.abc import Iterable

from django.conf import settings
from django.http import HttpRequest

from polarweb.accounts.models import User


class SignedInRequest(HttpRequest):
    """What a view gets unless it is marked `login_not_required`."""

    user: User


def ids_in(words: Iterable[str]) -> list[int]:
    """Of ticked boxes."""
    return [int(word) for word in words if word.isdecimal() and len(word) < 19]


def public_address(request: HttpRequest, path: str) -> str:
    """For a link that is handed to someone else."""
    return settings.PUBLIC_URL + path if settings.PUBLIC_URL else request.build_absolute_uri(path)
