"""Keeping a lease, and taking back those of workers that are gone."""

from contextlib import suppress

from django.db import transaction
from django.db.models import QuerySet
from django.db.models.functions import Now

from polarweb.runs.lifecycle import end_run, lock_run
from polarweb.runs.models import LEASE, Batch, Point, Run, State, Worker

MOST_TRIES = 3


def extend_lease(batch_id: int, worker: str, **progress: object) -> bool:
    """False if the batch is gone. One whose lease was lost may still be stored."""
    batch = Batch.objects.filter(pk=batch_id)
    held = batch.filter(worker=worker, expires__isnull=False)
    return bool(held.update(expires=Now() + LEASE, **progress)) or batch.exists()


def free_expired_leases() -> None:
    _free(Batch.objects.filter(expires__lt=Now()), blame_batch=True)


def forget_node(node: str) -> None:
    """For a node that starts or stops: its batches need not wait for their leases to run out."""
    held = Batch.objects.filter(worker__startswith=f"{node}/", expires__isnull=False)
    _free(held, blame_batch=False)
    Worker.objects.filter(node=node).delete()


def _free(batches: QuerySet[Batch], *, blame_batch: bool) -> None:
    for batch_id, run_id in list(batches.values_list("pk", "point__run")):
        with suppress(Run.DoesNotExist, Batch.DoesNotExist), transaction.atomic():
            run = lock_run(run_id)
            batch = batches.get(pk=batch_id)  # It may have been stored or extended meanwhile.
            batch.worker, batch.expires = "", None
            batch.tries = batch.tries + 1 if blame_batch else 0
            batch.save()
            Point.objects.filter(pk=batch.point_id).update(wants_work=True)
            if batch.tries >= MOST_TRIES:
                cause = f"At {batch.point.x:g} dB: a worker died {MOST_TRIES} times on one batch."
                end_run(run, State.FAILED, f"{cause} It may have run out of memory.")
