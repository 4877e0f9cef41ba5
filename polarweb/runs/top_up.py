"""Asking a run for more, while it keeps its finished work."""

from collections.abc import Sequence

from django.db import transaction

from polarweb.accounts.models import User
from polarweb.refused import Refused
from polarweb.runs.curves import Curve
from polarweb.runs.lifecycle import add_points, admit, lock_run, settle_run
from polarweb.runs.models import UNFINISHED, AuditEvent, Batch, Run, State
from polarweb.runs.wake import wake_idle_workers
from simcore.engine.plan import PointPlan
from simcore.engine.top_up import Limits, raised, topped_up
from simcore.scenario.model import Scenario, round_sweep_value


@transaction.atomic
def take_offer(run: Run, xs: list[float], *, by: User) -> None:
    """Run each of `xs` that is missing, and give each other one more errors.

    A run that is not done is left alone, so that a second click asks for nothing more.
    """
    curve = _locked_curve(run)
    if curve.run.state == State.DONE:
        _extend(curve.run, topped_up(curve.scenario, curve.points, xs), by)


@transaction.atomic
def top_up_run(
    run: Run,
    limits: Limits,
    chosen: Sequence[float] | None = None,
    added: Sequence[float] = (),
    *,
    by: User,
) -> bool:
    """False if it already has that much. With no points `chosen`, the limits are for all."""
    curve = _locked_curve(run)
    chosen = chosen and [*map(round_sweep_value, chosen)]
    more = raised(curve.scenario, curve.points, limits, chosen, [*map(round_sweep_value, added)])
    if changed := more.by_path() != curve.fields:
        _extend(curve.run, more, by)
    return changed


def _locked_curve(run: Run) -> Curve:
    if run.design_only:
        raise Refused(f"{run.name} only designs, so it cannot be topped up.")
    if not run.current:
        raise Refused(f"{run.name} ran under a version whose counts differ. Run it again instead.")
    return Curve(lock_run(run.pk))


def _extend(locked: Run, scenario: Scenario, by: User) -> None:
    """`scenario` has the run's points and perhaps more, and no lower limit.

    The run ends with the counts that a fresh run of it would have.
    """
    if locked.state not in UNFINISHED:
        admit(locked.owner)
        locked.state, locked.ended, locked.failure, locked.traceback = State.QUEUED, None, "", ""
    added = [x for x in scenario.sweep.points if x not in locked.scenario.sweep.points]
    locked.define(scenario)
    locked.save()
    Batch.objects.filter(point__run=locked, first_chunk__gte=0).delete()
    for point in locked.points.all():
        point.progress = PointPlan(scenario, point.x).reopened(point.progress)
        point.wants_work = True
        point.save()
    add_points(locked, added)
    settle_run(locked)
    AuditEvent.record(by, "topped up", locked)
    wake_idle_workers()
