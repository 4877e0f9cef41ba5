"""A figure for Plotly. The page adds only the colours of its theme."""

import math
import re
from html import escape
from operator import sub
from typing import Any

from simcore.figures.description import GREY, Figure, Scale, Series

LOG_SCALE = {"type": "log", "dtick": 1, "exponentformat": "power", "minexponent": 0}

Json = dict[str, Any]


def plot_text(text: str) -> str:
    # Plotly reads tags in text. It decodes &lt; and &amp;, but not &quot;.
    return escape(text, quote=False).replace("\n", "<br>")


def with_subscripts(label: str) -> str:
    return re.sub(r"_\{(.*?)\}", r"<sub>\1</sub>", plot_text(label))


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


def plotly_figure(figure: Figure) -> Json:
    shapes = [_level_line(figure.level)] if figure.level else []
    shapes += [_limit_line(figure.upright)] if figure.upright else []
    layout = {
        "showlegend": False,
        "hovermode": "closest",
        "margin": {"l": 72, "r": 16, "t": 36 if figure.title else 28, "b": 52},
        "title": {"text": plot_text(figure.title), "font": {"size": 15}},
        "xaxis": _axis(figure.x),
        "yaxis": _axis(figure.y),
        "shapes": shapes,
    }
    return {"data": [*map(_trace, figure.series)], "layout": layout}


def _axis(scale: Scale) -> Json:
    axis = plain_axis(plot_text(scale.label) if scale.typed else with_subscripts(scale.label))
    if scale.log:
        axis |= LOG_SCALE | {"dtick": _log_step(*(scale.span or (1, 10)))}
    if scale.span:
        axis["range"] = [*map(math.log10, scale.span)] if scale.log else list(scale.span)
    if scale.ticks:
        values, texts = zip(*scale.ticks, strict=True)
        axis |= {"tickmode": "array", "tickvals": values, "ticktext": texts}
        axis["minor"] = {"showgrid": False}
    return axis


def _log_step(low: float, high: float) -> str | int | None:
    """Digits within one decade. Over very many, Plotly picks the decades that fit."""
    if high < 10 * low:
        return "D1"
    return 1 if high < 1e10 * low else None


def _trace(series: Series) -> Json:
    # The name comes in by a field, so that Plotly fills in nothing that a user typed.
    hover = {
        text: f"%{{fullData.name}}<br>{plot_text(text)}<extra></extra>" for text in {*series.hover}
    }
    trace = {
        "type": "scatter",
        "meta": series.key,
        "name": plot_text(series.name),
        "x": series.x,
        "y": series.y,
        "hovertemplate": [hover[text] for text in series.hover],
        "customdata": series.counts,  # static/packing.js makes these columns a row for each point.
        "hoverinfo": "text" if series.hover else "skip",
    } | _drawing(series)
    if series.style in ("curve", "limits"):
        trace["uid"] = f"run-{series.key}-{series.style}" + "-baseline" * series.of_baseline
    if series.low:
        trace["error_y"] = {
            "array": [*map(sub, series.high, series.y)],
            "arrayminus": [*map(sub, series.y, series.low)],
            "color": series.look.colour,
            "thickness": 1,
            "width": 3,
        }
    if series.tag:
        words = [f" {plot_text(series.tag[0])} ", *[""] * (len(series.x) - 1)]
        trace |= {"text": words, "textposition": series.tag[1], "textfont": {"size": 12}}
        trace["mode"] = f"{trace['mode']}+text"
    return trace


def _drawing(series: Series) -> Json:
    colour, marker, dash = series.look
    if series.style == "limits":
        return {"mode": "markers", "marker": {"color": colour, "size": 12, "symbol": "arrow-down"}}
    if series.style == "marks":
        return {"mode": "markers", "marker": {"color": colour, "size": 11, "symbol": marker}}
    if series.style == "guide":
        return {
            "mode": "lines" if len(series.x) > 1 else "markers",
            "line": {"color": colour, "width": 1 if series.key else 1.5, "dash": dash},
            "marker": {"symbol": "line-ew-open", "color": colour, "size": 14},
            "opacity": 0.6 if series.key else 1,
        }
    symbols = [f"{marker}-open" if few else marker for few in series.hollow]
    width, size = (7, 16) if series.wide else (2, 8)
    return {
        "mode": "lines+markers",
        "line": {"color": colour, "width": width, "dash": dash},
        "marker": {"color": colour, "size": size, "symbol": symbols},
        "opacity": 0.5 if series.wide else 1,
    }


def _limit_line(name: str) -> Json:
    upright = {"type": "line", "yref": "paper", "y0": 0, "y1": 1, "x0": 0, "x1": 0}
    label = {"text": plot_text(name), "textangle": -90, "xanchor": "left", "font": {"size": 12}}
    return upright | {"line": {"color": GREY}, "label": label}


def _level_line(y: float) -> Json:
    across = {"xref": "paper", "x0": 0, "x1": 1, "y0": y, "y1": y}
    return across | {"type": "line", "layer": "below", "line": {"color": GREY, "dash": "dash"}}
