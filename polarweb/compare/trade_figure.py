"""The trade-off's figure: a marker for each run, the lines that join them, and its ticks."""

import math
from collections import defaultdict
from dataclasses import replace
from itertools import combinations
from statistics import median
from typing import NamedTuple

from polarweb.compare.answers import RequiredSnr
from polarweb.compare.trade_facts import PLACE_FACT, TIME_FACT
from polarweb.editor.combinations import value_words
from simcore.engine.resume import link_fields
from simcore.figures import formatting
from simcore.figures.curves import Curve
from simcore.figures.description import DASHES, GREY, Figure, Look, Scale, Series
from simcore.interface import Fact
from simcore.scenario.fields import Kind, all_fields

_LOG_SCALE_FROM, _MAX_NAMED, _MAX_TICKS = 8, 10, 10
_LETTERS_ACROSS = 40  # Of a figure as wide as a journal's column.

Words = dict[str, str]  # A short word for each field's value, by dotted path.


class _Member(NamedTuple):
    x: float
    snr: float
    choices: Words
    sizes: Words


def marked(rows: list[tuple[RequiredSnr, float | None]], fact: Fact) -> list[Series]:
    """A marker for each run, and the lines that join them."""
    placed = [(x, required) for required, x in rows if required.snr and x is not None]
    lines = _family_lines(placed) if fact is not PLACE_FACT else []
    markers = [_marker(x, required, fact) for x, required in placed]
    if not lines and len(markers) <= _MAX_NAMED:
        markers = [_named(marker, markers) for marker in markers]
    return lines + markers


def trade_figure(series: list[Series], fact: Fact, y_label: str) -> Figure:
    xs = sorted({x for drawn in series for x in drawn.x})
    log = bool(xs) and xs[0] > 0 and xs[-1] >= _LOG_SCALE_FROM * xs[0] and fact is not PLACE_FACT
    if log and len(xs) > _MAX_TICKS and fact.unit == "bits":
        powers = range(math.ceil(math.log2(xs[0])), int(math.log2(xs[-1])) + 1)
        xs = [2**power for power in powers]
    ticks = _spaced_ticks(xs, log) if fact is not TIME_FACT and len(xs) <= _MAX_TICKS else []
    x_scale = Scale(fact.label + (f" ({fact.unit})" if fact.unit else ""), log=log, ticks=ticks)
    return Figure(series, x_scale, Scale(y_label))


def _spaced_ticks(xs: list[float], log: bool) -> list[tuple[float, str]]:
    """One at each value, but for those whose label would touch the one before."""
    places = [math.log(x) if log else x for x in xs]
    ticks, free_from = [], -math.inf
    for x, place in zip(xs, places, strict=True):
        text = formatting.quantity(x)
        half = (len(text) + 1) / 2 * (places[-1] - places[0]) / _LETTERS_ACROSS
        if place - half >= free_from:
            ticks.append((x, text))
            free_from = place + half
    return ticks


def _marker(x: float, required: RequiredSnr, fact: Fact) -> Series:
    assert required.snr
    value, low, high = required.snr
    needed = formatting.estimate(*required.snr) if required.has_interval else f"{value:.2f} dB"
    hover = f"{fact.label}: {formatting.quantity(x)} {fact.unit}\nNeeds {needed}"
    curve = required.curve
    return Series(
        curve.key, curve.name, "marks", curve.look, [x], [value], [low], [high], hover=[hover]
    )


def _named(marker: Series, markers: list[Series]) -> Series:
    """With its name towards the middle, and away from any marker at nearly its height."""
    rises = [other.y[0] - marker.y[0] for other in markers if other is not marker] or [0]
    nearest, span = min(rises, key=abs), max(*rises, 0) - min(*rises, 0)
    height = "middle" if abs(nearest) >= span / 25 else "top" if nearest < 0 else "bottom"
    side = "left" if marker.x[0] > median(other.x[0] for other in markers) else "right"
    return replace(marker, tag=(marker.name, f"{height} {side}"))


def _family_lines(placed: list[tuple[float, RequiredSnr]]) -> list[Series]:
    """A line through the runs that differ in one size alone, named by what sets it apart."""
    alike = defaultdict(list)
    for x, required in placed:
        if isinstance(required.curve, Curve) and required.snr:
            choices, sizes = _settings(required.curve)
            alike[tuple(choices.items())].append(_Member(x, required.snr.value, choices, sizes))
    families = [family for members in alike.values() for family in _split(members)]
    lines: list[Series] = []
    for shared, members in families:
        if len(members) > 1:
            xs, ys = zip(*sorted(member[:2] for member in members), strict=True)
            apart = [
                p for p in shared if any(o.get(p, shared[p]) != shared[p] for o, _ in families)
            ]
            label = ", ".join(shared[path] for path in apart)
            grey = Look(GREY, "circle", DASHES[len(lines) % len(DASHES)])
            tag = f"  {label}", "top right"
            lines.append(Series("", label, "guide", grey, xs, ys, in_legend=bool(label), tag=tag))
    return lines


def _split(members: list[_Member]) -> list[tuple[Words, list[_Member]]]:
    """Into the fewest families along each of which all sizes move together, or stay put."""
    paths = dict.fromkeys(path for member in members for path in member.sizes)
    varying = [path for path in paths if len({member.sizes.get(path) for member in members}) > 1]
    splits = []
    for held in (paths_held for count in range(3) for paths_held in combinations(varying, count)):
        groups = defaultdict(list)
        for member in members:
            groups[tuple((path, member.sizes.get(path, "")) for path in held)].append(member)
        if all(_is_line(group, varying) for group in groups.values()):
            splits.append(
                [(members[0].choices | dict(key), group) for key, group in groups.items()]
            )
    return min(splits, key=len, default=[])


def _is_line(members: list[_Member], paths: list[str]) -> bool:
    counts = (len({member.sizes.get(path) for member in members}) for path in paths)
    distinct = len({member.x for member in members}) == len(members)
    return distinct and all(count in (1, len(members)) for count in counts)


def _settings(curve: Curve) -> tuple[Words, Words]:
    """The link's choices, and then its other fields."""
    specs = all_fields(type(curve.scenario))
    choices: Words = {}
    sizes: Words = {}
    for path, value in link_fields(curve.scenario).items():
        if path not in ("sweep.axis", "seed"):
            words = choices if specs[path].kind in (Kind.CHOICE, Kind.FLAG) else sizes
            words[path] = value_words(specs[path], value)
    return choices, sizes
