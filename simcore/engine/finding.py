"""The points of a run that finds its own SNR. The site and the local runner share this.

The choice is a function of the counts alone, in three stages:

1. Short looks, from 0 dB in doubling strides and then by bisection, find the waterfall's knee.
2. Whole points lead down from the knee to the top of the waterfall.
3. Whole points lead up from the knee, one at a time, until the curve has passed the target.

A point that was only looked at is set aside: it keeps its counts, but results leave it out.
"""

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from enum import Enum, auto
from typing import NamedTuple

from simcore.engine.plan import PointPlan, Progress, StopReason
from simcore.engine.report import report_points
from simcore.interface import Point
from simcore.points import lower_limit, rate_of, upper_limit
from simcore.scenario.model import Scenario
from simcore.scenario.sweep import MAX_DECIBELS, MAX_POINTS, round_sweep_value
from simcore.stats.crossing import falls_clearly

_TOP_FER = 0.5
KNEE_FER = 0.3  # Below the top, since the rate of a frame of one bit only tends to 0.5.
_FIRST_STRIDE_DB = 2.0
_TOP_WITHIN_DB = 6.0  # Of the knee. A curve that is not above 0.5 by then starts there.
# A fading link of diversity 1 falls tenfold in 10 dB. What surely falls at half that pace is a
# floor. Above a rate of 0.1 any curve may bend slowly, so there it gets a fixed distance.
_FLOOR_DB_PER_DECADE, _FLOOR_SPAN_DB = 20.0, 6.0
_SHOULDER_FER, _LONGEST_SHOULDER_DB = 0.1, 30.0
_USUAL_POINTS = 10


class Ending(Enum):
    PASSED = auto()  # The last point is past the target, or has no errors.
    FLOOR = auto()
    HIGHEST_SNR = auto()
    MOST_POINTS = auto()


class Choice(NamedTuple):
    points: list[float]  # In rising order.
    ending: Ending | None  # None while one of them has frames to send before the next is chosen.


def choose_points(scenario: Scenario, progress: Mapping[float, Progress]) -> Choice:
    """The curve as far as these counts tell, with the points that `stop.at` always runs."""
    finder, ending = _Finder(scenario, progress), None
    try:
        ending = finder.find()
    except _UndecidedError as undecided:
        finder.curve.append(undecided.place)
    return Choice(sorted({*map(finder.x, finder.curve), *scenario.stop.never_skipped}), ending)


def first_points(scenario: Scenario) -> list[float]:
    """Those with which any run starts."""
    return choose_points(scenario, {}).points if scenario.finds_points else scenario.sweep.points


def steered(scenario: Scenario, progress: Mapping[float, Progress]) -> dict[float, Progress]:
    """The points that must change to follow the choice: new, taken up again, or set aside."""
    chosen = choose_points(scenario, progress).points
    changes = {x: Progress() for x in chosen if x not in progress}
    for x, state in progress.items():
        set_aside = state.stop_reason == StopReason.SET_ASIDE
        if x in chosen and set_aside:
            changes[x] = PointPlan(scenario, x).reopened(state)
        elif x not in chosen and not set_aside:
            changes[x] = replace(state, stop_reason=StopReason.SET_ASIDE)
    return changes


def shown_points(scenario: Scenario, progress: Mapping[float, Progress]) -> dict[float, Progress]:
    """Those that any run's result lists, in its order."""
    if not scenario.finds_points:
        return dict(progress)
    kept = (x for x, state in progress.items() if state.stop_reason != StopReason.SET_ASIDE)
    return {x: progress[x] for x in sorted(kept)}


def share_found(scenario: Scenario, progress: Mapping[float, Progress]) -> float:
    """How much of the work is done, from 0 to 1. It is a guess, which never falls."""
    if all(state.stop_reason not in (None, StopReason.CANCELLED) for state in progress.values()):
        return 1.0
    frames = sum(state.folded.get("frames", 0) for state in progress.values())
    return frames / (frames + _frames_at_target(scenario))


def rough_seconds_to_find(scenario: Scenario) -> float:
    """The CPU time of a usual number of points, if each cost as much as one at the target."""
    each = _frames_at_target(scenario) * PointPlan(scenario, 0.0).frame_seconds
    return _USUAL_POINTS * min(each, scenario.stop.max_seconds or math.inf)


def _frames_at_target(scenario: Scenario) -> float:
    plan = PointPlan(scenario, 0.0)
    return min(plan.frame_errors / (scenario.stop.target_fer or 1), plan.max_frames)


class _UndecidedError(Exception):
    """The choice cannot go on until this place has more frames."""

    def __init__(self, place: int) -> None:
        self.place = place


