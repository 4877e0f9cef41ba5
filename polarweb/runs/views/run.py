"""One run: its page and its controls."""

from collections.abc import Callable
from operator import itemgetter
from typing import Any

from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_POST

from polarweb.accounts.requests import SignedInRequest
from polarweb.common.live import shown_version
from polarweb.plots.designs import DesignChoice
from polarweb.plots.panels import curve_pictures, pictures
from polarweb.runs.access import Right, find, find_simulated, why_not
from polarweb.runs.controls import RunSelection, relabel_run, restart_run, run_again
from polarweb.runs.curves import ImportedTable, RunCurve, curve_of
from polarweb.runs.forms.runs import LabelForm
from polarweb.runs.lifecycle import start_run
from polarweb.runs.models import Run
from polarweb.runs.uploads import design_upload, lacks_designs
from polarweb.runs.waiting import WaitReasons
from simcore.engine.report import FEW_ERRORS
from simcore.engine.tally import counters_of
from simcore.figures.figure import chosen_rate, error_rate_figure, overlays_of
from simcore.figures.formatting import ESTIMATE_NOTE
from simcore.figures.screen import plotly_figure
from simcore.figures.snr_tables import payload_figure
from simcore.figures.tables import BASELINE_HEADERS, BASELINE_NOTE, baseline_cells
from simcore.points import count_of
from simcore.scenario.typed import write_typed_toml


def page(request: SignedInRequest, run_id: int) -> HttpResponse:
    run = find(Run, request.user, run_id)
    curve = curve_of(run)
    rate = chosen_rate(request.GET, [curve])
    may_change = not why_not(request.user, run, Right.CHANGE)
    if isinstance(curve, ImportedTable):
        return render(request, "runs/table.html", _table(curve) | {"may_change": may_change})
    if "rate" not in request.GET and run.imported and all(p["fer"] is None for p in curve.points):
        rate = "ber"
    context = {
        "curve": curve,
        "run": run,
        "rate": rate,
        "figure": plotly_figure(error_rate_figure([curve], curve.own_axis, rate)),
        "few_errors": FEW_ERRORS,
        "estimate_note": ESTIMATE_NOTE,
        "may_change": may_change,
    }
    if not isinstance(curve, RunCurve):
        return render(request, "runs/imported.html", context)
    return render(request, "runs/run.html", context | _details(request, curve, rate))


def _table(table: ImportedTable) -> dict[str, Any]:
    axis = table.own_axis
    figure = plotly_figure(payload_figure([table.series(axis)], axis, table.target_fer))
    rows = table.rows_on(axis)
    return {"curve": table, "run": table.run, "rate": "fer", "figure": figure, "rows": rows}


def _details(request: SignedInRequest, curve: RunCurve, rate: str) -> dict[str, Any]:
    counters = counters_of(curve.scenario).labels
    rows = [
        point
        | {"place": place, "counters": [count_of(point, name) for name in counters]}
        | {"described": curve.stored[place].summary is not None}
        for place, point in enumerate(curve.points)
    ]
    choice = DesignChoice([curve], curve.own_axis, request.GET.get("at"))
    shown = shown_version(request, "designs") == (version := choice.version())
    return {
        "who_stopped": WaitReasons().who_stopped(curve.run),
        "lacks_designs": lacks_designs(curve.run),
        "choice": choice,
        "version": version,
        "pictures": [] if shown else pictures(*choice.load()),
        "curve_pictures": [picture for _, drawn in curve_pictures([curve]) for picture in drawn],
        "overlays": [overlay.label for overlay in overlays_of(curve, rate)],
        "counters": counters.values(),
        "rows": sorted(rows, key=itemgetter("x")),
        "baseline": _baseline(curve) if curve.scenario.has_baseline else None,
        "toml": write_typed_toml(curve.scenario),
    }


def _baseline(curve: RunCurve) -> dict[str, Any]:
    points = [point for point in curve.points_on(curve.own_axis) if point["frames"]]
    rows = [(point["x"], baseline_cells(point)) for point in points]
    return {"headers": BASELINE_HEADERS, "rows": rows, "note": BASELINE_NOTE}


@require_POST
def control(request: SignedInRequest, run_id: int, order: Callable[..., int]) -> HttpResponse:
    run = find_simulated(request.user, run_id, Right.CHANGE)
    order(RunSelection([run.pk]), by=request.user)
    return redirect(run)


@require_POST
def restart(request: SignedInRequest, run_id: int) -> HttpResponse:
    run = find_simulated(request.user, run_id, Right.CHANGE)
    return redirect(restart_run(run, by=request.user) or run)


@require_POST
def again(request: SignedInRequest, run_id: int) -> HttpResponse:
    return redirect(run_again(find_simulated(request.user, run_id, Right.CHANGE), by=request.user))


@require_POST
def simulate(request: SignedInRequest, run_id: int) -> HttpResponse:
    """Start a new run of what this one designed."""
    run = find_simulated(request.user, run_id, Right.CHANGE)
    return redirect(start_run(run.designed, by=request.user, team=run.team))


@require_POST
def design(request: SignedInRequest, run_id: int) -> HttpResponse:
    design_upload(run := find_simulated(request.user, run_id, Right.CHANGE), by=request.user)
    return redirect(run)


def label(request: SignedInRequest, run_id: int) -> HttpResponse:
    run = find(Run, request.user, run_id, Right.CHANGE)
    initial = {"name": run.name, "tags": ", ".join(run.tags)}
    form = LabelForm(request.POST or None, initial=initial, label_suffix="")
    if not form.is_valid():
        return render(request, "runs/rename.html", {"form": form, "work": run})
    relabel_run(run, **form.cleaned_data, by=request.user)
    return redirect(run)
