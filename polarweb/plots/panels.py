"""A system's panels as Plotly figures."""

from collections import defaultdict
from collections.abc import Sequence
from html import escape
from typing import NamedTuple

import numpy as np

from polarweb.plots.designs import PointDesign
from simcore.figures.curves import Curve
from simcore.figures.description import GREY, Look, look
from simcore.figures.panels import Bars, HeatMap, Lines, Panel, PanelLine, PositionGrid, convergence
from simcore.figures.screen import LOG_SCALE, Json, plain_axis, plot_text

MAX_MARKS = 4096  # Past this many cells a mark would be larger than its cell.
_MODES = {"line": "lines", "points": "lines+markers", "guide": "lines", "marks": "markers"}
_GUIDE = Look(GREY, "circle", "solid")
_MARGIN = {"l": 48, "r": 8, "t": 8, "b": 44}


class Picture(NamedTuple):
    title: str
    note: str
    figure: Json | None = None
    tall: bool = False
    rows: Sequence[tuple[str, str]] = ()
    files: Sequence[tuple[str, str]] = ()  # Addresses and labels.


def pictures(design: PointDesign) -> list[Picture]:
    if design.keys is None:
        return []
    curve, keys = design.curve, design.keys | {"x": design.point["x"]}
    panels = curve.system.panels(curve.scenario, keys)
    panels[1:1] = curve.system.count_panels(curve.scenario, keys, design.point)
    return [_draw(panel, curve) for panel in panels]


def curve_pictures(curves: Sequence[Curve]) -> list[tuple[Curve | None, list[Picture]]]:
    """First the panels that are drawn together, under no one curve. Then each curve's own."""
    together: dict[str, list[tuple[Curve, Lines]]] = defaultdict(list)
    found: list[tuple[Curve | None, list[Picture]]] = []
    for curve in curves:
        drawn = []
        for panel in curve.system.curve_panels(curve.scenario, curve.points_on(curve.own_axis)):
            if isinstance(panel, Lines) and all(line.group is None for line in panel.series):
                together[panel.title].append((curve, panel))
            else:
                drawn.append(_draw(panel, curve))
        if curve.search_history:
            drawn.append(_draw(convergence(curve.search_history), curve))
        found += [(curve, drawn)] if drawn else []
    return [(None, [_lines(alike) for alike in together.values()]), *found]


def _draw(panel: Panel, curve: Curve) -> Picture:
    if isinstance(panel, HeatMap):
        return _heat_map(panel)
    if isinstance(panel, Bars):
        return _bars(panel, curve.look.colour)
    if isinstance(panel, Lines):
        return _lines([(curve, panel)])
    files = [(curve.file_address(name), label) for name, label in panel.files.items()]
    return Picture(panel.title, panel.note, rows=panel.rows, files=files)


def grid_figure(grid: PositionGrid, cells: Json, marks: list[Json]) -> Json:
    """`cells` is a heat map's own properties, with `z` by position."""
    rows, columns = grid.positions.shape
    gap = int(max(rows, columns) <= 32)
    cells = cells | {"z": np.array(cells["z"])[grid.positions].tolist()}
    shared = {"type": "heatmap", "customdata": grid.positions.tolist(), "xgap": gap, "ygap": gap}
    layout = {
        "xaxis": _index_axis(grid.column_label, columns) | {"range": [-0.5, columns - 0.5]},
        "yaxis": _index_axis(grid.row_label, rows) | {"range": [rows - 0.5, -0.5]},
    }
    return _figure([cells | shared, *marks], layout)


def grid_marks(grid: PositionGrid, positions: list[int], marker: Json) -> Json:
    rows, columns = np.nonzero(np.isin(grid.positions, positions))
    return {
        "type": "scatter",
        "mode": "markers",
        "x": columns.tolist(),
        "y": rows.tolist(),
        "marker": marker,
        "hoverinfo": "skip",
    }


