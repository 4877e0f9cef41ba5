"""One run: its page, its files and its controls."""

from collections.abc import Callable
from operator import itemgetter

from django.http import Http404, HttpResponse, StreamingHttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST

from polarweb.accounts.requests import SignedInRequest
from polarweb.runs.controls import restart_run
from polarweb.runs.curves import Curve
from polarweb.runs.designs import DesignChoice
from polarweb.runs.figure import chosen_rate, error_rate_figure, overlays_of
from polarweb.runs.lifecycle import start_run
from polarweb.runs.live import already_shown
from polarweb.runs.models import Run
from polarweb.runs.panels import curve_pictures, pictures
from polarweb.runs.views.downloads import json_file, scenario_file, streamed_file
from simcore.engine.report import FEW_ERRORS
from simcore.scenario.files import write_toml
from simcore.systems import system_of


def page(request: SignedInRequest, run_id: int) -> HttpResponse:
    curve, rate = Curve(_find(request, run_id)), chosen_rate(request.GET)
    counters = curve.system.counters(curve.scenario)
    rows = [
        point
        | {"place": place, "counters": [point[name] for name in counters]}
        | {"described": curve.stored[place].summary is not None}
        for place, point in enumerate(curve.points)
    ]
    choice = DesignChoice({0: curve}, curve.own_axis, request.GET.get("at"))
    shown = already_shown(request, "designs", version := choice.version())
    context = {
        "choice": choice,
        "version": version,
        "pictures": [] if shown else pictures(*choice.load()),
        "curve_pictures": [picture for _, own in curve_pictures({0: curve}) for picture in own],
        "overlays": [overlay.label for overlay in overlays_of(curve, rate)],
        "curve": curve,
        "run": curve.run,
        "rate": rate,
        "figure": error_rate_figure({0: curve}, curve.own_axis, rate),
        "counters": counters.values(),
        "rows": sorted(rows, key=itemgetter("x")),
        "few_errors": FEW_ERRORS,
        "toml": write_toml(curve.scenario),
    }
    return render(request, "runs/run.html", context)


@require_POST
def control(request: SignedInRequest, run_id: int, act: Callable[..., bool]) -> HttpResponse:
    run = _find(request, run_id)
    act(run, by=request.user)
    return redirect(run)


@require_POST
def restart(request: SignedInRequest, run_id: int) -> HttpResponse:
    run = _find(request, run_id)
    return redirect(restart_run(run, by=request.user) or run)


@require_POST
def simulate(request: SignedInRequest, run_id: int) -> HttpResponse:
    """Start a new run of what this one designed."""
    return redirect(start_run(_find(request, run_id).designed, by=request.user))


def scenario(request: SignedInRequest, run_id: int) -> HttpResponse:
    return scenario_file(_find(request, run_id).scenario)


def result(request: SignedInRequest, run_id: int) -> HttpResponse:
    run = _find(request, run_id)
    return json_file(Curve(run).result(), run.name)


def code(request: SignedInRequest, run_id: int, place: int) -> HttpResponse:
    run = _find(request, run_id)
    xs = run.scenario.sweep.points[place : place + 1]
    point = get_object_or_404(run.points, x__in=xs, design__code__isnull=False)
    keys = point.description.keys if hasattr(point, "description") else point.design.code
    return json_file({"x": point.x, **(keys or {})}, run.name, f"-code-{point.x:g}")


def file(request: SignedInRequest, run_id: int, name: str) -> StreamingHttpResponse:
    """One that the run's system offers, of its first code."""
    run = _find(request, run_id)
    design = run.designs.filter(code__isnull=False).order_by("pk").first()
    if not (
        design and (lines := system_of(run.scenario).file(run.scenario, design.code or {}, name))
    ):
        raise Http404
    return streamed_file(lines, run.name, name)


def _find(request: SignedInRequest, run_id: int) -> Run:
    return get_object_or_404(Run.objects.visible_to(request.user), pk=run_id)
