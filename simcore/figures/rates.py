"""Error rates against SNR."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import cache

from simcore.engine.report import FEW_ERRORS
from simcore.figures import formatting
from simcore.figures.description import (
    HOVER_ERRORS,
    HOVER_FRAMES,
    HOVER_HIGH,
    HOVER_LOW,
    MARKERS,
    Figure,
    Look,
    Scale,
    Series,
)
from simcore.interface import Axis, Overlay, Point
from simcore.points import (
    RATES,
    baseline_point,
    errors_of,
    has_rate,
    lower_limit,
    rate_of,
    upper_limit,
)


def rate_series(key: str, name: str, look: Look, points: list[Point], rate: str) -> list[Series]:
    """The line, and then the points with no errors: off the line, at their upper limit."""
    measured = [point for point in points if rate_of(point, rate)]
    clean = [
        p for p in points if has_rate(p, rate) and not rate_of(p, rate) and upper_limit(p, rate)
    ]
    line = Series(
        key,
        name,
        "curve",
        look,
        [point["x"] for point in measured],
        [rate_of(point, rate) for point in measured],
        [lower_limit(point, rate) or rate_of(point, rate) for point in measured],
        [upper_limit(point, rate) or rate_of(point, rate) for point in measured],
        [point.get("unsettled", 0 < errors_of(point, rate) < FEW_ERRORS) for point in measured],
        _hover(measured, rate),
        _counts(measured, rate),
    )
    xs, limits = [point["x"] for point in clean], [upper_limit(point, rate) for point in clean]
    hover, counts = _hover(clean, rate), _counts(clean, rate)
    arrows = Series(
        key, name, "limits", look, xs, limits, hover=hover, counts=counts, in_legend=False
    )
    return [line, arrows]


def baseline_series(
    key: str, name: str, look: Look, points: list[Point], rate: str, decoder: str
) -> list[Series]:
    """Of the curve with this name and look. Nothing if it has no baseline."""
    if not (points and rate in points[0].get("baseline", ())):
        return []
    label, theirs = f"{name}, baseline {decoder}", list(map(baseline_point, points))
    drawn = rate_series(key, label, baseline_look(look), theirs, rate)
    return [replace(series, of_baseline=True) for series in drawn]


def baseline_look(look: Look) -> Look:
    """Its curve's colour, with another marker and dash."""
    marker = MARKERS[(MARKERS.index(look.marker) + 3) % len(MARKERS)]
    return Look(look.colour, marker, "dot" if look.dash != "dot" else "dash")


def overlay_series(
    key: str, name: str, look: Look, points: list[Point], overlays: Sequence[Overlay]
) -> list[Series]:
    series, style = [], look._replace(dash="solid")
    for overlay in overlays:
        kept = ({**p, **p.get("design", {})} for p in points if p["stop_reason"] != "skipped")
        values = {point["x"]: y for point in kept if (y := point.get(overlay.key))}
        line = guide_series(key, f"{name}, {overlay.label}", style, values)
        series.append(replace(line, counted=any(overlay.key in point for point in points)))
    return series


def guide_series(key: str, name: str, look: Look, values: dict[float, float]) -> Series:
    hover = ["%{x:.2f} dB: %{y:.2e}"] * len(values)
    return Series(key, name, "guide", look, list(values), list(values.values()), hover=hover)


def rate_figure(series: list[Series], axis: Axis, points: list[Point], y_label: str) -> Figure:
    """The axis spans all `points` but the skipped ones, so it stays put while results arrive."""
    xs = [point["x"] for point in points if point["stop_reason"] != "skipped"]
    xs = (xs or [point["x"] for point in points] or [0.0]) + [0.0] * bool(axis.limit)
    margin = (max(xs) - min(xs)) / 25 or 0.5
    x = Scale(f"{axis.label} (dB)", (min(xs) - margin, max(xs) + margin))
    drawn = [y for line in series if line.style != "guide" or line.counted for y in line.y]
    return Figure(series, x, Scale(y_label, _decades(drawn), log=True), upright=axis.limit)


def _decades(rates: Sequence[float]) -> tuple[float, float]:
    """Whole decades, so that the axis always has labels, with room for a marker at either end."""
    exponents = [math.log10(min(rates)), math.log10(max(rates))] if rates else [-3, 0]
    top = math.ceil(max(exponents))
    bottom = min(math.floor(min(exponents)), top - 1)
    room = (top - bottom) / 40
    return 10 ** (bottom - room), 10 ** (top + room)


def _counts(points: list[Point], rate: str) -> list[list[int]]:
    return [[errors_of(p, rate) for p in points], [p["frames"] or 0 for p in points]]


def _hover(points: list[Point], rate: str) -> list[str]:
    return [
        _template(
            rate,
            not rate_of(p, rate),
            bool(lower_limit(p, rate)),
            bool(p["frames"]),
            p.get("unsettled"),
        )
        for p in points
    ]


@cache
def _template(rate: str, clean: bool, bounded: bool, counted: bool, unsettled: bool | None) -> str:
    """`unsettled` is None unless the point is an estimate."""
    sign = "< " if clean else "" if unsettled is None else "≈ "
    interval = f" ({HOVER_LOW} to {HOVER_HIGH})" * bounded
    lines = ["%{x:.2f} dB", f"{RATES[rate].name} {sign}%{{y:.2e}}{interval}"]
    if unsettled is not None:
        lines.append(formatting.ESTIMATED + ", unsettled" * unsettled)
    elif counted:
        lines.append(f"{HOVER_ERRORS} {RATES[rate].counted} in {HOVER_FRAMES} frames")
    return "\n".join(lines)
