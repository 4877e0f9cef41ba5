"""A comparison's page and exports, wherever it comes from."""

from typing import Any
from urllib.parse import urljoin

from django.http import HttpRequest, HttpResponse, QueryDict
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.http import url_has_allowed_host_and_scheme

from polarweb.accounts.requests import public_address
from polarweb.common.live import shown_version
from polarweb.compare.addresses import address, canonical, keep, shortened, styling_of
from polarweb.compare.exports import exported
from polarweb.compare.selection import runs_for, write_places
from polarweb.compare.source import NO_SHARED_AXIS, ComparisonSource
from polarweb.compare.styling import pinned
from polarweb.runs.curves import RunCurve
from polarweb.runs.models import State
from polarweb.transient.once import PAGE_FIELDS
from simcore.atlas.outcomes import shipped
from simcore.atlas.presets import all_presets
from simcore.atlas.verdicts import findings, verdict_counts
from simcore.engine.report import FEW_ERRORS
from simcore.figures.curves import PlottedCurve
from simcore.figures.differences import by_run, differences, unequal_terms
from simcore.figures.figure import chosen_rate, simulated
from simcore.figures.files import DATA_KINDS
from simcore.systems import all_systems

_OFFERED_RUNS = 100


def respond(request: HttpRequest, source: ComparisonSource, kind: str) -> HttpResponse:
    """With the page, or with the export of this `kind`."""
    if request.method == "POST" and source.reader and not kind:
        return _restyled(request, source)
    source.gives_points = kind in DATA_KINDS
    with source.turn(kind):
        if not kind:
            return _rendered(request, source)
        name = source.saved.name if source.saved else ""
        return exported(source.required_comparison(), name, kind)


def _rendered(request: HttpRequest, source: ComparisonSource) -> HttpResponse:
    context = _context(request, source)
    axes = context["comparison"].axes_name if context["comparison"] else ""
    request.GET = _linked(source, axes)  # type: ignore[assignment]  # The page's links start here.
    return render(request, "compare/page.html", context | _keeping(request, source, axes))


def _restyled(request: HttpRequest, source: ComparisonSource) -> HttpResponse:
    """The figure's form. `then` is where a link led that was clicked in place of Apply."""
    query, then = source.query.copy(), request.POST.get("then", "")
    for name in set(request.POST) - {*PAGE_FIELDS, "runs", "then", "style"}:
        query[name] = str(request.POST[name])
    if not url_has_allowed_host_and_scheme(then, None):
        then, query["edit"] = request.path, "1"
    return redirect(address(urljoin(request.path, then), pinned(query)))


def _linked(source: ComparisonSource, axes: str) -> QueryDict:
    query = pinned(source.query, axes)
    if source.reader is None:  # Nothing that someone from outside types is stored.
        known = source.saved and styling_of(query) == styling_of(pinned(source.saved.query, axes))
        return shortened(query) if known else query
    if source.saved and not query.get("base"):
        query["base"] = keep(source.saved.view)
    return shortened(query)


def _context(request: HttpRequest, source: ComparisonSource) -> dict[str, Any]:
    comparison = source.comparison(shown_version(request, "designs"))
    curves = comparison.curves if comparison else list(source.placed.values())
    shown = comparison.shown if comparison else curves
    runs = [*simulated(shown)]
    differing = differences(list(runs))
    preset = all_presets().get(source.query.get("preset", ""))
    every = ((curve.scenario, curve.points) for curve in simulated([*source.placed.values()]))
    found = findings(preset, every) if preset else []
    live = bool(source.reader) and any(curve.info.active for curve in curves)
    styled = source.reader and comparison and comparison.view != "designs"
    return {
        "preset": preset,
        "findings": found,
        "papers_claims": [finding for finding in found if not finding.claim.ours],
        "our_questions": [finding for finding in found if finding.claim.ours],
        "verdicts": verdict_counts(found),
        "ships": preset and bool(shipped(preset)),
        "system": preset and all_systems()[preset.system],
        "places": write_places(source.places),
        "shipped": source.shipped_seconds is not None,
        "source": source,
        "comparison": comparison,
        "no_shared_axis": NO_SHARED_AXIS,
        "legend": _legend(source, curves),
        "simulated": runs,
        "differences": differing,
        "differences_by_run": by_run(runs, differing),
        "unequal": unequal_terms(shown, differing, chosen_rate(source.query, curves)),
        "delay": (_delay(curves) if live else "") or (comparison.why_empty if comparison else ""),
        "live": live,
        "few_errors": FEW_ERRORS,
        "editing": bool(styled and "edit" in source.query),
    }


def _keeping(request: HttpRequest, source: ComparisonSource, axes: str) -> dict[str, Any]:
    """What the reader may do with it."""
    reader, saved = source.reader, source.saved
    if reader is None:
        return {"saved": saved}
    context: dict[str, Any] = {"saved": saved, "member": True}
    context["may_change"] = source.may_change
    if not source.fixed:
        others = runs_for(reader, saved).exclude(pk__in=filter(None, source.places))
        context["others"] = others.order_by("-pk").values("pk", "name")[:_OFFERED_RUNS]
    if saved:
        shown, stored = (canonical(pinned(view, axes)) for view in (source.query, saved.query))
        context["changed"] = shown != stored
        context["link"] = public_address(request, saved.get_absolute_url())
        if saved.share_key:
            context["outside_link"] = public_address(
                request, reverse("compare:shared", args=[saved.share_key])
            )
    return context


def _delay(curves: list[PlottedCurve]) -> str:
    """A queued run may be waiting only because a running one compiles, so that one speaks first."""
    runs = [curve for curve in curves if isinstance(curve, RunCurve)]
    running_first = sorted(runs, key=lambda curve: curve.run.state != State.RUNNING)
    return next((curve.delay for curve in running_first if curve.run.active), "")


def _legend(source: ComparisonSource, curves: list[PlottedCurve]) -> list[tuple[PlottedCurve, str]]:
    """Each curve, and the places of the comparison without it."""
    words = [str(number or "") for number in source.places]
    return [
        (curve, ",".join(["" if word == curve.key else word for word in words]).rstrip(","))
        for curve in curves
    ]
