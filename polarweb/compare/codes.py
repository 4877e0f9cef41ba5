"""Where two runs' information sets differ."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from polarweb.plots.designs import PointDesign
from polarweb.plots.panels import grid_figure, grid_marks
from simcore.figures.description import Look
from simcore.figures.panels import PositionGrid
from simcore.figures.screen import Json

_CLEAR, _SHADED = "rgba(0, 0, 0, 0)", "rgba(136, 145, 164, 0.35)"


class Side(NamedTuple):
    design: PointDesign
    look: Look
    only: list[int]  # Positions that carry data in this code alone.


class CodeDifference(NamedTuple):
    sides: tuple[Side, Side]
    figure: Json

    @property
    def same(self) -> bool:
        return not any(side.only for side in self.sides)


def code_differences(pairs: Iterable[tuple[PointDesign, PointDesign]]) -> list[CodeDifference]:
    """Of the pairs whose codes are designed and of one length."""
    return [found for pair in pairs if (found := _difference(*pair))]


def _difference(first: PointDesign, second: PointDesign) -> CodeDifference | None:
    grid, other = (design.curve.system.grid(design.curve.scenario) for design in (first, second))
    if not (first.keys and second.keys and grid and other):
        return None
    if not np.array_equal(np.unique(grid.positions), np.unique(other.positions)):
        return None
    ones = set(first.curve.system.positions(first.curve.scenario, first.keys))
    others = set(second.curve.system.positions(second.curve.scenario, second.keys))
    sides = (
        Side(first, first.curve.look, sorted(ones - others)),
        Side(second, second.curve.look, sorted(others - ones)),
    )
    return CodeDifference(sides, _figure(grid, ones & others, sides))


def _figure(grid: PositionGrid, both: set[int], sides: tuple[Side, Side]) -> Json:
    cells = {
        "z": np.isin(np.arange(grid.positions.max() + 1), list(both)).astype(int),
        "zmin": 0,
        "zmax": 1,
        "colorscale": [[0, _CLEAR], [1, _SHADED]],
        "showscale": False,
        "hovertemplate": "Position %{customdata}<extra></extra>",
    }
    size = 8 if max(grid.positions.shape) <= 64 else 5
    marks = [
        grid_marks(grid, only, {"color": style.colour, "symbol": style.marker, "size": size})
        for _, style, only in sides
    ]
    return grid_figure(grid, cells, marks)
