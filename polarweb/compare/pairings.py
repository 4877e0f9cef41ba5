"""Fair comparisons among the runs: those of equal length, of equal duration, and so on."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from simcore.figures import formatting
from simcore.figures.curves import PlottedCurve


class Pairing(NamedTuple):
    key: str
    label: str
    curves: list[PlottedCurve]


def pairings(curves: Sequence[PlottedCurve]) -> list[Pairing]:
    """Groups of two or more runs. One that repeats an earlier group is left out."""
    groups: dict[tuple[str, str], list[int]] = defaultdict(list)
    for place, curve in enumerate(curves):
        for name, fact in curve.facts.items():
            if fact.pairing:
                label = f"{fact.pairing}: {formatting.quantity(fact.value)} {fact.unit}"
                groups[f"{name}-{fact.value}", label].append(place)
    found: dict[tuple[int, ...], Pairing] = {}
    for (key, label), places in groups.items():
        if 1 < len(places) < len(curves):
            found.setdefault(tuple(places), Pairing(key, label, [curves[p] for p in places]))
    return sorted(found.values(), key=lambda pairing: pairing.label.partition(":")[0])
