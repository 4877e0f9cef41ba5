from django.contrib import admin
from django.contrib.auth.admin import UserAdmin
from django.http import HttpRequest

from polarweb.accounts.models import ApiToken, Membership, Team, User


class MembershipInline(admin.TabularInline[Membership, Team | User]):
    model = Membership
    extra = 1


@admin.register(User)
class MemberAdmin(UserAdmin[User]):
    inlines = [MembershipInline]


@admin.register(Team)
class TeamAdmin(admin.ModelAdmin[Team]):
    inlines = [MembershipInline]


@admin.register(ApiToken)
class ApiTokenAdmin(admin.ModelAdmin[ApiToken]):
    """Deleting a token revokes it. Members make their own."""

    list_display = ["user", "name", "created"]
    readonly_fields = ["user", "created"]

    def has_add_permission(self, request: HttpRequest) -> bool:
        return False
