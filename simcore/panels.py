"""Pictures that a system declares, as plain data. The site draws them."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

_FOLD = 32


class Grid(NamedTuple):
    """The positions of a code, laid out in two dimensions."""

    positions: NDArray[Any]
    row_label: str
    column_label: str


def folded(n: int) -> Grid:
    """For a code with no second dimension of its own."""
    width = min(n, max(_FOLD, n // _FOLD))
    return Grid(np.arange(n).reshape(-1, width), f"Position ÷ {width}", f"Position mod {width}")


class HeatMap(NamedTuple):
    title: str
    note: str
    grid: Grid
    values: list[float]  # By position.
    unit: str
    span: tuple[float, float]  # Of the colours.
    marked: list[int]


class Bars(NamedTuple):
    title: str
    note: str
    x_label: str
    y_label: str
    values: list[float]  # At x = 0, 1, ...
    details: list[str]  # A line about each.


Panel = HeatMap | Bars