def _heat_map(panel: HeatMap) -> Picture:
    unit = escape(panel.unit)
    cells = {
        "z": np.round(panel.values, 2),
        "zmin": panel.span[0],
        "zmax": panel.span[1],
        "colorscale": "Viridis",
        "colorbar": {"title": {"text": unit}, "thickness": 12, "outlinewidth": 0},
        "hovertemplate": f"{panel.grid.cell} %{{customdata}}: %{{z}} {unit}<extra></extra>",
    }
    longest = max(panel.grid.positions.shape)
    if len(panel.values) > MAX_MARKS or longest > 256 or not panel.marked:
        return Picture(panel.title, panel.note, grid_figure(panel.grid, cells, []))
    dot = {
        "color": "#fff",
        "size": 5 if longest <= 64 else 3,
        "line": {"color": "#222", "width": 1},
    }
    figure = grid_figure(panel.grid, cells, [grid_marks(panel.grid, panel.marked, dot)])
    return Picture(panel.title, f"{panel.note} Dots mark those that carry data.", figure)


def _bars(panel: Bars, colour: str) -> Picture:
    lines = zip(panel.values, panel.details, strict=True)
    trace = {
        "type": "bar",
        "y": panel.values,
        "marker": {"color": colour},
        "hovertext": [
            escape(f"{panel.x_label} {x}: {value:.4g}, {detail}")
            for x, (value, detail) in enumerate(lines)
        ],
        "hoverinfo": "text",
    }
    layout = {
        "xaxis": _index_axis(panel.x_label, len(panel.values)),
        "yaxis": plain_axis(escape(panel.y_label)) | {"exponentformat": "power"},
    }
    return Picture(panel.title, panel.note, _figure([trace], layout))


def _lines(alike: list[tuple[Curve, Lines]]) -> Picture:
    first = alike[0][1]
    named: dict[str, PanelLine] = {}
    traces = []
    for curve, panel in alike:
        for series in panel.series:
            if series.group is not None:
                traces.append(_series(series, look(series.group), curve))
            elif series.name:
                known = named.setdefault(series.name, series._replace(points={}))
                known.points.update(series.points)
            else:
                traces.append(_series(series, curve.look, curve))
    traces += [
        _series(line, _GUIDE if line.style == "guide" else look(place), alike[0][0])
        for place, line in enumerate(named.values())
    ]
    layout = {
        "xaxis": plain_axis(escape(first.x_label)) | (LOG_SCALE if first.log_x else {}),
        "yaxis": plain_axis(escape(first.y_label))
        | (LOG_SCALE if first.log else {"rangemode": "nonnegative"}),
        "showlegend": any(trace["showlegend"] for trace in traces),
        "legend": {"orientation": "h", "y": 1, "yanchor": "bottom"},
    }
    return Picture(first.title, first.note, _figure(traces, layout), tall=True)


def _series(series: PanelLine, style: Look, curve: Curve) -> Json:
    xs, guide = sorted(series.points), series.style == "guide"
    dash = style.dash if series.group is None else "solid"
    return {
        "type": "scatter",
        "mode": _MODES[series.style if len(xs) > 1 else "marks"],
        "name": escape(series.name) or plot_text(curve.name),
        "showlegend": bool(series.name),
        "x": xs,
        "y": [series.points[x] for x in xs],
        "line": {
            "color": style.colour,
            "width": 1 if guide else 2,
            "dash": "dot" if guide else dash,
        },
        "marker": {
            "color": style.colour,
            "size": 8,
            "symbol": "line-ew-open" if guide else style.marker,
        },
        "hovertemplate": "%{x:.2f}: %{y:.3g}",
    }


def _index_axis(title: str, count: int) -> Json:
    ticks = {"tick0": 0, "dtick": max(count // 8, 1), "showgrid": False}
    return (
        plain_axis(escape(title))
        | ticks
        | {"visible": bool(title), "tickformat": "d", "minor": {"showgrid": False}}
    )


def _figure(traces: list[Json], layout: Json) -> Json:
    return {"data": traces, "layout": {"showlegend": False, "margin": _MARGIN} | layout}
