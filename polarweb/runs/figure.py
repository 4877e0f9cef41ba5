"""Error-rate curves as a Plotly figure. The page adds only the colours of its theme."""

import math
import re
from collections.abc import Mapping
from html import escape
from typing import Any, NamedTuple

from polarweb.runs.curves import Curve
from simcore import formatting
from simcore.engine.report import FEW_ERRORS
from simcore.interface import Axis, Overlay

# Okabe and Ito's colours, without yellow.
_COLOURS = ["#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000"]
_MARKERS = ["circle", "square", "diamond", "triangle-up", "cross", "star"]
_DASHES = ["solid", "dash", "dot", "dashdot"]
GREY = "#8891a4"
LOG_SCALE = {"type": "log", "dtick": 1, "exponentformat": "power", "minexponent": 0}
_COINCIDING = 0.03  # Decades.

Json = dict[str, Any]


class Look(NamedTuple):
    colour: str
    marker: str
    dash: str


def look(place: int) -> Look:
    return Look(*(choices[place % len(choices)] for choices in (_COLOURS, _MARKERS, _DASHES)))


def chosen_rate(query: Mapping[str, Any]) -> str:
    return "ber" if query.get("rate") == "ber" else "fer"


def axis_html(axis: Axis) -> str:
    return re.sub(r"_\{(.*?)\}", r"<sub>\1</sub>", escape(axis.label))


def plot_name(curve: Curve) -> str:
    # Plotly reads tags in text. It decodes &lt; and &amp;, but not &quot;.
    return escape(curve.run.name, quote=False)


def plain_axis(title: str) -> Json:
    return {
        "title": {"text": title, "standoff": 12},
        "automargin": True,
        "showline": True,
        "mirror": True,
        "zeroline": False,
        "ticks": "outside",
        "minor": {"showgrid": True},
    }


def framed(traces: list[Json], x_axis: Json, y_axis: Json, **more: Any) -> Json:
    """The figure of a page's main plot."""
    margin = {"l": 72, "r": 16, "t": 28, "b": 52}
    layout = {"showlegend": False, "hovermode": "closest", "margin": margin}
    return {"data": traces, "layout": layout | {"xaxis": x_axis, "yaxis": y_axis} | more}


def error_rate_figure(
    curves: Mapping[int, Curve], axis: Axis, rate: str, target: float | None = None
) -> Json:
    """`curves` are keyed by the place that gives each its look. All have the axis's quantity."""
    traces, guides, covered = [], [], covered_curves(curves, axis, rate)
    xs = [0.0] if axis.limit else []
    for place, curve in curves.items():
        points = curve.points_on(axis)
        line = _measured(curve, [p for p in points if p[rate]], look(place), rate)
        traces.append(_widened(line) if place in covered else line)
        traces.append(_limits(curve, [p for p in points if p[rate] == 0], look(place), rate))
        guides += [_guide(curve, points, look(place), own) for own in overlays_of(curve, rate)]
        xs += [points[0]["x"], points[-1]["x"]]
    margin = (max(xs) - min(xs)) / 25 or 0.5
    x_axis = plain_axis(f"{axis_html(axis)} (dB)") | {"range": [min(xs) - margin, max(xs) + margin]}
    title = "Bit error rate" if rate == "ber" else next(iter(curves.values())).system.fer_title
    y_axis = plain_axis(title) | LOG_SCALE | {"range": _decades(traces)}
    shapes = [_level_line(target)] if target else []
    shapes += [_limit_line(axis.limit)] if axis.limit else []
    return framed(traces + guides, x_axis, y_axis, shapes=shapes)


def overlays_of(curve: Curve, rate: str) -> list[Overlay]:
    """Those that some point has a value for."""
    declared = curve.system.overlays(curve.scenario) if rate == "fer" else []
    return [own for own in declared if any(own.key in (p.summary or {}) for p in curve.stored)]


