"""What the atlas's front page shows of each preset, from the results that ship."""

import math
from functools import cache
from typing import NamedTuple

from polarweb.atlas.presets import shipped_curves
from polarweb.runs.scenario_summary import most_seconds
from simcore.atlas.listing import findings_in
from simcore.atlas.outcomes import shipped
from simcore.atlas.presets import Preset
from simcore.atlas.verdicts import Verdict, verdict_counts
from simcore.figures.figure import chosen_rate, error_rate_figure

_WIDTH, _HEIGHT = 300, 90


class Card(NamedTuple):
    ships: bool
    verdicts: list[tuple[Verdict, int]]
    sketch: list[tuple[str, str]]  # Each curve's colour, and its points in an SVG.
    full_seconds: float  # What the shipped frames took, or else a bound.


@cache
def card_of(preset: Preset) -> Card:
    outcomes = shipped(preset)
    taken = sum(point["seconds"] for outcome in outcomes for point in outcome.points)
    verdicts = verdict_counts(findings_in(preset, outcomes)) if outcomes else []
    seconds = taken or sum(map(most_seconds, preset.full_curves))
    return Card(bool(outcomes), verdicts, _sketch(preset), seconds)


def _sketch(preset: Preset) -> list[tuple[str, str]]:
    curves = [curve for i, curve in enumerate(shipped_curves(preset)) if i not in preset.hidden]
    if not curves:
        return []
    figure = error_rate_figure(curves, curves[0].own_axis, chosen_rate(preset.view))
    lines = [series for series in figure.series if series.style == "curve" and len(series.x) > 1]
    if not lines:
        return []
    xs, ys = [x for line in lines for x in line.x], [math.log(y) for line in lines for y in line.y]

    def place(x: float, y: float) -> str:
        across, down = (
            (x - min(xs)) / (max(xs) - min(xs)),
            (max(ys) - math.log(y)) / (max(ys) - min(ys)),
        )
        return f"{_WIDTH * across:.0f},{_HEIGHT * down:.0f}"

    return [(line.look.colour, " ".join(map(place, line.x, line.y))) for line in lines]
