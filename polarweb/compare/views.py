from typing import Any
from urllib.parse import urlencode

from django.contrib import messages
from django.core.exceptions import BadRequest
from django.db import transaction
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.views.decorators.http import require_POST

from polarweb.accounts.requests import SignedInRequest
from polarweb.compare.comparison import Comparison
from polarweb.compare.differences import differences, unequal_terms
from polarweb.compare.selection import (
    Places,
    curves_at,
    read_places,
    read_points,
    shared_axes,
    write_places,
)
from polarweb.runs.curves import Curve
from polarweb.runs.figure import chosen_rate, look
from polarweb.runs.lifecycle import start_run
from polarweb.runs.models import Run, State
from polarweb.runs.preset_form import PresetForm
from polarweb.runs.top_up import top_up_run
from polarweb.runs.views.lists import home
from simcore.engine.report import FEW_ERRORS
from simcore.presets import all_presets
from simcore.scenario.errors import ScenarioError

_OFFERED_RUNS = 100


@require_POST
@transaction.atomic
def start_preset(request: SignedInRequest, preset_id: str) -> HttpResponse:
    if not (preset := all_presets().get(preset_id)):
        raise Http404
    if not (form := PresetForm(preset, request.POST)).is_valid():
        return home(request, refused=form)
    runs = [start_run(c, by=request.user, design_only=preset.design_only) for c in form.curves]
    if len(runs) == 1:
        return redirect(runs[0])
    query = {"runs": write_places([run.pk for run in runs]), "preset": preset_id, **preset.view}
    return redirect(f"{reverse('compare:page')}?{urlencode(query, safe=',')}")


@require_POST
def top_up(request: SignedInRequest) -> HttpResponse:
    """Take up an offer, and go back to the comparison that the address describes."""
    wanted = read_points(request.POST.get("points", ""))
    runs = [get_object_or_404(Run.objects.visible_to(request.user), pk=pk) for pk in wanted]
    for run in runs:
        try:
            top_up_run(run, wanted[run.pk])
        except ScenarioError as error:
            messages.error(request, f"{run.name} cannot be topped up. {error}")
    return redirect(f"{reverse('compare:page')}?{request.GET.urlencode(safe=',')}")


def page(request: SignedInRequest) -> HttpResponse:
    try:
        places = read_places(request.GET)
    except BadRequest as error:
        return _back_to_list(request, str(error))
    placed = curves_at(places, request.user)
    if not placed:
        return _back_to_list(request, "Tick the runs to compare.")
    every = list(placed.values())
    comparison = Comparison(request, placed) if shared_axes(every) else None
    shown = comparison.placed if comparison else placed
    curves = list(shown.values())
    others = Run.objects.visible_to(request.user).exclude(pk__in=[c.run.pk for c in every])
    differing = differences(curves)
    context = {
        "preset": all_presets().get(request.GET.get("preset", "")),
        "places": write_places(places),
        "comparison": comparison,
        "legend": [_legend_entry(curve, place, places) for place, curve in shown.items()],
        "others": others.order_by("-pk").values("pk", "name")[:_OFFERED_RUNS],
        "differences": differing,
        "unequal": unequal_terms(curves, differing, chosen_rate(request.GET)),
        "delay": _delay(curves) or (comparison.why_empty if comparison else ""),
        "live": any(curve.run.active for curve in curves),
        "few_errors": FEW_ERRORS,
    }
    return render(request, "compare/page.html", context)


def _delay(curves: list[Curve]) -> str:
    """A queued run may be waiting only because a running one compiles, so that one speaks first."""
    running_first = sorted(curves, key=lambda curve: curve.run.state != State.RUNNING)
    return next((curve.delay for curve in running_first if curve.run.active), "")


def _legend_entry(curve: Curve, place: int, places: Places) -> dict[str, Any]:
    without = write_places([None if run_id == curve.run.pk else run_id for run_id in places])
    return {"curve": curve, "run": curve.run, "look": look(place), "without": without}


def _back_to_list(request: SignedInRequest, message: str) -> HttpResponse:
    messages.info(request, message)
    return redirect("runs:list")
