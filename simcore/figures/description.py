from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

# Okabe and Ito's colours, without yellow.
COLOURS = {
    "blue": "#0072B2",
    "red": "#D55E00",
    "green": "#009E73",
    "purple": "#CC79A7",
    "orange": "#E69F00",
    "sky": "#56B4E9",
    "black": "#000000",
}
MARKERS = ("circle", "square", "diamond", "triangle-up", "cross", "star")
DASHES = ("solid", "dash", "dot", "dashdot")
GREY = "#8891a4"
HOVER_LOW, HOVER_HIGH = "%{customdata[0]:.2e}", "%{customdata[1]:.2e}"
HOVER_ERRORS, HOVER_FRAMES = "%{customdata[2]:,d}", "%{customdata[3]:,d}"


class Look(NamedTuple):
    colour: str
    marker: str
    dash: str


def look(place: int) -> Look:
    choices = list(COLOURS.values()), MARKERS, DASHES
    return Look(*(options[place % len(options)] for options in choices))


@dataclass(frozen=True)
class Series:
    """All its text is plain. Each renderer escapes it."""

    key: str  # Of the curve that it is part of. Empty if it is part of none.
    name: str
    style: Literal["curve", "limits", "guide", "marks"]
    look: Look
    x: Sequence[float]
    y: Sequence[float]
    low: Sequence[float] = ()  # With `high`, an interval at each point.
    high: Sequence[float] = ()
    hollow: Sequence[bool] = ()
    # On screen, for each point. Plotly fills in %{x}, %{y} and the HOVER_ fields.
    hover: Sequence[str] = ()
    counts: Sequence[Sequence[int]] = ()  # The frame errors of each point, and then their frames.
    wide: bool = False  # Drawn wide and pale, since another lies on top of it.
    in_legend: bool = True
    of_baseline: bool = False  # It shows the second decoder of its curve.
    counted: bool = False  # A guide that was measured, so that the axis makes room for it.
    tag: tuple[str, str] | None = None  # On screen, words beside its first point, and their side.


@dataclass(frozen=True)
class Scale:
    label: str
    span: tuple[float, float] | None = None
    log: bool = False
    ticks: Sequence[tuple[float, str]] = ()
    typed: bool = False  # A user's label, in which _{...} is no subscript.


@dataclass(frozen=True)
class Figure:
    series: Sequence[Series]
    x: Scale
    y: Scale
    level: float | None = None  # A target, drawn across.
    upright: str = ""  # The name of a bound at x = 0.
    title: str = ""
    sources: Sequence[str] = ()  # A line for each curve, on where it came from.
