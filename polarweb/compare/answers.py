"""What a comparison says: the SNR that each curve needs, and the gaps between them."""

from collections.abc import Sequence
from typing import NamedTuple

from polarweb.runs.curves import Plotted
from polarweb.runs.models import State
from simcore.engine.top_up import rough_seconds
from simcore.interface import Axis
from simcore.stats.crossing import Crossing, Estimate, find_crossing, gap

_USUAL_TARGETS = [10.0**-power for power in range(1, 13)]


class Offer(NamedTuple):
    """More simulation that would settle a doubt."""

    points: str  # As `read_points` takes them.
    seconds: float
    new_x: float | None  # On the shared axis, if the offer is to run one missing point.


class Need(NamedTuple):
    curve: Plotted
    crossing: Crossing
    rate: str
    shift: float  # From the curve's own axis to the shared one.

    @property
    def snr(self) -> Estimate | None:
        return self.crossing.snr and self.crossing.snr.shifted(self.shift)

    @property
    def has_interval(self) -> bool:
        """An imported curve without counts has none."""
        return all(point[f"{self.rate}_low"] for point in self.crossing.bracket)

    @property
    def bracket(self) -> list[float]:
        """On the shared axis."""
        return [point["x"] + self.shift for point in self.crossing.bracket]

    @property
    def own_bracket(self) -> tuple[float, ...]:
        return tuple(point["x"] for point in self.crossing.bracket)

    @property
    def offer(self) -> Offer | None:
        wanted, ran = self.crossing.wanted, [p["x"] for p in self.curve.points if p["frames"]]
        offer = _offer([(self.curve, wanted)])
        if offer and wanted[0] not in ran:
            return offer._replace(new_x=wanted[0] + self.shift)
        return offer


class Gap(NamedTuple):
    ahead: Need
    behind: Need
    size: Estimate

    @property
    def has_interval(self) -> bool:
        return self.ahead.has_interval and self.behind.has_interval

    @property
    def offer(self) -> Offer | None:
        pair = self.ahead, self.behind
        return None if self.size.resolved else _offer([(n.curve, n.own_bracket) for n in pair])

    @property
    def shares_noise(self) -> bool:
        """Random numbers follow from the seed and the sweep value."""
        first, second = (need.curve.fields.get("seed") for need in (self.ahead, self.behind))
        common = set(self.ahead.own_bracket) & set(self.behind.own_bracket)
        return first is not None and first == second and bool(common)


def needs(curves: Sequence[Plotted], axis: Axis, rate: str, target: float) -> list[Need]:
    return [
        Need(curve, find_crossing(curve.points, rate, target), rate, curve.shift(axis))
        for curve in curves
    ]


def gaps(found: list[Need], reference: str) -> list[Gap]:
    return [
        Gap(need, other, size) if size.value >= 0 else Gap(other, need, size.negated())
        for need, other in pairs(found, reference)
        if need.snr and other.snr and (size := gap(other.snr, need.snr))
    ]


def pairs(found: list[Need], reference: str) -> list[tuple[Need, Need]]:
    """Each curve, and the one that it is held against: "previous", "pairs" or a run's number."""
    if reference in ("previous", "pairs"):
        return list(zip(found[1:], found, strict=False))[:: 1 if reference == "previous" else 2]
    named = next((need for need in found if need.curve.key == reference), found[0])
    return [(need, named) for need in found if need is not named]


def usual_target(curves: Sequence[Plotted], rate: str) -> float:
    """The lowest power of ten that most curves pass through."""
    rates = [[point[rate] for point in curve.points if point[rate]] for curve in curves]
    passing = {
        target: sum(min(own) <= target < max(own) for own in rates if own)
        for target in _USUAL_TARGETS
    }
    return max(passing, key=lambda t: (passing[t], -t)) if any(passing.values()) else 1e-2


def _offer(wanted: list[tuple[Plotted, tuple[float, ...]]]) -> Offer | None:
    wanted = [(curve, xs) for curve, xs in wanted if not (curve.run.imported or curve.run.copy_of)]
    ready = [xs and curve.run.state == State.DONE and curve.run.current for curve, xs in wanted]
    if not ready or not all(ready):
        return None
    points = " ".join(f"{curve.run.pk}:{x!r}" for curve, xs in wanted for x in xs)
    return Offer(points, sum(rough_seconds(curve.points, xs) for curve, xs in wanted), None)
