"""Requests are judged by the pages' own forms and rules, so both give the same answers."""

from typing import Any

from django import forms
from django.shortcuts import get_object_or_404

from polarweb.accounts.models import Role, Team, User
from simcore.scenario.errors import Problem, ScenarioError


def checked(form: forms.Form) -> dict[str, Any]:
    if not form.is_valid():
        faults = ((name.strip("_"), text) for name, texts in form.errors.items() for text in texts)
        raise ScenarioError(
            Problem("" if name == "all" else name, str(text)) for name, text in faults
        )
    return form.cleaned_data


def team_for(user: User, team_id: int | None) -> Team:
    """For new work."""
    if team_id is None:
        return user.home_team()
    return get_object_or_404(user.memberships.exclude(role=Role.VIEWER), team=team_id).team
