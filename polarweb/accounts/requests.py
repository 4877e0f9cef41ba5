from django.http import HttpRequest

from polarweb.accounts.models import User


class SignedInRequest(HttpRequest):
    """What a view gets unless it is marked `login_not_required`."""

    user: User


def posted_ids(request: HttpRequest, name: str) -> list[int]:
    """The ticked boxes of that name."""
    words = request.POST.getlist(name)
    return [int(word) for word in words if word.isdecimal() and len(word) < 19]
