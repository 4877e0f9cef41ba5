"""Error-rate curves as a Plotly figure. The page adds only the colours of its theme."""

import math
import re
from collections.abc import Mapping
from html import escape
from typing import Any, NamedTuple

from polarweb.runs.curves import Curve
from simcore import formatting
from simcore.engine.report import FEW_ERRORS
from simcore.interface import Axis

RATES = {"fer": "Frame error rate", "ber": "Bit error rate"}

# Okabe and Ito's colours, without yellow.
_COLOURS = ["#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000"]
_MARKERS = ["circle", "square", "diamond", "triangle-up", "cross", "star"]
_DASHES = ["solid", "dash", "dot", "dashdot"]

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


def error_rate_figure(curves: Mapping[int, Curve], axis: Axis, rate: str) -> Json:
    """`curves` are keyed by the place that gives each its look. All have the axis's quantity."""
    traces, xs = [], []
    for place, curve in curves.items():
        shift = curve.axes[axis.quantity].offset_db - curve.own_axis.offset_db
        points = sorted((p | {"x": p["x"] + shift} for p in curve.points), key=lambda p: p["x"])
        traces.append(_measured(curve, [p for p in points if p[rate]], look(place), rate))
        traces.append(_limits(curve, [p for p in points if p[rate] == 0], look(place), rate))
        xs += [points[0]["x"], points[-1]["x"]]
    margin = (max(xs) - min(xs)) / 25 or 0.5
    layout = {
        "showlegend": False,
        "hovermode": "closest",
        "margin": {"l": 72, "r": 16, "t": 28, "b": 52},
        "xaxis": _axis(f"{axis_html(axis)} (dB)", [min(xs) - margin, max(xs) + margin]),
        "yaxis": _axis(RATES[rate], _decades(traces))
        | {"type": "log", "dtick": 1, "exponentformat": "power", "minexponent": 0},
    }
    return {"data": traces, "layout": layout}


def _decades(traces: list[Json]) -> list[float]:
    """Whole decades, so that the axis always has labels, with room for a marker at either end."""
    exponents = [math.log10(y) for trace in traces for y in trace["y"]] or [-3, 0]
    top = math.ceil(max(exponents))
    bottom = min(math.floor(min(exponents)), top - 1)
    room = (top - bottom) / 40
    return [bottom - room, top + room]


def _axis(title: str, span: list[float]) -> Json:
    return {
        "title": {"text": title, "standoff": 12},
        "range": span,
        "automargin": True,
        "showline": True,
        "mirror": True,
        "zeroline": False,
        "ticks": "outside",
        "minor": {"showgrid": True},
    }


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
    # Plotly reads tags in text. It decodes &lt; and &amp;, but not &quot;.
    name = escape(curve.run.name, quote=False)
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