class _Finder:
    """A `place` is a point's number of steps from 0 dB."""

    def __init__(self, scenario: Scenario, progress: Mapping[float, Progress]) -> None:
        assert scenario.sweep.step
        assert scenario.stop.target_fer
        self._scenario, self._progress = scenario, progress
        self._step, self._target = scenario.sweep.step, scenario.stop.target_fer
        self._edge = math.floor(MAX_DECIBELS / self._step)
        reports = report_points(
            scenario, ((x, replace(p, stop_reason=None)) for x, p in progress.items()), ber=False
        )
        self._reports = dict(zip(progress, reports, strict=True))
        self.curve: list[int] = []  # The places that have ended and belong to it, in rising order.

    def x(self, place: int) -> float:
        return round_sweep_value(place * self._step)

    def find(self) -> Ending:
        level = max(KNEE_FER, self._target)
        knee = self._knee(lambda place: self._look(place) > level)
        if knee is None and self._look(0) <= level:
            # However low the SNR, few frames fail. It takes whole points to see that rate halve.
            half = self._fer(-self._edge) / 2
            knee = self._knee(lambda place: self._fer(place) > half) if half else 0
        if knee is not None:
            self._walk_down(knee)
            return self._walk_up(knee)
        for place in (0, self._edge):
            self._whole(place)
            self.curve.append(place)
        return Ending.HIGHEST_SNR

    def _knee(self, is_high: Callable[[int], bool]) -> int | None:
        """A place whose rate is high, while that of the next is not."""
        above = is_high(0)
        near, stride = 0, math.ceil(_FIRST_STRIDE_DB / self._step) * (1 if above else -1)
        while (far := min(max(near + stride, -self._edge), self._edge)) != near:
            if is_high(far) != above:
                low, high = sorted((near, far))
                while (middle := (low + high) // 2) != low:
                    low, high = (middle, high) if is_high(middle) else (low, middle)
                return low
            near, stride = far, 2 * stride
        return None

    def _walk_down(self, knee: int) -> None:
        steps = min(math.ceil(_TOP_WITHIN_DB / self._step), MAX_POINTS // 2)
        for place in range(knee, max(knee - steps, -self._edge) - 1, -1):
            point = self._whole(place)
            self.curve.insert(0, place)
            if self._is_top(point):
                return

    def _walk_up(self, knee: int) -> Ending:
        place, lowest = knee, self.curve[0]
        while not (ending := self._ending(knee, lowest)):
            place += 1
            point = self._whole(place)
            self.curve = [place] if self._is_top(point) else [*self.curve, place]
        return ending

    def _is_top(self, point: Point) -> bool:
        return rate_of(point, "fer") > _TOP_FER and lower_limit(point, "fer") > self._target

    def _ending(self, knee: int, lowest: int) -> Ending | None:
        """Why the curve ends at its last point so far, if it does."""
        *earlier, last = (self._reports[self.x(place)] for place in self.curve)
        fer = rate_of(last, "fer")
        if not fer or upper_limit(last, "fer") < self._target:
            return Ending.PASSED
        # On a gentle slope, the first rate below the target is likely to be low by chance.
        if fer <= self._target and earlier and falls_clearly([*earlier[-1:], last], "fer"):
            return Ending.PASSED
        lingers = fer > _SHOULDER_FER / 2 and last["x"] - self.x(knee) >= _LONGEST_SHOULDER_DB
        if lingers or _is_floor([p for p in earlier if p["x"] >= self.x(knee)], last):
            return Ending.FLOOR
        if self.curve[-1] == self._edge:
            return Ending.HIGHEST_SNR
        return Ending.MOST_POINTS if self.curve[-1] - lowest + 1 >= MAX_POINTS else None

    def _look(self, place: int) -> float:
        """The rate over the point's first few frames, however many it has had since."""
        look = self._progress.get(self.x(place), Progress()).folded.get("look")
        return self._fer(place) if look is None else look

    def _fer(self, place: int) -> float:
        return rate_of(self._whole(place), "fer")

    def _whole(self, place: int) -> Point:
        plan = PointPlan(self._scenario, self.x(place))
        if not plan.stop_reason(self._progress.get(plan.x, Progress()).total(plan.counters)):
            raise _UndecidedError(place)
        return self._reports[plan.x]


def _is_floor(earlier: Iterable[Point], last: Point) -> bool:
    least = lower_limit(last, "fer")
    return any(
        upper_limit(point, "fer") < least * 10 ** (span / _FLOOR_DB_PER_DECADE)
        for point in earlier
        if (span := last["x"] - point["x"]) >= _FLOOR_SPAN_DB
        and rate_of(point, "fer") <= _SHOULDER_FER
    )
