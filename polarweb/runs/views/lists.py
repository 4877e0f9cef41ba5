"""The lists of runs and of saved scenarios."""

from django.core.paginator import Paginator
from django.db.models import Count, F, Q
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_POST

from polarweb.accounts.requests import SignedInRequest
from polarweb.common.paging import PAGE_SIZE
from polarweb.runs.access import Right, find
from polarweb.runs.forms.runs import RunFilter
from polarweb.runs.lifecycle import start_run
from polarweb.runs.listing import RunRow, folded, folded_rows, for_listing, run_rows
from polarweb.runs.models import SavedScenario


def runs(request: SignedInRequest) -> HttpResponse:
    filters = RunFilter(request.user, request.GET)
    flat = filters.has_changed()  # A search shows the very runs that match.
    found = for_listing(filters.runs() if flat else folded(filters.runs()))
    page = Paginator(found, PAGE_SIZE).get_page(request.GET.get("page"))
    rows = run_rows(list(page)) if flat else _unfolded(folded_rows(list(page)), request)
    context = {"filters": filters, "runs": page, "rows": rows, "unfolds": True}
    return render(request, "runs/run_list.html", context | {"live": any(r.active for r in rows)})


def _unfolded(rows: list[RunRow], request: SignedInRequest) -> list[RunRow]:
    for place, row in enumerate(rows):
        if row.grid and str(row.grid.pk) == request.GET.get("open"):
            row.unfolded = True
            members = list(for_listing(row.grid.runs.kept()).order_by("pk"))
            return [*rows[: place + 1], *run_rows(members, within=True), *rows[place + 1 :]]
    return rows


def scenarios(request: SignedInRequest) -> HttpResponse:
    saved = (
        SavedScenario.objects.visible_to(request.user).select_related("owner").defer("definition")
    )
    own_runs = Q(runs__deleted=None, runs__team=F("team"))
    rows = saved.annotate(run_count=Count("runs", filter=own_runs)).order_by("-changed")
    page = Paginator(rows, PAGE_SIZE).get_page(request.GET.get("page"))
    return render(request, "runs/scenario_list.html", {"scenarios": page})


@require_POST
def start_saved(request: SignedInRequest, scenario_id: int) -> HttpResponse:
    saved = find(SavedScenario, request.user, scenario_id, Right.CHANGE)
    return redirect(
        start_run(saved.scenario, by=request.user, saved_scenario=saved, team=saved.team)
    )
