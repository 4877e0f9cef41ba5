"""A system's panels as Plotly figures."""

from html import escape
from typing import NamedTuple

import numpy as np

from polarweb.runs.designs import PointDesign
from polarweb.runs.figure import Json, look, plain_axis
from simcore.panels import Bars, Grid, HeatMap, Panel

MOST_MARKS = 4096  # Past this many cells a mark would be larger than its cell.
_MARGIN = {"l": 48, "r": 8, "t": 8, "b": 44}


class Picture(NamedTuple):
    title: str
    note: str
    figure: Json


def pictures(design: PointDesign) -> list[Picture]:
    if design.keys is None:
        return []
    panels = design.curve.system.panels(design.curve.scenario, design.keys)
    return [draw(panel, look(design.place).colour) for panel in panels]


def draw(panel: Panel, colour: str) -> Picture:
    return _heat_map(panel) if isinstance(panel, HeatMap) else _bars(panel, colour)


def grid_figure(grid: Grid, cells: Json, marks: list[Json]) -> Json:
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


def grid_marks(grid: Grid, positions: list[int], marker: Json) -> Json:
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
    cells = {
        "z": np.round(panel.values, 2),
        "zmin": panel.span[0],
        "zmax": panel.span[1],
        "colorscale": "Viridis",
        "colorbar": {"title": {"text": escape(panel.unit)}, "thickness": 12, "outlinewidth": 0},
        "hovertemplate": f"Position %{{customdata}}: %{{z}} {escape(panel.unit)}<extra></extra>",
    }
    longest = max(panel.grid.positions.shape)
    if len(panel.values) > MOST_MARKS or longest > 256:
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


def _index_axis(title: str, count: int) -> Json:
    ticks = {"tick0": 0, "dtick": max(count // 8, 1), "showgrid": False}
    return (
        plain_axis(escape(title))
        | ticks
        | {"visible": bool(title), "tickformat": "d", "minor": {"showgrid": False}}
    )


def _figure(traces: list[Json], layout: Json) -> Json:
    return {"data": traces, "layout": layout | {"showlegend": False, "margin": _MARGIN}}
