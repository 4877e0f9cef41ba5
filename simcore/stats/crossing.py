"""The SNR at which a curve reaches a target error rate, and the gap between two such SNRs."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from simcore.interface import Point
from simcore.points import has_rate, lower_limit, rate_of, upper_limit
from simcore.scenario.sweep import MAX_DECIBELS

_Z = 1.959964
# With no third point to show the bend, a fall beyond this may hide one.
_WIDE_BRACKET = math.log(30)
_SLIGHT_BEND_DB = 0.02
_CLEAR_SLOPE = 2.0  # Times the half-width of its own interval.
_MAX_STEPS = 4
_STRIDE_DB = 2.0  # An offer may go this far, however fine the sweep's steps are.


class Estimate(NamedTuple):
    """In dB, with its 95 % interval."""

    value: float
    low: float
    high: float

    def shifted(self, offset: float) -> "Estimate":
        return Estimate(*(x + offset for x in self))

    def negated(self) -> "Estimate":
        return Estimate(-self.value, -self.high, -self.low)

    @property
    def resolved(self) -> bool:
        return not self.low <= 0 <= self.high


class Crossing(NamedTuple):
    snr: Estimate | None
    doubt: str  # Why there is no number, or why to distrust it.
    bracket: tuple[Point, ...] = ()
    wanted: tuple[float, ...] = ()  # Sweep values to run or top up, which would lift the doubt.


def find_crossing(
    points: Sequence[Point], rate: str, target: float, *, pooled: bool = False
) -> Crossing:
    """Interpolate ln `rate` between the last point above `target` and the next one with errors.

    Args:
        pooled: for a run that found its own points, whose step suits neither a gentle curve nor
            a steep one. Where those two are alike, a line is fitted to their neighbours too.
            Otherwise the interval allows for the curve's bend between them, and spans the whole
            step if the second has no errors.
    """
    ran = sorted((point for point in points if has_rate(point, rate)), key=lambda p: p["x"])
    measured = [point for point in ran if rate_of(point, rate)]
    above = [point for point in measured if rate_of(point, rate) > target]
    if not ran:
        first = sorted(point["x"] for point in points)[:1]
        return Crossing(None, "It has no points yet.", wanted=tuple(first))
    if not above:
        if not rate_of(ran[0], rate) and (upper_limit(ran[0], rate) or 1) > target:
            return Crossing(None, "Its first point has too few frames.", wanted=(ran[0]["x"],))
        wanted = _extrapolated(ran, rate, target, -1)
        return Crossing(None, "It has no point above the target.", wanted=wanted)
    if above[-1] is measured[-1]:
        short = _short_of_target(points, ran, above[-1], rate, target)
        return _bounded(short, ran, above[-1], rate, target) if pooled else short
    place = measured.index(above[-1])
    bracket = measured[place], measured[place + 1]
    gentle = pooled and not falls_clearly(bracket, rate)
    if gentle and (snr := _fit_around(measured, place, rate, target)):
        return Crossing(snr, "", bracket)
    if (snr := _interpolate(*bracket, rate, target)) is None:
        doubt = "The points around the target are too alike for their few errors."
        return Crossing(None, doubt, bracket, tuple(point["x"] for point in bracket))
    neighbours = measured[max(place - 1, 0) : place] + measured[place + 2 : place + 3]
    shift, doubt = _bend(bracket, neighbours, rate, snr)
    if pooled:
        snr = Estimate(snr.value, snr.low + min(shift, 0), snr.high + max(shift, 0))
    return Crossing(snr, doubt, bracket, (_between(*bracket, snr.value),) if doubt else ())


def gap(first: Estimate, second: Estimate) -> Estimate:
    """first − second, for independent estimates: each limit joins two one-sided errors.

    >>> gap(Estimate(5.0, 2.0, 6.0), Estimate(1.0, 1.0, 5.0))
    Estimate(value=4.0, low=-1.0, high=5.0)
    """
    value = first.value - second.value
    down = math.hypot(first.value - first.low, second.high - second.value)
    up = math.hypot(first.high - first.value, second.value - second.low)
    return Estimate(value, value - down, value + up)


def falls_clearly(points: Sequence[Point], rate: str) -> bool:
    """Whether the slope through these points, which all have errors, is known to within half."""
    line = _line(points, rate)
    return -line.slope >= _CLEAR_SLOPE * _Z * math.sqrt(line.slope_variance)


class _Line(NamedTuple):
    """Of ln rate. At `centre`, the errors of its height and its slope are independent."""

    centre: float
    height: float
    slope: float
    height_variance: float
    slope_variance: float


def _line(points: Sequence[Point], rate: str) -> _Line:
    """By weighted least squares."""
    xs, ys = np.array([(p["x"], math.log(rate_of(p, rate))) for p in points]).T
    weights = np.array([max(_log_error(point, rate), 1e-9) ** -2 for point in points])
    centre, height = (math.fsum(weights * v) / math.fsum(weights) for v in (xs, ys))
    spread = math.fsum(weights * (xs - centre) ** 2)
    slope = math.fsum(weights * (xs - centre) * ys) / spread
    return _Line(centre, height, slope, 1 / math.fsum(weights), 1 / spread)


def _fit_around(measured: list[Point], place: int, rate: str, target: float) -> Estimate | None:
    """Fieller's interval for a line through the fewest points around `place` that fall clearly."""
    for reach in range(1, len(measured)):
        window = measured[max(place - reach, 0) : place + reach + 2]
        if falls_clearly(window, rate):
            line = _line(window, rate)
            height = line.height - math.log(target)
            a, b = line.slope**2 - _Z**2 * line.slope_variance, -height * line.slope
            root = math.sqrt(b * b - a * (height**2 - _Z**2 * line.height_variance))
            offsets = -height / line.slope, (b - root) / a, (b + root) / a
            return Estimate(*(line.centre + offset for offset in offsets))
    return None


