"""The home page, and the lists of runs and of saved scenarios."""

from collections.abc import Iterable

from django import forms
from django.core.paginator import Page, Paginator
from django.db.models import Count, Q, QuerySet
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST

from polarweb.accounts.models import User
from polarweb.accounts.requests import SignedInRequest
from polarweb.runs.lifecycle import start_run
from polarweb.runs.listing import count_points
from polarweb.runs.models import Run, SavedScenario, State
from polarweb.runs.outlook import most_seconds
from polarweb.runs.preset_form import PresetForm
from simcore.presets import all_presets
from simcore.systems import all_systems

PAGE_SIZE, RECENT = 50, 6


class RunFilter(forms.Form):
    q = forms.CharField(
        required=False,
        max_length=200,
        widget=forms.SearchInput({"placeholder": "Search names", "aria-label": "Search names"}),
    )
    saved_scenario = forms.IntegerField(
        required=False, min_value=1, max_value=2**63 - 1, widget=forms.HiddenInput
    )

    def __init__(self, request: SignedInRequest) -> None:
        super().__init__(request.GET)
        mates = User.objects.filter(teams__members=request.user).distinct().order_by("username")
        self._add_menu("system", "system", [(name, name) for name in all_systems()])
        self._add_menu("owner", "owner", mates.values_list("pk", "username"))
        self._add_menu("state", "status", State.choices)

    def _add_menu(self, name: str, noun: str, choices: Iterable[tuple[object, object]]) -> None:
        self.fields[name] = forms.ChoiceField(
            required=False,
            choices=[("", f"Any {noun}"), *choices],
            widget=forms.Select({"aria-label": noun.capitalize()}),
        )

    def narrow(self, runs: QuerySet[Run]) -> QuerySet[Run]:
        if not self.is_valid():
            return runs.none()
        chosen = {name: value for name, value in self.cleaned_data.items() if value}
        words = chosen.pop("q", "").split()
        return runs.filter(*(Q(name__icontains=word) for word in words), **chosen)


def home(request: SignedInRequest, refused: PresetForm | None = None) -> HttpResponse:
    presets = [
        (
            refused if refused and refused.preset is preset else PresetForm(preset),
            all_systems()[preset.system],
            sum(map(most_seconds, preset.curves)),
        )
        for preset in all_presets().values()
    ]
    recent = _page_of(Run.objects.visible_to(request.user), RECENT, 1)
    live = not refused and any(run.active for run in recent)  # Only a GET can be polled.
    context = {"presets": presets, "runs": recent, "live": live}
    return render(request, "runs/home.html", context)


def runs(request: SignedInRequest) -> HttpResponse:
    filters = RunFilter(request)
    found = filters.narrow(Run.objects.visible_to(request.user))
    page = _page_of(found, PAGE_SIZE, request.GET.get("page"))
    context = {"filters": filters, "runs": page, "live": any(run.active for run in page)}
    return render(request, "runs/run_list.html", context)


def scenarios(request: SignedInRequest) -> HttpResponse:
    saved = (
        SavedScenario.objects.visible_to(request.user).select_related("owner").defer("definition")
    )
    rows = saved.annotate(run_count=Count("runs")).order_by("-changed")
    page = Paginator(rows, PAGE_SIZE).get_page(request.GET.get("page"))
    return render(request, "runs/scenario_list.html", {"scenarios": page})


@require_POST
def start_saved(request: SignedInRequest, scenario_id: int) -> HttpResponse:
    saved = get_object_or_404(SavedScenario.objects.visible_to(request.user), pk=scenario_id)
    return redirect(
        start_run(saved.scenario, by=request.user, saved_scenario=saved, team=saved.team)
    )


def _page_of(found: QuerySet[Run], size: int, number: int | str | None) -> Page[Run]:
    rows = found.select_related("owner").defer("definition").order_by("-pk")
    page = Paginator(rows, size).get_page(number)
    count_points(list(page))
    return page
