"""A scenario that asks for more at some points. Its counts go on from those of the original."""

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

from simcore.engine.plan import PointPlan, StopReason
from simcore.interface import Point
from simcore.loading import parse_scenario
from simcore.scenario.errors import refusal
from simcore.scenario.fields import nest
from simcore.scenario.model import LARGEST_COUNT, Scenario

MORE = 4  # Times the errors, which halves a point's interval.
_DEEPER = 10  # A new point may take this many times the frames of its neighbour.


class Limits(NamedTuple):
    """Each that is None stays as it is."""

    frame_errors: int | None = None
    max_frames: int | None = None
    max_seconds: float | None = None
    target_fer: float | None = None


def topped_up(scenario: Scenario, points: Sequence[Point], xs: Iterable[float]) -> Scenario:
    """Each of `xs` that has run gets more errors, and each other one is run.

    Args:
        points: the reports of the scenario's points so far.
    """
    fields, known = scenario.by_path(), {point["x"]: point for point in points}
    for x in xs:
        plan, point = PointPlan(scenario, x), known.get(x, {"frames": 0, "frame_errors": 0})
        frames = (MORE + 1) * point["frames"] or _DEEPER * _nearest(points, x)["frames"]
        _raise_at(fields, plan, MORE * point["frame_errors"], frames)
        if point.get("stop_reason") == StopReason.MAX_SECONDS:
            fields["stop.max_seconds"] = MORE * point["seconds"]
        _keep_from_skipping(fields, points, x)
    return parse_scenario(nest(fields))


def raised(
    scenario: Scenario,
    points: Sequence[Point],
    limits: Limits,
    chosen: Sequence[float] | None = None,
    added: Sequence[float] = (),
) -> Scenario:
    """The `chosen` points, or all, and the `added` ones get these limits where they are higher.

    Unless a frame budget is given, one that would keep a point from its errors is raised too.
    """
    fields, known = scenario.by_path(), {point["x"]: point for point in points}
    if unknown := [x for x in chosen or () if x not in known]:
        raise refusal("points", f"{unknown[0]:g} is not one of the run's points.")
    if limits.frame_errors and scenario.weighted:
        raise refusal("frame_errors", "Importance sampling takes none. Raise max_frames.")
    _raise_shared(fields, limits, everywhere=chosen is None)
    for x in [*(known if chosen is None else chosen), *added]:
        errors, frames, point = limits.frame_errors or 0, limits.max_frames or 0, known.get(x, {})
        if not frames and point.get("stop_reason") == StopReason.FRAME_ERRORS:
            frames = 2 * errors * point["frames"] // point["frame_errors"]
        _raise_at(fields, PointPlan(scenario, x), errors, frames)
    for x in [*(chosen or ()), *added]:
        _keep_from_skipping(fields, points, x)
    return parse_scenario(nest(fields))


def _raise_shared(fields: dict[str, Any], limits: Limits, *, everywhere: bool) -> None:
    counts = ("frame_errors", "max_frames") if everywhere else ()
    for name in (*counts, "max_seconds", "target_fer"):
        if (value := getattr(limits, name)) and (path := f"stop.{name}") in fields:
            fields[path] = (min if name == "target_fer" else max)(fields[path], value)


def _raise_at(fields: dict[str, Any], plan: PointPlan, errors: int, frames: int) -> None:
    """A point keeps limits of its own only where they differ from the shared ones."""
    wanted = {
        "frame_errors": max(plan.frame_errors, errors),
        "max_frames": max(plan.max_frames, frames),
    }
    own = {n: min(v, LARGEST_COUNT) for n, v in wanted.items() if v != fields.get(f"stop.{n}", v)}
    by_x = {limits["x"]: limits for limits in fields.pop("stop.at", [])} | {
        plan.x: {"x": plan.x} | own
    }
    if kept := [limits for limits in by_x.values() if len(limits) > 1]:
        fields["stop.at"] = kept
    if plan.x not in fields["sweep.values"]:
        fields["sweep.values"] = [*fields["sweep.values"], plan.x]


def _keep_from_skipping(fields: dict[str, Any], points: Sequence[Point], x: float) -> None:
    """No earlier point may end the curve before this one, as far as its counts so far tell."""
    if "stop.target_fer" in fields:
        earlier = [
            p["fer_low"] or p["fer_high"] / _DEEPER for p in points if p["x"] < x and p["frames"]
        ]
        fields["stop.target_fer"] = min([fields["stop.target_fer"], *earlier])


def rough_seconds(points: Sequence[Point], xs: Iterable[float]) -> float:
    """The CPU time that `topped_up` may add."""
    nearest = {x: _nearest(points, x) for x in xs}
    return sum((MORE if p["x"] == x else _DEEPER) * p["seconds"] for x, p in nearest.items())


def _nearest(points: Sequence[Point], x: float) -> Point:
    return min(points, key=lambda point: (not point["frames"], abs(point["x"] - x)))
