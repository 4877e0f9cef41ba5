"""Letting the first user in without a default password."""

from itertools import count

from django.contrib.auth.tokens import default_token_generator
from django.urls import reverse

from polarweb.accounts.models import User


def welcome_path() -> str | None:
    """A link that signs the first admin in, once. None if some admin has a password."""
    admins = list(User.objects.filter(is_superuser=True, is_active=True).order_by("pk"))
    if any(admin.has_usable_password() for admin in admins):
        return None
    admin = admins[0] if admins else User.objects.create_superuser(_free_name(), None, None)
    # The token covers the time of the last sign-in, so using it ends it.
    return reverse("accounts:welcome", args=[admin.pk, default_token_generator.make_token(admin)])


def welcomed_admin(user_id: int, token: str) -> User | None:
    admin = User.objects.filter(pk=user_id, is_superuser=True, is_active=True).first()
    return admin if default_token_generator.check_token(admin, token) else None


def _free_name() -> str:
    names = (f"admin{number if number > 1 else ''}" for number in count(1))
    return next(name for name in names if not User.objects.filter(username=name).exists())
