"""A run's results, as pages and the API read them."""

from functools import cached_property
from typing import Any

from polarweb.runs.models import OPEN_REASONS, Batch, Run
from polarweb.runs.waiting import Waiting
from simcore.engine.plan import PointPlan
from simcore.engine.report import report_point
from simcore.interface import Axis, Fact
from simcore.systems import system_of


class Curve:
    def __init__(self, run: Run) -> None:
        self.run, self.scenario = run, run.scenario
        self.system = system_of(self.scenario)
        self.stored = list(run.points.all())

    @cached_property
    def points(self) -> list[dict[str, Any]]:
        return [report_point(self.scenario, point.x, point.progress) for point in self.stored]

    @cached_property
    def axes(self) -> dict[str, Axis]:
        """Every axis that this curve can be drawn on, by quantity."""
        return {axis.quantity: axis for axis in self.system.axes(self.run.designed).values()}

    @cached_property
    def own_axis(self) -> Axis:
        return self.system.axes(self.run.designed)[self.scenario.sweep.axis]

    @cached_property
    def facts(self) -> dict[str, Fact]:
        return self.system.facts(self.run.designed)

    def shift(self, axis: Axis) -> float:
        """What to add to a sweep value to have it as `axis`'s quantity."""
        return self.axes[axis.quantity].offset_db - self.own_axis.offset_db

    def points_on(self, axis: Axis) -> list[dict[str, Any]]:
        """Rising, and each with the short keys of its design."""
        moved = (
            point | {"x": point["x"] + self.shift(axis), "design": stored.summary or {}}
            for point, stored in zip(self.points, self.stored, strict=True)
        )
        return sorted(moved, key=lambda point: point["x"])

    @property
    def points_ended(self) -> int:
        if self.run.design_only:
            return sum(point.summary is not None for point in self.stored)
        return sum(point.stop_reason not in OPEN_REASONS for point in self.stored)

    @property
    def share_done(self) -> float:
        if self.run.design_only:  # Building the code counts for as much as describing one point.
            built = 1.0 if self.points_ended else self.designing.share
            return (built + self.points_ended) / (1 + len(self.stored))
        shares = [PointPlan(self.scenario, p.x).share_done(p.progress) for p in self.stored]
        return sum(shares) / len(shares)

    @property
    def delay(self) -> str:
        """Why an active run shows no progress, or nothing."""
        if not self.run.active:
            return ""
        if reason := Waiting().reason(self.run):
            return reason
        if self.points_ended or any(point["frames"] for point in self.points):
            return ""
        if self.designing.share:
            return f"Designing: {100 * self.designing.share:.0f} % done."
        return "Designing and compiling. Only the first run of a kind compiles, in under a minute."

    @cached_property
    def designing(self) -> Batch:
        """The batch that is furthest through a design, or a blank one."""
        under_way = Batch.objects.filter(point__run=self.run, first_chunk=Batch.DESIGN)
        return under_way.order_by("-share").first() or Batch()

    def result(self) -> dict[str, Any]:
        return {
            "status": self.run.state,
            "scenario": self.scenario.to_dict(),
            "points": self.points,
        }
