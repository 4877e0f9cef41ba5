from django.contrib import messages
from django.contrib.auth import login, update_session_auth_hash
from django.contrib.auth.decorators import login_not_required
from django.contrib.auth.forms import PasswordChangeForm, SetPasswordForm
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_GET

from polarweb.accounts.first_admin import welcomed_admin
from polarweb.accounts.requests import SignedInRequest


@login_not_required
@require_GET
def welcome(request: HttpRequest, user_id: int, token: str) -> HttpResponse:
    if admin := welcomed_admin(user_id, token):
        login(request, admin, "django.contrib.auth.backends.ModelBackend")
    elif not request.user.is_authenticated:
        return render(request, "accounts/link_used.html", status=403)
    return redirect("runs:home")


def password(request: SignedInRequest) -> HttpResponse:
    form_class = PasswordChangeForm if request.user.has_usable_password() else SetPasswordForm
    form = form_class(request.user, request.POST or None)
    if form.is_valid():
        update_session_auth_hash(request, form.save())
        messages.success(request, f"Your password is set. You sign in as {request.user}.")
        return redirect("runs:home")
    return render(request, "accounts/password.html", {"form": form})
