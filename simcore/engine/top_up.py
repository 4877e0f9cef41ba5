"""A scenario that asks for more at some points. Its counts go on from those of the original."""

from collections.abc import Iterable, Sequence

from simcore.engine.plan import PointPlan, StopReason
from simcore.interface import Point
from simcore.loading import parse_scenario
from simcore.scenario.fields import nest
from simcore.scenario.model import LARGEST_COUNT, Scenario

MORE = 4  # Times the errors, which halves a point's interval.
_DEEPER = 10  # A new point may take this many times the frames of its neighbour.


def topped_up(scenario: Scenario, points: Sequence[Point], xs: Iterable[float]) -> Scenario:
    """Each of `xs` that has run gets more errors, and each other one is run.

    Args:
        points: the reports of the scenario's points so far.
    """
    fields, known = scenario.by_path(), {point["x"]: point for point in points}
    limits = {own["x"]: own for own in fields.get("stop.at", [])}
    for x in xs:
        plan, point = PointPlan(scenario, x), known.get(x, {"frames": 0, "frame_errors": 0})
        frames = (MORE + 1) * point["frames"] or _DEEPER * _nearest(points, x)["frames"]
        limits[x] = {
            "x": x,
            "frame_errors": min(
                max(plan.frame_errors, MORE * point["frame_errors"]), LARGEST_COUNT
            ),
            "max_frames": min(max(plan.max_frames, frames), LARGEST_COUNT),
        }
        if x not in fields["sweep.values"]:
            fields["sweep.values"] = [*fields["sweep.values"], x]
        if point.get("stop_reason") == StopReason.MAX_SECONDS:
            fields["stop.max_seconds"] = MORE * point["seconds"]
        if "stop.target_fer" in fields:  # No earlier point may end the curve before this one.
            earlier = [p["fer_high"] for p in points if p["x"] < x and p["frames"]]
            fields["stop.target_fer"] = min([fields["stop.target_fer"], *earlier])
    return parse_scenario(nest(fields | {"stop.at": list(limits.values())}))


def rough_seconds(points: Sequence[Point], xs: Iterable[float]) -> float:
    """The CPU time that `topped_up` may add."""
    nearest = {x: _nearest(points, x) for x in xs}
    return sum((MORE if p["x"] == x else _DEEPER) * p["seconds"] for x, p in nearest.items())


def _nearest(points: Sequence[Point], x: float) -> Point:
    return min(points, key=lambda point: (not point["frames"], abs(point["x"] - x)))