def _bounded(short: Crossing, ran: list[Point], last: Point, rate: str, target: float) -> Crossing:
    """Between a point that is surely above the target and a clean one that is surely below."""
    sure = [point for point in ran if lower_limit(point, rate) > target]
    clean = next((point for point in ran if point["x"] > last["x"]), None)
    if not (sure and clean and 0 < upper_limit(clean, rate) < target):
        return short
    start = rate_of(last, rate)
    share = math.log(start / target) / math.log(start / upper_limit(clean, rate))
    snr = Estimate(last["x"] + share * (clean["x"] - last["x"]), sure[-1]["x"], clean["x"])
    doubt = "The next point has no errors, so the interval spans the step. Add a point within it."
    return Crossing(snr, doubt, (last, clean), (_between(last, clean, snr.value),))


def _interpolate(before: Point, after: Point, rate: str, target: float) -> Estimate | None:
    """Fieller's interval: the fractions f at which the line is within z σ(f) of the target.

    None if the slope might be 0, when that set has no ends.
    """
    start, end = rate_of(before, rate), rate_of(after, rate)
    height, fall = math.log(start / target), math.log(start / end)
    first, second = ((_Z * _log_error(point, rate)) ** 2 for point in (before, after))
    a, b, c = fall**2 - first - second, height * fall - first, height**2 - first
    if a <= 0:
        return None
    root, span = math.sqrt(max(b * b - a * c, 0)), after["x"] - before["x"]
    return Estimate(
        *(before["x"] + span * f for f in (height / fall, (b - root) / a, (b + root) / a))
    )


def _log_error(point: Point, rate: str) -> float:
    if not lower_limit(point, rate):  # A rough estimate, or a rate imported without counts.
        return math.log(max(upper_limit(point, rate) / rate_of(point, rate), 1)) / _Z
    return math.log(upper_limit(point, rate) / lower_limit(point, rate)) / (2 * _Z)


def _bend(
    bracket: Sequence[Point], neighbours: list[Point], rate: str, snr: Estimate
) -> tuple[float, str]:
    """How far a parabola through a third point moves the answer, and a warning if that matters."""
    before, after = bracket
    fall = math.log(rate_of(before, rate) / rate_of(after, rate))
    if not neighbours:
        wide = fall > _WIDE_BRACKET
        return 0.0, "The two points are far apart, so the curve's bend may matter." * wide
    three = [*bracket, min(neighbours, key=lambda point: _log_error(point, rate))]
    curvature = np.polyfit(
        [p["x"] - snr.value for p in three], np.log([rate_of(p, rate) for p in three]), 2
    )[0]
    lift = curvature * (snr.value - before["x"]) * (snr.value - after["x"])
    shift = float(lift * (after["x"] - before["x"]) / fall)
    if abs(shift) < max(_SLIGHT_BEND_DB, (snr.high - snr.low) / (2 * _Z)):
        return shift, ""
    return (
        shift,
        f"The two points are far apart: the curve's bend may move this by {shift:+.2f} dB.",
    )


def _short_of_target(
    points: Sequence[Point], ran: list[Point], last: Point, rate: str, target: float
) -> Crossing:
    if last is ran[-1]:
        planned = [point["x"] for point in points if point["x"] > last["x"]]
        aims = _extrapolated(ran, rate, target, 1)
        nearest = (min(planned, key=lambda x: abs(x - aim), default=aim) for aim in aims)
        return Crossing(None, "It has no point below the target.", wanted=tuple(nearest))
    clean = ran[ran.index(last) + 1]
    too_short = (upper_limit(clean, rate) or 1) > target / 10
    wanted = clean["x"] if too_short else _between(last, clean, (last["x"] + clean["x"]) / 2)
    return Crossing(None, "The next point has no errors, so it gives no slope.", wanted=(wanted,))


def _extrapolated(ran: list[Point], rate: str, target: float, direction: int) -> tuple[float, ...]:
    """A whole number of steps beyond one end of the curve, to where it should pass the target.

    Where the slope does not tell, each offer goes twice as far as the last. There is none once the
    curve has reached the end of the scale.
    """
    *inner, end = ran[::direction]
    step, steps = float(direction), 1
    if inner:
        step = end["x"] - inner[-1]["x"]
        stride = math.ceil(_STRIDE_DB / abs(step) - 1e-6)
        last, previous = rate_of(end, rate), rate_of(inner[-1], rate)
        change = math.log(last / previous) if last and previous else 0
        if change * direction < 0:
            needed = math.ceil(math.log(target / last) / change + 0.2)
            steps = min(needed, max(_MAX_STEPS, stride))
        else:
            steps = max(2, stride)
    x = round(min(max(end["x"] + steps * step, -MAX_DECIBELS), MAX_DECIBELS), 6)
    return (x,) if (x - end["x"]) * direction > 0 else ()


def _between(before: Point, after: Point, near: float) -> float:
    """The quarter point nearest to `near`."""
    quarters = np.linspace(before["x"], after["x"], 5)[1:-1]
    return round(float(quarters[abs(quarters - near).argmin()]), 6)
