"""Taking a lease on the next batch."""

import random
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field

from django.db import transaction
from django.db.models.functions import Now

from polarweb.runs.lifecycle import end_run, fail_run
from polarweb.runs.models import LEASE, Batch, MemberLimit, Point, Run, State
from polarweb.runs.states import Step, lock_run, take_step
from polarweb.runs.waiting import leases_by_owner
from polarweb.workers.monitor import BatchMonitor
from polarweb.workers.ranking import ranked_points, waiting_points
from simcore.engine.plan import LEFT_OUT, PointPlan
from simcore.engine.report import beyond_target
from simcore.interface import Code, Tally

_CANDIDATES = 32


@dataclass(frozen=True)
class LeasedBatch:
    run_id: int
    batch_id: int
    kind: str
    plan: PointPlan
    code: Code | None  # None if the batch is to design it.
    chunks: range
    earlier: Tally
    monitor: BatchMonitor = field(default_factory=BatchMonitor)


def claim(worker: str, queues: Sequence[str] = ()) -> LeasedBatch | None:
    # Ranking takes no lock. Skipping locked rows would report no work while one busy run has some.
    while candidates := _candidates(worker, queues):
        for run_id, point_id in candidates:
            with suppress(Run.DoesNotExist), transaction.atomic():
                run, waiting = lock_run(run_id), waiting_points(queues).select_related("design")
                point = waiting.filter(pk=point_id).first()
                if point is None:  # A rival took it.
                    continue
                if _is_within_limit(run) and (claimed := _claim_from(run, point, worker)):
                    return claimed
                break
    return None


def _candidates(worker: str, queues: Sequence[str]) -> list[tuple[int, int]]:
    """The best point, then others of its priority in any order, so that rivals for it scatter."""
    columns = "run", "pk", "run__queue__priority", "run__priority"
    rows = list(ranked_points(worker, queues).values_list(*columns)[:_CANDIDATES])
    equals = [row for row in rows[1:] if row[2:] == rows[0][2:]]
    return [row[:2] for row in rows[:1] + random.sample(equals, len(equals))]


def _is_within_limit(locked: Run) -> bool:
    """The limit's row is locked too, or claims on two of a member's runs could both pass."""
    limits = MemberLimit.objects.select_for_update().filter(member=locked.owner_id)
    most = limits.values_list("most_workers", flat=True).first()
    return not most or leases_by_owner()[locked.owner_id] < most


def _claim_from(run: Run, point: Point, worker: str) -> LeasedBatch | None:
    try:
        plan, current = PointPlan(run.scenario, point.x), run.current
    except Exception as error:  # Left in the queue, it would block every run behind it.
        fail_run(run, point.x, error)
        return None
    if not current:  # Only its scenario shows that a correction reached it.
        end_run(run, State.FAILED, "It began under a version whose counts differ.")
        return None
    freed = point.batches.filter(expires=None, tallies__isnull=True)
    # A description has no chunks, so it comes before any frames.
    batch = freed.order_by("first_chunk", "count").first() or _new_batch(run, point, plan)
    if batch:
        batch.worker, batch.expires = worker, Now() + LEASE
        batch.save()
    point.wants_work = freed.exists() or bool(batch and _has_more(run, point, plan))
    point.save(update_fields=["wants_work", "next_issue"])
    if batch is None:
        return None
    take_step(Step.SERVE, [run], served=Now())
    return LeasedBatch(
        run.pk, batch.pk, batch.kind, plan, point.design.code, batch.chunks, point.folded
    )


def _has_more(run: Run, point: Point, plan: PointPlan) -> bool:
    frames = not run.design_only and bool(plan.next_batch(point.progress))
    return point.design.code is not None and (frames or _lacks_description(point))


def _lacks_description(point: Point) -> bool:
    return point.summary is None and not point.batches.filter(kind=Batch.Kind.DESCRIBE).exists()


def _new_batch(run: Run, point: Point, plan: PointPlan) -> Batch | None:
    """A point's design comes first, then its first frames, its description and the other frames."""
    if point.stop_reason in LEFT_OUT:
        return None
    if point.design.code is None:
        under_way = Batch.objects.filter(point__design=point.design).exists()
        return None if under_way else Batch(point=point, kind=Batch.Kind.DESIGN)
    begun = point.next_issue and not plan.is_looking(point.progress)
    if (run.design_only or begun or point.stop_reason) and _lacks_description(point):
        return Batch(point=point, kind=Batch.Kind.DESCRIBE)
    if _is_likely_skipped(run, point):
        return None
    sharing = point.batches.filter(expires__isnull=False).count() + 1
    if run.design_only or not (chunks := plan.next_batch(point.progress, sharing)):
        return None
    point.next_issue = chunks.stop
    return Batch(point=point, first_chunk=chunks.start, count=len(chunks))


def _is_likely_skipped(run: Run, point: Point) -> bool:
    """Such a point waits until another ends, when `settle_run` skips it or offers it again."""
    if run.scenario.stop.target_fer is None or run.scenario.finds_points or not point.folded:
        return False
    progress = {other.x: other.progress for other in run.points.defer("summary")}
    return point.x in beyond_target(run.scenario, progress, so_far=True)
