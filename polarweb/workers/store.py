"""Taking in a batch's outcome. It counts once, even if its lease ran out or it comes twice."""

from typing import Any

from django.db import transaction
from django.db.models import F
from django.db.models.functions import Now
from django.utils import timezone

from polarweb.runs.lifecycle import fail_run, settle_run
from polarweb.runs.models import Batch, Description, Design, Point, Run, Usage
from polarweb.runs.states import lock_run
from polarweb.workers.claim import LeasedBatch
from simcore.engine.plan import PointPlan
from simcore.engine.report import short_keys
from simcore.interface import Code, Tally
from simcore.systems import system_of


@transaction.atomic
def store_code(claimed: LeasedBatch, code: Code) -> None:
    if found := _lock(claimed):
        run, batch = found
        if settled := system_of(run.scenario).settled(run.scenario, code):
            run.settled = settled
            run.note_facts()
            run.save(update_fields=["settled", "facts"])
        Design.objects.filter(pk=batch.point.design_id).update(code=code)
        Point.objects.filter(design=batch.point.design_id).update(wants_work=True)
        batch.delete()
        _charge(run, claimed.monitor.seconds)


@transaction.atomic
def store_description(claimed: LeasedBatch, keys: dict[str, Any]) -> None:
    if found := _lock(claimed):
        run, batch = found
        code = claimed.code or {}
        content = {name: value for name, value in keys.items() if code.get(name, ...) != value}
        Description.objects.update_or_create(point=batch.point, defaults={"content": content})
        Point.objects.filter(pk=batch.point_id).update(summary=short_keys(keys))
        batch.delete()
        if batch.point.stop_reason or run.design_only:
            settle_run(run)
        _charge(run, claimed.monitor.seconds)


@transaction.atomic
def store_tallies(claimed: LeasedBatch, tallies: list[Tally]) -> None:
    if not (found := _lock(claimed)):
        return
    run, batch = found
    batch.tallies, batch.expires = tallies, None
    batch.save(update_fields=["tallies", "expires"])
    point, seconds = batch.point, sum(tally["seconds"] for tally in tallies)
    point.spent += seconds
    looking = claimed.plan.is_looking(point.progress)
    _fold(point, claimed.plan)
    point.wants_work = True
    point.save()
    if point.stop_reason or looking:
        settle_run(run)
    _charge(run, seconds)


@transaction.atomic
def store_failure(claimed: LeasedBatch, error: Exception) -> None:
    if found := _lock(claimed):
        fail_run(found[0], claimed.plan.x, error)


def _charge(locked: Run, seconds: float) -> None:
    """Call this last: all of a member's runs share the row that it writes."""
    Run.objects.filter(pk=locked.pk).update(spent=F("spent") + seconds, served=Now())
    today: dict[str, Any] = {"member_id": locked.owner_id, "day": timezone.localdate()}
    row = Usage.objects.filter(**today)
    if not row.update(seconds=F("seconds") + seconds):
        Usage.objects.get_or_create(**today)
        row.update(seconds=F("seconds") + seconds)


def _lock(claimed: LeasedBatch) -> tuple[Run, Batch] | None:
    """None if the batch is no longer wanted."""
    try:
        run = lock_run(claimed.run_id)
        return run, Batch.objects.select_related("point").get(
            pk=claimed.batch_id, tallies__isnull=True
        )
    except (Run.DoesNotExist, Batch.DoesNotExist):
        return None


def _fold(point: Point, plan: PointPlan) -> None:
    progress = point.progress
    for batch in point.batches.filter(tallies__isnull=False).order_by("first_chunk"):
        if batch.first_chunk != progress.next_fold:
            break
        plan.fold(progress, batch.tallies or [])
        batch.delete()
    point.progress = progress
