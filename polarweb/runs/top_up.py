"""Asking a run for more, while it keeps its finished work."""

from django.db import transaction

from polarweb.runs.curves import Curve
from polarweb.runs.lifecycle import add_points, lock_run, settle_run
from polarweb.runs.models import Batch, Point, Run, State
from polarweb.runs.wake import wake_idle_workers
from simcore.engine.plan import PointPlan
from simcore.engine.top_up import topped_up
from simcore.scenario.errors import refusal
from simcore.scenario.model import Scenario


@transaction.atomic
def top_up_run(run: Run, xs: list[float]) -> None:
    """Run each of `xs` that is missing, and give each other one more errors.

    A run that is not done is left alone, so that a second click asks for nothing more.
    """
    curve = Curve(lock_run(run.pk))
    if not curve.run.current:
        raise refusal("", "It ran under a version whose counts differ. Copy it to run it anew.")
    if curve.run.state == State.DONE and not curve.run.design_only:
        extend_run(curve.run, topped_up(curve.scenario, curve.points, xs))


def extend_run(locked: Run, scenario: Scenario) -> None:
    """`scenario` has the run's points and perhaps more, and no lower limit.

    The run ends with the counts that a fresh run of it would have.
    """
    added = [x for x in scenario.sweep.points if x not in locked.scenario.sweep.points]
    locked.define(scenario)
    locked.state, locked.ended = State.QUEUED, None
    locked.save()
    Batch.objects.filter(point__run=locked).delete()
    for point in locked.points.all():
        _reopen(point, PointPlan(scenario, point.x))
    add_points(locked, added)
    settle_run(locked)
    wake_idle_workers()


def _reopen(point: Point, plan: PointPlan) -> None:
    progress = point.progress
    if progress.total.get("frames", 0) < plan.max_frames:
        progress.tail = {}  # It was cut short by the old budget.
    progress.stop_reason, progress.next_issue = plan.stop_reason(progress.total), progress.next_fold
    point.progress, point.wants_work = progress, True
    point.save()
