"""What a comparison says: the SNR that each curve needs, and the gaps between them."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from polarweb.runs.curves import RunCurve
from polarweb.runs.models import State
from polarweb.runs.top_up import why_not_topped_up
from simcore.engine.top_up import rough_seconds
from simcore.figures.curves import PlottedCurve
from simcore.figures.formatting import two_places
from simcore.interface import Axis
from simcore.points import RATES, errors_of, lower_limit
from simcore.scenario.sweep import MAX_POINTS
from simcore.stats.crossing import Crossing, Estimate, gap

_MAX_DOUBTS_SHOWN = 10


class TopUpOffer(NamedTuple):
    """More simulation that would settle a doubt."""

    wanted: dict[RunCurve, Sequence[float]]  # Sweep values, on each curve's own axis.
    does: str

    @property
    def points(self) -> str:
        """As `read_points` takes them."""
        return " ".join(f"{curve.run.pk}:{x!r}" for curve, xs in self.wanted.items() for x in xs)

    @property
    def seconds(self) -> float:
        return sum(rough_seconds(curve.points, xs) for curve, xs in self.wanted.items())

    @property
    def resumes(self) -> bool:
        return any(curve.run.state != State.DONE for curve in self.wanted)

    @property
    def label(self) -> str:
        return f"Resume and {self.does}" if self.resumes else self.does[0].upper() + self.does[1:]


@dataclass(frozen=True, eq=False)
class RequiredSnr:
    curve: PlottedCurve
    crossing: Crossing
    rate: str
    shift: float  # From the curve's own axis to the shared one.

    @cached_property
    def snr(self) -> Estimate | None:
        return self.crossing.snr and self.crossing.snr.shifted(self.shift)

    @property
    def has_interval(self) -> bool:
        """An imported curve without counts has none."""
        return all(lower_limit(point, self.rate) for point in self.crossing.bracket)

    @property
    def bracket(self) -> list[float]:
        """On the shared axis."""
        return [point["x"] + self.shift for point in self.crossing.bracket]

    @property
    def errors(self) -> list[int | None]:
        """At the two points, if they were counted."""
        return [errors_of(point, self.rate) or None for point in self.crossing.bracket]

    @property
    def own_bracket(self) -> tuple[float, ...]:
        return tuple(point["x"] for point in self.crossing.bracket)

    @cached_property
    def offer(self) -> TopUpOffer | None:
        if not (wanted := self.crossing.wanted):
            return None
        is_new = not any(p["x"] == wanted[0] and p["frames"] for p in self.curve.points)
        does = f"run {two_places(wanted[0] + self.shift)} dB" if is_new else "top up"
        return _offer([(self.curve, wanted)], does)


@dataclass(frozen=True, eq=False)
class Gap:
    ahead: RequiredSnr
    behind: RequiredSnr
    size: Estimate

    @property
    def has_interval(self) -> bool:
        return self.ahead.has_interval and self.behind.has_interval

    @cached_property
    def offer(self) -> TopUpOffer | None:
        wanted = [(required.curve, required.own_bracket) for required in (self.ahead, self.behind)]
        return None if self.size.resolved else _offer(wanted, "top up")

    @property
    def shares_noise(self) -> bool:
        """Random numbers follow from the seed and the sweep value."""
        first, second = (
            required.curve.fields.get("seed") for required in (self.ahead, self.behind)
        )
        common = set(self.ahead.own_bracket) & set(self.behind.own_bracket)
        return first is not None and first == second and bool(common)


class Doubts:
    """The gaps that are not resolved, and the curves whose number is missing or in doubt."""

    def __init__(self, gaps: Sequence[Gap], required_snrs: Sequence[RequiredSnr]) -> None:
        found: list[Gap | RequiredSnr] = [g for g in gaps if g.has_interval and not g.size.resolved]
        found += [
            required
            for required in required_snrs
            if required.crossing.doubt and not required.curve.info.active
        ]
        found.sort(key=lambda doubt: doubt.offer is None)
        self.shown, self.folded = found[:_MAX_DOUBTS_SHOWN], found[_MAX_DOUBTS_SHOWN:]
        self.offer = _joined([offer for doubt in found if (offer := doubt.offer)])


def required_snrs(
    curves: Sequence[PlottedCurve], axis: Axis, rate: str, target: float
) -> list[RequiredSnr]:
    return [
        RequiredSnr(curve, _crossing(curve, rate, target), rate, curve.shift(axis))
        for curve in curves
    ]


def _crossing(curve: PlottedCurve, rate: str, target: float) -> Crossing:
    if curve.noise_only:
        return Crossing(None, "It counts false alarms, which have a tab of their own.")
    if rate not in curve.measures:
        return Crossing(None, f"It has no {RATES[rate].name}.")
    return curve.crossing(rate, target)


def gaps(found: list[RequiredSnr], reference: str) -> list[Gap]:
    return [
        Gap(required, other, size) if size.value >= 0 else Gap(other, required, size.negated())
        for required, other in pairs(found, reference)
        if required.snr and other.snr and (size := gap(other.snr, required.snr))
    ]


def pairs(found: list[RequiredSnr], reference: str) -> list[tuple[RequiredSnr, RequiredSnr]]:
    """Each curve, and the one that it is held against: "previous", "pairs" or a run's number."""
    if reference in ("previous", "pairs"):
        return list(zip(found[1:], found, strict=False))[:: 1 if reference == "previous" else 2]
    named = next((required for required in found if required.curve.key == reference), found[0])
    return [(required, named) for required in found if required is not named]


def _joined(offers: Sequence[TopUpOffer]) -> TopUpOffer | None:
    """One button for several offers, if one request can hold them."""
    wanted: dict[RunCurve, Sequence[float]] = {}
    for offer in offers:
        for curve, xs in offer.wanted.items():
            wanted[curve] = sorted({*wanted.get(curve, ()), *xs})
    fits = len(offers) > 1 and sum(map(len, wanted.values())) <= MAX_POINTS
    return TopUpOffer(wanted, f"take all {len(offers)} offers") if fits else None


def _offer(wanted: Iterable[tuple[PlottedCurve, Sequence[float]]], does: str) -> TopUpOffer | None:
    """There is none while a run is under way, since its own frames may settle the doubt."""
    runs = {c: xs for c, xs in wanted if xs and isinstance(c, RunCurve) and not c.run.copy_of}
    if not runs or any(curve.run.active or why_not_topped_up(curve.run) for curve in runs):
        return None
    return TopUpOffer(runs, does)
