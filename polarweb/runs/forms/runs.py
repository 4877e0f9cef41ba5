"""The forms that find runs and rename them, for the pages and the API."""

import re
from collections.abc import Iterable, Mapping
from typing import Any

from django import forms
from django.db.models import QuerySet

from polarweb.accounts.models import User
from polarweb.common.fields import NameField, TagsField
from polarweb.common.forms import EditForm
from polarweb.common.large_numbers import LARGEST_ID
from polarweb.runs.models import IMPORTED, Run, State
from polarweb.runs.search import matching
from simcore.systems import all_systems

_LOOKUPS = {"status": "state", "since": "created__date__gte", "until": "created__date__lte"}
_HINT = "Search: words, n=1024, tag=spring"
_ID: dict[str, Any] = {
    "required": False,
    "min_value": 0,
    "max_value": LARGEST_ID,
    "widget": forms.HiddenInput,
}


class RunFilter(forms.Form):
    q = forms.CharField(
        required=False,
        max_length=200,
        widget=forms.SearchInput({"placeholder": _HINT, "aria-label": _HINT}),
    )
    since = forms.DateField(required=False, label="From", widget=forms.DateInput({"type": "date"}))
    until = forms.DateField(required=False, label="to", widget=forms.DateInput({"type": "date"}))
    saved_scenario = forms.IntegerField(**_ID)
    grid = forms.IntegerField(**_ID)

    def __init__(self, user: User, query: Mapping[str, Any]) -> None:
        super().__init__(query, label_suffix="")
        self._user = user
        mates = User.objects.filter(teams__members=user).distinct().order_by("username")
        self._add_menu("system", [(name, name) for name in (*all_systems(), IMPORTED)])
        self._add_menu("owner", mates.values_list("username", "username"))
        self._add_menu("status", State.choices)
        self._add_menu("team", user.teams.values_list("pk", "name"))

    @property
    def several_teams(self) -> bool:
        return len(self.fields["team"].choices) > 2  # type: ignore[attr-defined]

    def runs(self) -> QuerySet[Run]:
        runs = Run.objects.visible_to(self._user).order_by("-pk")
        if not self.is_valid():
            return runs.none()
        lookups = _LOOKUPS | {"owner": "owner__username"}
        chosen = {
            lookups.get(name, name): value for name, value in self.cleaned_data.items() if value
        }
        text = re.sub(r"\s*=\s*", "=", chosen.pop("q", "").casefold())
        words = re.sub(r",(?!\d)", " ", text).split()
        return runs.filter(*map(matching, words), **chosen)

    def _add_menu(self, name: str, choices: Iterable[tuple[object, object]]) -> None:
        self.fields[name] = forms.ChoiceField(
            required=False,
            choices=[("", f"Any {name}"), *choices],
            widget=forms.Select({"aria-label": name.capitalize()}),
        )


class LabelForm(EditForm):
    name = NameField()
    tags = TagsField(
        help_text="Tags help you to find the run later. Separate them with commas, as in: "
        "spring, paper-2."
    )
