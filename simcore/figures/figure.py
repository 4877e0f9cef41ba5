"""The figure of some curves' error rates."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from simcore.figures.curves import Curve, PlottedCurve
from simcore.figures.description import DASHES, GREY, Figure, Look, Series
from simcore.figures.rates import (
    baseline_series,
    guide_series,
    overlay_series,
    rate_figure,
    rate_series,
)
from simcore.interface import Axis, Bound, Overlay
from simcore.points import RATES

_COINCIDING = 0.03  # Decades.
_BOUND_POINTS, _FARTHEST_DB = 61, 200
MAX_BOUNDED_FRAMES = 4  # As many as there are dashes to tell them apart.


def offered_rates(curves: Sequence[PlottedCurve]) -> list[str]:
    measured = {rate for curve in curves for rate in curve.measures}
    return [rate for rate in RATES if rate in measured or not curves]


def chosen_rate(query: Mapping[str, Any], curves: Sequence[PlottedCurve] = ()) -> str:
    """The one that is asked for, if any of the curves has it."""
    offered = offered_rates(curves)
    return query["rate"] if query.get("rate") in offered else offered[0]


def simulated(curves: Sequence[PlottedCurve]) -> list[Curve]:
    return [curve for curve in curves if isinstance(curve, Curve)]


def error_rate_figure(curves: Sequence[PlottedCurve], axis: Axis, rate: str) -> Figure:
    """All the curves have the axis's quantity."""
    series, guides, every = [], [], []
    for curve in curves:
        every += (points := curve.rates(axis))
        series += rate_series(curve.key, curve.name, curve.look, points, rate)
        if isinstance(curve, Curve) and (second := curve.baseline):
            series += baseline_series(curve.key, curve.name, curve.look, points, rate, second[0])
        overlays = overlays_of(curve, rate)
        guides += overlay_series(curve.key, curve.name, curve.look, points, overlays)
    titles = dict.fromkeys(curve.fer_title for curve in curves if curve.has_rates)
    title = " or ".join(titles).capitalize() or (curves[0] if curves else PlottedCurve).fer_title
    return rate_figure(series + guides, axis, every, title if rate == "fer" else RATES[rate].title)


def overlays_of(curve: PlottedCurve, rate: str) -> list[Overlay]:
    """Those that are drawn beside the curve, and that some point has a value for."""
    if rate != "fer" or not isinstance(curve, Curve):
        return []
    beside = [
        overlay for overlay in curve.system.overlays(curve.scenario) if overlay != curve.sampled
    ]
    return [o for o in beside if any(o.key in p or o.key in p["design"] for p in curve.points)]


def limit_series(curves: Sequence[PlottedCurve], axis: Axis, figure: Figure) -> list[Series]:
    """The finite-length limit of each frame that has one, across the figure."""
    found: dict[str, Series] = {}
    for curve in simulated(curves):
        bound = curve.system.finite_length_limit(curve.designed)
        if bound and bound.label not in found:
            found[bound.label] = _across(figure, bound, curve.shift(axis), len(found))
    return list(found.values())


def bounded_frames(curves: Sequence[PlottedCurve]) -> list[tuple[Curve, list[Bound]]]:
    """One curve of each frame that has the meta-converse and the RCU bound, with those."""
    found: dict[str, tuple[Curve, list[Bound]]] = {}
    for curve in simulated(curves):
        if bounds := curve.system.finite_length_bounds(curve.designed):
            found.setdefault(bounds[0].label, (curve, bounds))
    return list(found.values())


def bound_series(curves: Sequence[PlottedCurve], axis: Axis, figure: Figure) -> list[Series]:
    """Of the first frames. Those of one frame differ in their dashes only if it is alone."""
    frames = bounded_frames(curves)[:MAX_BOUNDED_FRAMES]
    return [
        _across(figure, bound, curve.shift(axis), place if len(frames) > 1 else side)
        for place, (curve, bounds) in enumerate(frames)
        for side, bound in enumerate(bounds)
    ]


def _across(figure: Figure, bound: Bound, shift: float, dash: int) -> Series:
    (left, right), (bottom, _) = figure.x.span or (0, 1), figure.y.span or (0, 1)
    xs = np.linspace(left, right, _BOUND_POINTS).tolist()
    fers = {x: bound.fer(x - shift) for x in xs if abs(x) < _FARTHEST_DB}
    drawn = {x: y for x, y in fers.items() if y > bottom / 1e4}
    return guide_series("", bound.label, Look(GREY, "circle", DASHES[dash % len(DASHES)]), drawn)


def with_covered_widened(figure: Figure) -> Figure:
    """A curve is covered if a later one would hide it at most of its points."""
    lines = [series for series in figure.series if series.style == "curve"]
    hundredths = [np.rint(100 * np.array(line.x)) for line in lines]
    every = np.unique(np.concatenate([[], *hundredths]))
    heights = np.full((len(lines), len(every)), np.nan)
    for row, line, xs in zip(heights, lines, hundredths, strict=True):
        row[np.searchsorted(every, xs)] = np.log10(line.y)
    covered = set()
    for place, (line, row) in enumerate(zip(lines, heights, strict=True)):
        columns = np.flatnonzero(~np.isnan(row))
        near = abs(heights[place + 1 :, columns] - row[columns]) < _COINCIDING
        if (near.sum(axis=1) > 0.7 * len(columns)).any():
            covered.add(id(line))
    series = [
        replace(drawn, wide=True) if id(drawn) in covered else drawn for drawn in figure.series
    ]
    return replace(figure, series=series)
