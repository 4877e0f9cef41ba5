"""A claim's verdict. It follows from the counts and the claim's range, and from nothing else."""

import math
from collections import Counter
from collections.abc import Iterable
from enum import StrEnum
from typing import NamedTuple

from simcore import formatting
from simcore.engine.resume import link_fields
from simcore.interface import Overlay, Point
from simcore.presets import Claim, Preset
from simcore.scenario.model import Scenario
from simcore.stats.crossing import Estimate, find_crossing, gap
from simcore.stats.intervals import clopper_pearson
from simcore.systems import system_of

Results = tuple[Scenario, list[Point]]
"""A curve. Each point has the short keys of its design under "design"."""


class Verdict(StrEnum):
    HOLDS = "holds"
    DOES_NOT_HOLD = "does-not-hold"
    NOT_RESOLVED = "not-resolved"

    @property
    def words(self) -> str:
        return self.replace("-", " ").capitalize()


class Finding(NamedTuple):
    id: str
    claim: Claim
    measure: Estimate | None
    measured: str  # In words: the measure, or why there is none.

    @property
    def verdict(self) -> Verdict | None:
        """None for a claim that fits no form."""
        if not self.claim.curve:
            return None
        least, most = self.claim.within
        if self.measure and least <= self.measure.low and self.measure.high <= most:
            return Verdict.HOLDS
        if self.measure and (self.measure.high < least or most < self.measure.low):
            return Verdict.DOES_NOT_HOLD
        return Verdict.NOT_RESOLVED

    @property
    def method(self) -> str:
        claim = self.claim
        if not claim.curve:
            return "Read it from the curves."
        if claim.design:
            what = f"{claim.design} of “{claim.curve}”" + (
                f" over “{claim.against}”" * bool(claim.against)
            )
            return f"{what}: {_range(*claim.within)}"
        what = (
            f"Gain of “{claim.curve}” on “{claim.against}”"
            if claim.against
            else f"SNR of “{claim.curve}”"
        )
        rate = claim.rate.upper() if claim.rate in ("fer", "ber") else claim.rate
        return f"{what} at {rate} {formatting.target_rate(claim.at)}: {_range(*claim.within)} dB"


class _Unmeasured(Exception):
    pass


def findings(preset: Preset, curves: Iterable[Results]) -> list[Finding]:
    """A curve stands for the preset's one with the same link, whatever its name and budget."""
    given = [(link_fields(scenario), scenario, points) for scenario, points in curves]
    wanted = [(curve.name, link_fields(curve)) for curve in (*preset.curves, *preset.full_curves)]
    named = {name: (s, p) for name, own in wanted for link, s, p in given if link == own}
    return [
        Finding(f"{preset.id}/{number}", claim, *_measure(claim, named))
        for number, claim in enumerate(preset.claims, 1)
    ]


def verdict_counts(found: Iterable[Finding]) -> list[tuple[Verdict, int]]:
    counts = Counter(finding.verdict for finding in found)
    return [(verdict, counts[verdict]) for verdict in Verdict if counts[verdict]]


def overlay_points(points: list[Point], overlay: Overlay) -> list[Point]:
    """A sampled overlay, as if it were a curve's frame error rate."""
    found = []
    for point in points:
        if (share := point["design"].get(overlay.key)) is not None:
            events = round(share * overlay.trials)
            low, high = clopper_pearson(events, overlay.trials)
            counts = {"frames": overlay.trials, "frame_errors": events}
            found.append(point | counts | {"fer": share, "fer_low": low, "fer_high": high})
    return found


def _measure(claim: Claim, named: dict[str, Results]) -> tuple[Estimate | None, str]:
    if not claim.curve:
        return None, formatting.MISSING
    names = [claim.curve, claim.against] if claim.against else [claim.curve]
    if missing := [name for name in names if name not in named]:
        return None, f"“{missing[0]}” is not among the curves."
    try:
        own, *other = ((_value if claim.design else _needed)(claim, n, *named[n]) for n in names)
    except _Unmeasured as doubt:
        return None, str(doubt)
    if claim.design:
        value = own.value / other[0].value if other else own.value
        return Estimate(value, value, value), f"{value:.4g}"
    measure = gap(other[0], own) if other else own
    return measure, formatting.estimate(*measure)


def _value(claim: Claim, name: str, _: Scenario, points: list[Point]) -> Estimate:
    key, _dot, entry = claim.design.partition(".")
    value = next((point["design"][key] for point in points if key in point["design"]), None)
    if value is None:
        raise _Unmeasured(f"“{name}” is not designed yet.")
    return Estimate(*[value[int(entry)] if entry else value] * 3)


def _needed(claim: Claim, name: str, scenario: Scenario, points: list[Point]) -> Estimate:
    rate = claim.rate
    for overlay in system_of(scenario).overlays(scenario):
        if overlay.key == rate:
            points, rate = overlay_points(points, overlay), "fer"
    if not (crossing := find_crossing(points, rate, claim.at)).snr:
        raise _Unmeasured(f"“{name}”: {crossing.doubt}")
    return crossing.snr


def _range(least: float, most: float) -> str:
    if math.isinf(least) or math.isinf(most):
        return f"at least {least:g}" if math.isinf(most) else f"at most {most:g}"
    return f"{least:g}" if least == most else f"{least:g} to {most:g}"
