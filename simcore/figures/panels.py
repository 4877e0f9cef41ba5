"""Pictures that a system declares, as plain data. The site draws them."""

from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

_FOLD = 32


class PositionGrid(NamedTuple):
    """The positions of a code, laid out in two dimensions."""

    positions: NDArray[Any]
    row_label: str
    column_label: str
    cell: str = "Position"


def folded(n: int) -> PositionGrid:
    """For a code with no second dimension of its own."""
    width = min(n, max(_FOLD, n // _FOLD))
    return PositionGrid(
        np.arange(n).reshape(-1, width), f"Position ÷ {width}", f"Position mod {width}"
    )


class HeatMap(NamedTuple):
    title: str
    note: str
    grid: PositionGrid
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


class PanelLine(NamedTuple):
    name: str  # Empty for no entry in the legend.
    points: dict[float, float]
    style: Literal["line", "points", "guide", "marks"]  # A guide is thin, and marks are not joined.
    group: int | None = None  # Lines of one group share a colour. With none they take the run's.


class Lines(NamedTuple):
    """Where several runs have one of these with no groups, they are drawn together.

    Their series that have the same name then become one.
    """

    title: str
    note: str
    x_label: str
    y_label: str
    series: list[PanelLine]
    log: bool = False
    log_x: bool = False


class Values(NamedTuple):
    title: str
    note: str
    rows: list[tuple[str, str]]
    files: dict[str, str]  # Labels of downloads, by the name that `System.file` takes.


Panel = HeatMap | Bars | Lines | Values


def convergence(history: list[float]) -> Lines:
    note = "The best value can rise when the search doubles its trials and scores it again."
    best = PanelLine("", dict(enumerate(history, 1)), "points")
    return Lines("Convergence", note, "Iteration", "Best value so far", [best])
