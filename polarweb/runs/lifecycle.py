"""Starting and ending runs. Pages, the API and workers all go through these."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from traceback import format_exception
from typing import Any

from django.db import transaction
from django.db.models import Q

import simcore
from polarweb.accounts.models import User
from polarweb.common.refused import Refused
from polarweb.runs.models import (
    UNFINISHED,
    Batch,
    Design,
    MemberLimit,
    Point,
    Queue,
    Run,
    State,
)
from polarweb.runs.states import Step, take_step
from polarweb.runs.wake import wake_idle_workers
from simcore.engine.finding import first_points, steered
from simcore.engine.plan import LEFT_OUT, StopReason
from simcore.engine.report import beyond_target
from simcore.plugins.sources import plugins_of
from simcore.scenario.model import Scenario
from simcore.systems import results_version_of, system_of


def start_run(scenario: Scenario, *, by: User, design_only: bool = False, **fields: Any) -> Run:
    """`fields` are the run's own, such as `team`, where they are not the usual ones."""
    usual = {"team": fields.get("team") or by.home_team(), "queue": queue_for(by)}
    run = unsaved_run(scenario, owner=by, design_only=design_only, **usual | fields)
    with transaction.atomic():
        admit([by.pk])
        run.save()
        add_points({run: first_points(scenario)})
        wake_idle_workers()
    return run


def unsaved_run(scenario: Scenario, *, design_only: bool = False, **fields: Any) -> Run:
    if problem := scenario.why_no_design() if design_only else scenario.why_not_started():
        raise Refused(str(problem))
    run = Run(
        **fields,
        design_only=design_only or bool(scenario.why_no_frames()),
        software_version=simcore.__version__,
        results_version=results_version_of(scenario),
        plugins=plugins_of(scenario),
    )
    run.define(scenario)
    run.note_facts()
    return run


def queue_for(member: User) -> Queue:
    """The one to which a member's new runs go."""
    return Queue.objects.filter(memberlimit__member=member).first() or Queue.default()


@transaction.atomic
def admit(owner_ids: Iterable[int]) -> None:
    """Refuse unless each owner may have one more unfinished run for each time that they are named.

    Their limits stay locked to the end of the caller's transaction, so two orders cannot both pass.
    """
    wanted = Counter(owner_ids)
    limits = MemberLimit.objects.filter(member__in=wanted, most_runs__isnull=False)
    for limit in limits.select_for_update().order_by("member"):
        unfinished = Run.objects.filter(owner=limit.member_id, state__in=UNFINISHED).count()
        if (total := unfinished + wanted[limit.member_id]) > (limit.most_runs or 0):
            raise Refused(
                f"{limit.member} may have {limit.most_runs:,} unfinished runs, and this would make "
                f"{total:,}. Wait for some, cancel some, or ask an admin for more."
            )


def add_points(added: Mapping[Run, Sequence[float]]) -> None:
    """Each run's new points, with the designs that it lacks for them."""
    keys = {
        (run.pk, x): (run.pk, system_of(run.scenario).code_key(run.scenario, x))
        for run, xs in added.items()
        for x in xs
    }
    stored = Design.objects.filter(run__in={run_id for run_id, _ in keys})
    designs = {(run_id, key): pk for run_id, key, pk in stored.values_list("run", "key", "pk")}
    missing = (key for key in dict.fromkeys(keys.values()) if key not in designs)
    created = Design.objects.bulk_create(Design(run_id=run_id, key=key) for run_id, key in missing)
    designs |= {(design.run_id, design.key): design.pk for design in created}
    Point.objects.bulk_create(
        Point(run_id=run_id, x=x, design_id=designs[key]) for (run_id, x), key in keys.items()
    )


def settle_run(locked: Run) -> None:
    """Add or skip the points that the counts call for, and end the run if no work is left."""
    if locked.scenario.finds_points:
        _steer(locked)
    points, batches = locked.points.all(), Batch.objects.filter(point__run=locked)
    skipped = beyond_target(locked.scenario, {point.x: point.progress for point in points})
    points.filter(x__in=skipped).update(stop_reason=StopReason.SKIPPED, wants_work=False)
    if locked.scenario.stop.target_fer:
        points.filter(stop_reason="").update(wants_work=True)
    batches.exclude(point__stop_reason="").exclude(kind=Batch.Kind.DESCRIBE).delete()
    unfinished = Q(summary__isnull=True) | (Q() if locked.design_only else Q(stop_reason=""))
    if not points.exclude(stop_reason__in=LEFT_OUT).filter(unfinished).exists():
        end_run(locked, State.DONE)


def _steer(locked: Run) -> None:
    stored = {point.x: point for point in locked.points.defer("summary")}
    changes = steered(locked.scenario, {x: point.progress for x, point in stored.items()})
    for x in changes.keys() & stored.keys():
        stored[x].progress, stored[x].wants_work = (
            changes[x],
            changes[x].stop_reason not in LEFT_OUT,
        )
        stored[x].save()
    if added := [x for x in changes if x not in stored]:
        add_points({locked: added})


def fail_run(locked: Run, x: float, error: Exception) -> None:
    cause = f"At {x:g} dB: {type(error).__name__}: {error}"
    end_run(locked, State.FAILED, cause[:1000], "".join(format_exception(error)))


def end_run(locked: Run, state: State, failure: str = "", traceback: str = "") -> bool:
    """As done or failed. False if it had ended already."""
    step = {State.DONE: Step.FINISH, State.FAILED: Step.FAIL}[state]
    return bool(take_step(step, [locked], failure=failure, traceback=traceback))
