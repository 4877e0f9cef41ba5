"""Choosing the next batch, and taking a lease on it."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from django.db import transaction
from django.db.models import Count, OuterRef, Q, QuerySet, Subquery
from django.db.models.functions import Coalesce, Now

from polarweb.runs.lifecycle import fail_run, lock_run
from polarweb.runs.models import ACTIVE, LEASE, Batch, Point, Run, State
from simcore.engine.plan import PointPlan, StopReason
from simcore.interface import Code, Tally
from simcore.systems import all_systems


class Unwanted(Exception):
    """The batch in hand is gone, as after a cancel."""


@dataclass
class Watch:
    """What the work on a batch and the pulse's thread tell each other."""

    share: float = 0.0
    history: Sequence[float] = ()
    unwanted: bool = False

    def report(self, share: float, history: Sequence[float] = ()) -> None:
        self.share, self.history = share, history
        if self.unwanted:
            raise Unwanted


@dataclass(frozen=True)
class Claim:
    run_id: int
    batch_id: int
    plan: PointPlan
    code: Code | None  # None if the batch is to design it.
    chunks: range
    earlier: Tally
    watch: Watch = field(default_factory=Watch)


def waiting_points() -> QuerySet[Point]:
    """Those for which this process would give the counts that their run began with."""
    versions = Q()
    for system in all_systems().values():
        versions |= Q(run__system=system.name, run__results_version=system.results_version)
    return Point.objects.filter(
        versions, wants_work=True, run__state__in=ACTIVE, run__queue__paused=False
    )


def claim(worker: str) -> Claim | None:
    # Ranking takes no lock. Skipping locked rows would report no work while one busy run has some.
    while best := _ranked().values_list("run", "pk").first():
        with transaction.atomic():
            run = lock_run(best[0])
            point = waiting_points().select_related("design").filter(pk=best[1]).first()
            if point and (claimed := _claim_from(run, point, worker)):
                return claimed
    return None


def _ranked() -> QuerySet[Point]:
    leases = Batch.objects.filter(point__run__owner=OuterRef("run__owner"), expires__isnull=False)
    held = leases.values("point__run__owner").annotate(count=Count("pk")).values("count")
    return waiting_points().order_by(
        "-run__queue__priority",
        "-run__priority",
        Coalesce(Subquery(held), 0),
        "spent",
        "next_issue",
        "-run",
        "x",
    )


def _claim_from(run: Run, point: Point, worker: str) -> Claim | None:
    try:
        plan = PointPlan(run.scenario, point.x)
    except Exception as error:  # Left in the queue, it would block every run behind it.
        fail_run(run, point.x, error)
        return None
    freed = point.batches.filter(expires=None, tallies__isnull=True).order_by("first_chunk")
    batch = freed.first() or _new_batch(run, point, plan)
    if batch:
        batch.worker, batch.expires = worker, Now() + LEASE
        batch.save()
    point.wants_work = freed.exists() or bool(batch and _has_more(run, point, plan))
    point.save(update_fields=["wants_work", "next_issue"])
    if batch is None:
        return None
    if run.state == State.QUEUED:
        Run.objects.filter(pk=run.pk).update(state=State.RUNNING)
    return Claim(run.pk, batch.pk, plan, point.design.code, batch.chunks, point.folded)


def _has_more(run: Run, point: Point, plan: PointPlan) -> bool:
    frames = not run.design_only and bool(plan.next_batch(point.progress))
    return point.design.code is not None and (frames or _lacks_description(point))


def _lacks_description(point: Point) -> bool:
    return point.summary is None and not point.batches.filter(first_chunk=Batch.DESCRIBE).exists()


def _new_batch(run: Run, point: Point, plan: PointPlan) -> Batch | None:
    """A point's design comes first, then its first frames, its description and the other frames."""
    if point.stop_reason == StopReason.SKIPPED:
        return None
    if point.design.code is None:
        under_way = Batch.objects.filter(point__design=point.design).exists()
        return None if under_way else Batch(point=point, first_chunk=Batch.DESIGN, count=0)
    if (run.design_only or point.next_issue or point.stop_reason) and _lacks_description(point):
        return Batch(point=point, first_chunk=Batch.DESCRIBE, count=0)
    sharing = point.batches.filter(expires__isnull=False).count() + 1
    if run.design_only or not (chunks := plan.next_batch(point.progress, sharing)):
        return None
    point.next_issue = chunks.stop
    return Batch(point=point, first_chunk=chunks.start, count=len(chunks))
