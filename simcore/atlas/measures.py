"""The value that a check asks for, taken from some curves."""

import math
from collections.abc import Mapping
from functools import reduce
from typing import NamedTuple

from simcore.atlas.claims import Check
from simcore.figures import formatting
from simcore.interface import Fact, Overlay, Point
from simcore.scenario.fields import flatten, nest
from simcore.scenario.loading import parse_scenario
from simcore.scenario.model import Scenario
from simcore.stats.crossing import Estimate, find_crossing, gap
from simcore.stats.intervals import clopper_pearson
from simcore.systems import system_of

Results = tuple[Scenario, list[Point]]
"""A curve. Each point has the short keys of its design under "design"."""


class Measure(NamedTuple):
    estimate: Estimate | None
    measured: str  # In words: the estimate, or why there is none.
    method: str  # What is measured, and the range that the claim needs.


class _Unmeasured(Exception):
    pass


def measure(check: Check, curves: Mapping[str, Results], planned: Scenario) -> Measure:
    """`planned` is the preset's own scenario for `check.curve`, which may not be in `curves`."""
    names = [name for name in (check.curve, check.against, *check.beyond) if name]
    method = _method(check, planned)
    if missing := [name for name in names if name not in curves]:
        return Measure(None, f"“{missing[0]}” is not among the curves.", method)
    try:
        if check.design or check.fact:
            value, *divisor = (_value(check, name, *curves[name]) for name in names)
            value /= math.prod(divisor)
            return Measure(Estimate(value, value, value), f"{value:.4g}", method)
        needs = [_needed(check, name, *curves[name]) for name in names]
    except _Unmeasured as doubt:
        return Measure(None, str(doubt), method)
    gains = [gap(behind, ahead) for ahead, behind in zip(needs[::2], needs[1::2], strict=False)]
    estimate = reduce(gap, gains or needs)
    return Measure(estimate, formatting.estimate(*estimate), method)


def overlay_points(points: list[Point], overlay: Overlay) -> list[Point]:
    """A sampled overlay, as if it were a curve's frame error rate. `kind` says what it is."""
    found = []
    for point in points:
        share, overlaid = point["design"].get(overlay.key), point | {"kind": overlay.key}
        if share is not None:
            events = round(share * overlay.trials)
            low, high = clopper_pearson(events, overlay.trials)
            overlaid |= {"frames": overlay.trials, "frame_errors": events}
            overlaid |= {"fer": share, "fer_low": low, "fer_high": high}
        found.append(overlaid)
    return found


def _fact(check: Check, scenario: Scenario) -> Fact:
    changed = parse_scenario(nest(scenario.by_path() | flatten(check.changes)))
    return system_of(changed).facts(changed)[check.fact]


def _value(check: Check, name: str, scenario: Scenario, points: list[Point]) -> float:
    if check.fact:
        return _fact(check, scenario).value
    key, _, entry = check.design.partition(".")
    value = next((point["design"][key] for point in points if key in point["design"]), None)
    if value is None:
        raise _Unmeasured(f"“{name}” is not designed yet.")
    return value[int(entry)] if entry else value


def _needed(check: Check, name: str, scenario: Scenario, points: list[Point]) -> Estimate:
    rate = check.rate
    for overlay in system_of(scenario).overlays(scenario):
        if overlay.key == rate:
            unsimulated = [point | {"fer": None} for point in points]
            points, rate = overlay_points(unsimulated, overlay), "fer"
    if rate not in ("fer", "ber"):
        raise ValueError(f"The rate {rate} is not fer, ber or an overlay of the curve {name}.")
    crossing = find_crossing(points, rate, check.at, pooled=scenario.finds_points)
    if not crossing.snr:
        raise _Unmeasured(f"“{name}”: {crossing.doubt}")
    return crossing.snr


def _method(check: Check, planned: Scenario) -> str:
    curve, against, wanted = f"“{check.curve}”", f"“{check.against}”", _range(*check.within)
    if check.design or check.fact:
        label, _, unit, *_ = _fact(check, planned) if check.fact else Fact(check.label, 0)
        if check.against:
            return f"{label} of {curve}, divided by that of {against}: {wanted}"
        return f"{label} of {curve}: {wanted} {unit}".rstrip()
    rate = check.rate.upper() if check.rate in ("fer", "ber") else check.rate
    what = f"Gain of {curve} over {against}" if check.against else f"SNR that {curve} needs"
    if check.beyond:
        what += ", less that of “{}” over “{}”,".format(*check.beyond)
    return f"{what} at {rate} {formatting.target_rate(check.at)}: {wanted} dB"


def _range(least: float, most: float) -> str:
    if math.isinf(least) or math.isinf(most):
        return f"at least {least:g}" if math.isinf(most) else f"at most {most:g}"
    return f"{least:g}" if least == most else f"{least:g} to {most:g}"