def _guide(curve: Curve, points: list[Json], style: Look, overlay: Overlay) -> Json:
    values = {
        p["x"]: y
        for p in points
        if p["stop_reason"] != "skipped" and (y := p["design"].get(overlay.key))
    }
    name = f"{plot_name(curve)}, {escape(overlay.label)}"
    return {
        "type": "scatter",
        "mode": "lines" if len(values) > 1 else "markers",
        "meta": curve.run.pk,
        "name": name,
        "x": list(values),
        "y": list(values.values()),
        "line": {"color": style.colour, "width": 1},
        "marker": {"symbol": "line-ew-open", "color": style.colour, "size": 14},
        "opacity": 0.6,
        "hovertext": [f"{name}<br>{x:.2f} dB: {formatting.rate(y)}" for x, y in values.items()],
        "hoverinfo": "text",
    }


def _limit_line(name: str) -> Json:
    upright = {"type": "line", "yref": "paper", "y0": 0, "y1": 1, "x0": 0, "x1": 0}
    label = {"text": escape(name), "textangle": -90, "xanchor": "left", "font": {"size": 12}}
    return upright | {"line": {"color": GREY}, "label": label}


def covered_curves(curves: Mapping[int, Curve], axis: Axis, rate: str) -> list[int]:
    """The places of curves that a later one would hide at most of their points."""
    heights = {
        place: {round(p["x"], 2): math.log10(p[rate]) for p in curve.points_on(axis) if p[rate]}
        for place, curve in curves.items()
    }

    def hides(over: dict[float, float], under: dict[float, float]) -> bool:
        near = sum(abs(over.get(x, math.inf) - y) < _COINCIDING for x, y in under.items())
        return near > 0.7 * len(under)

    return [
        place
        for place, under in heights.items()
        if any(hides(over, under) for later, over in heights.items() if later > place)
    ]


def _widened(trace: Json) -> Json:
    line, marker = trace["line"] | {"width": 7, "dash": "solid"}, trace["marker"] | {"size": 16}
    return trace | {"line": line, "marker": marker, "opacity": 0.5}


def _level_line(y: float) -> Json:
    across = {"xref": "paper", "x0": 0, "x1": 1, "y0": y, "y1": y}
    return across | {"type": "line", "layer": "below", "line": {"color": GREY, "dash": "dash"}}


def _decades(traces: list[Json]) -> list[float]:
    """Whole decades, so that the axis always has labels, with room for a marker at either end."""
    exponents = [math.log10(y) for trace in traces for y in trace["y"]] or [-3, 0]
    top = math.ceil(max(exponents))
    bottom = min(math.floor(min(exponents)), top - 1)
    room = (top - bottom) / 40
    return [bottom - room, top + room]


def _measured(curve: Curve, points: list[Json], style: Look, rate: str) -> Json:
    symbols = [style.marker + ("-open" if p["frame_errors"] < FEW_ERRORS else "") for p in points]
    return _trace(curve, points, rate, "measured") | {
        "y": [point[rate] for point in points],
        "mode": "lines+markers",
        "line": {"color": style.colour, "width": 2, "dash": style.dash},
        "marker": {"color": style.colour, "size": 8, "symbol": symbols},
        "error_y": {
            "array": [point[f"{rate}_high"] - point[rate] for point in points],
            "arrayminus": [point[rate] - point[f"{rate}_low"] for point in points],
            "color": style.colour,
            "thickness": 1,
            "width": 3,
        },
    }


def _limits(curve: Curve, points: list[Json], style: Look, rate: str) -> Json:
    """Points with no errors: off the line, at their upper limit."""
    return _trace(curve, points, rate, "limits") | {
        "y": [point[f"{rate}_high"] for point in points],
        "mode": "markers",
        "marker": {"color": style.colour, "size": 12, "symbol": "arrow-down"},
        "showlegend": False,
    }


def _trace(curve: Curve, points: list[Json], rate: str, part: str) -> Json:
    name = plot_name(curve)
    return {
        "type": "scatter",
        "uid": f"run-{curve.run.pk}-{part}",
        "meta": curve.run.pk,
        "name": name,
        "x": [point["x"] for point in points],
        "hovertext": [f"{name}<br>{_describe(point, rate)}" for point in points],
        "hoverinfo": "text",
    }


def _describe(point: Json, rate: str) -> str:
    value = escape(formatting.measured(point, rate))
    interval = f" ({formatting.interval(point, rate)})" if point[rate] else ""
    return (
        f"{point['x']:.2f} dB<br>{rate.upper()} {value}{interval}"
        f"<br>{point['frame_errors']:,} errors in {point['frames']:,} frames"
    )
