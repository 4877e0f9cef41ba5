"""A scenario that asks for more at some points. Its counts go on from those of the original.

Whatever is asked, no limit falls, no point that has ended loses its result, and each point that is
named runs. The target FER changes only to a value that was given.
"""

from collections.abc import Iterable, Mapping, Sequence
from decimal import ROUND_CEILING, Context
from typing import Any, NamedTuple

from simcore.engine.finding import KNEE_FER, shown_points, steered
from simcore.engine.plan import LEFT_OUT, PointPlan, Progress, StopReason
from simcore.engine.report import beyond_target, report_point
from simcore.interface import Point
from simcore.points import lower_limit
from simcore.scenario.errors import refusal
from simcore.scenario.loading import revised
from simcore.scenario.model import Scenario
from simcore.scenario.stop import LARGEST_COUNT

MORE = 4  # Times the errors, which halves a point's interval.
MAX_GROWTH = 100  # Times its errors, beyond which a point that ran out of frames needs a budget.
_DEEPER = 10  # A new point may take this many times the frames of its neighbour.
_COUNTS = "frame_errors", "max_frames"
_FINISHED = StopReason.FRAME_ERRORS, StopReason.MAX_FRAMES, StopReason.MAX_SECONDS

Points = Mapping[float, Progress]


class Limits(NamedTuple):
    """Each that is None stays as it is."""

    frame_errors: int | None = None
    max_frames: int | None = None
    max_seconds: float | None = None
    target_fer: float | None = None


class Asked(NamedTuple):
    limits: Limits = Limits()
    chosen: Sequence[float] | None = None  # The points that get the limits. None is all.
    added: Sequence[float] = ()

    @property
    def named(self) -> list[float]:
        return [*(self.chosen or ()), *self.added]


class TopUp(NamedTuple):
    scenario: Scenario
    progress: dict[float, Progress]  # Of each of its points, ready to go on.
    gaining: list[float]  # The points that get more than they would have had.
    first_run: list[float]  # Those of them that were named, and had no frames to show.
    retargeted: bool  # It finds its own points, and now the SNR for a lower target.

    @property
    def is_worthwhile(self) -> bool:
        return bool(self.gaining) or self.retargeted


def raised(scenario: Scenario, points: Points, asked: Asked) -> TopUp:
    """The chosen and the added points get the limits, where those are higher.

    Unless a frame budget is given, one that would keep a point from its errors is raised too.
    """
    limits, draft = asked.limits, _Draft(scenario, points)
    if unknown := [x for x in asked.chosen or () if x not in draft.reports]:
        raise refusal("points", f"{unknown[0]:g} is not one of the run's points.")
    if limits.frame_errors and scenario.importance_sampling:
        raise refusal("frame_errors", "Importance sampling takes none. Raise max_frames.")
    shared = limits if asked.chosen is None else limits._replace(frame_errors=None, max_frames=None)
    draft.raise_shared(shared)
    for x in [*(draft.reports if asked.chosen is None else asked.chosen), *asked.added]:
        errors = limits.frame_errors or 0
        draft.raise_at(x, errors, limits.max_frames or _budget(draft.reports.get(x), errors))
    return draft.finished(asked.named)


def offered(scenario: Scenario, points: Points, xs: Sequence[float]) -> TopUp:
    """Each of `xs` that has run gets more errors, and each other one is run."""
    draft = _Draft(scenario, points)
    for x in xs:
        near = _nearest(list(draft.reports.values()), x)
        if near["x"] != x:
            draft.raise_at(x, 0, int(_round_up(_DEEPER * near["frames"])))
            continue
        draft.raise_at(x, MORE * near["frame_errors"], int(_round_up((MORE + 1) * near["frames"])))
        if near["stop_reason"] == StopReason.MAX_SECONDS:
            draft.raise_shared(Limits(max_seconds=_round_up(MORE * near["seconds"])))
    return draft.finished(xs)


def raised_to(scenario: Scenario, points: Points, other: Scenario) -> TopUp:
    """It asks for all that it did, and for all the points and limits of `other`."""
    draft = _Draft(scenario, points)
    draft.raise_shared(Limits(*(getattr(other.stop, name) for name in Limits._fields)))
    draft.shared = {
        name: None if getattr(other.stop, name) is None else value  # No limit is the highest.
        for name, value in draft.shared.items()
    }
    for x in other.sweep.points or [limits.x for limits in other.stop.at or []]:
        plan = PointPlan(other, x)
        draft.raise_at(x, plan.frame_errors, plan.max_frames)
    listed = other.sweep.points if scenario.finds_points else []
    return draft.finished(sorted({*listed, *other.stop.never_skipped}))


def reopened_points(scenario: Scenario, points: Points) -> dict[float, Progress]:
    """Each point that the scenario has, ready to go on from what was done under lower limits."""
    xs = points if scenario.finds_points else scenario.sweep.points
    progress = {x: PointPlan(scenario, x).reopened(points.get(x, Progress())) for x in xs}
    return progress | steered(scenario, progress) if scenario.finds_points else progress


def rough_seconds(points: Sequence[Point], xs: Iterable[float]) -> float:
    """The CPU time that `offered` may add."""
    nearest = {x: _nearest(points, x) for x in xs}
    return sum((MORE if p["x"] == x else _DEEPER) * p["seconds"] for x, p in nearest.items())


class _Draft:
    """A scenario's limits, while they are being raised."""

    def __init__(self, scenario: Scenario, points: Points) -> None:
        self._scenario, self._points, fields = scenario, points, scenario.by_path()
        shown = shown_points(scenario, points)
        self.reports = {x: report_point(scenario, x, state) for x, state in shown.items()}
        self.shared: dict[str, Any] = {
            name: fields[f"stop.{name}"] for name in Limits._fields if f"stop.{name}" in fields
        }
        given = {limits["x"]: limits for limits in fields.get("stop.at", [])}
        xs = scenario.sweep.points or sorted({*shown, *given})
        self._raised_a_point = False
        self._limits_at = {x: given.get(x, {"x": x}) for x in xs}

    def raise_shared(self, limits: Limits) -> None:
        for name, now in self.shared.items():
            if value := getattr(limits, name):
                self.shared[name] = (min if name == "target_fer" else max)(now, value)

    def raise_at(self, x: float, errors: int, frames: int) -> None:
        limits = self._limits_at.setdefault(x, {"x": x})
        for name, value in zip(_COUNTS, (errors, frames), strict=True):
            if name in self.shared:
                now = limits.get(name, self.shared[name])
                limits[name] = min(max(now, value), LARGEST_COUNT)
                self._raised_a_point |= value > now

    def finished(self, named: Sequence[float]) -> TopUp:
        scenario = self._written(named)
        progress = reopened_points(scenario, self._points)
        for x in beyond_target(scenario, progress, so_far=True):
            progress[x].stop_reason = StopReason.SKIPPED
        gaining = [x for x in progress if self._gains(scenario, x, progress[x], x in named)]
        shown = {x for x, report in self.reports.items() if report["frames"]}
        first_run = [x for x in gaining if x in named and x not in shown]
        lowered = scenario.stop.target_fer != self._scenario.stop.target_fer
        return TopUp(scenario, progress, gaining, first_run, lowered and scenario.finds_points)

    def _written(self, named: Sequence[float]) -> Scenario:
        if self.shared.get("target_fer"):
            # More errors narrow a point's interval, so that it may come to end the curve.
            ended = [x for x, state in self._points.items() if state.stop_reason in _FINISHED]
            for x in [*named] if self._only_goes_further() else [*ended, *named]:
                self._limits_at[x]["always"] = True
        # A point keeps limits of its own only where they differ from the shared ones.
        differing = [
            {name: value for name, value in limits.items() if value != self.shared.get(name)}
            for limits in self._limits_at.values()
        ]
        changes = {f"stop.{name}": value for name, value in self.shared.items()}
        changes["stop.at"] = [limits for limits in differing if len(limits) > 1] or None
        points = {} if self._scenario.finds_points else {"sweep.values": list(self._limits_at)}
        return revised(self._scenario, changes | points)

    def _only_goes_further(self) -> bool:
        """Whether a run that finds its own points is sure to choose all its present ones again."""
        stop = self._scenario.stop
        if not self._scenario.finds_points or (stop.target_fer or 0) > KNEE_FER:
            return False
        kept = all(getattr(stop, n) == v for n, v in self.shared.items() if n != "target_fer")
        return kept and not self._raised_a_point

    def _gains(self, scenario: Scenario, x: float, after: Progress, named: bool) -> bool:
        if after.stop_reason in LEFT_OUT:
            return False
        if x not in self._points or self._points[x].stop_reason in LEFT_OUT:
            return True
        resumed = named and self._points[x].stop_reason == StopReason.CANCELLED
        changed = _terms(scenario, x) != _terms(self._scenario, x)
        return not after.stop_reason and (resumed or changed)


def _terms(scenario: Scenario, x: float) -> tuple[Any, ...]:
    """All that decides how far a point gets."""
    plan, stop = PointPlan(scenario, x), scenario.stop
    target = None if x in stop.never_skipped else stop.target_fer
    return plan.frame_errors, plan.max_frames, stop.max_seconds, target


def _budget(point: Point | None, errors: int) -> int:
    """Enough frames for that many errors, if the point's counts so far can tell. Otherwise 0."""
    if not point or errors <= point["frame_errors"]:
        return 0
    if point["stop_reason"] == StopReason.FRAME_ERRORS or (
        errors <= MAX_GROWTH * point["frame_errors"]
    ):
        return int(_round_up(2 * errors / lower_limit(point, "fer")))
    return 0


def _round_up(value: float) -> float:
    """To two digits, as a person would write a limit."""
    return float(Context(prec=2, rounding=ROUND_CEILING).create_decimal(repr(value)))


def _nearest(points: Sequence[Point], x: float) -> Point:
    return min(points, key=lambda point: (not point["frames"], abs(point["x"] - x)))
