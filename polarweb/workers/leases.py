"""Keeping a lease, and taking back those of workers that are gone."""

import os
from contextlib import suppress

from django.db import transaction
from django.db.models import Q, QuerySet
from django.db.models.functions import Now

from polarweb.runs.lifecycle import end_run
from polarweb.runs.models import LEASE, Batch, Point, Run, State, Worker
from polarweb.runs.states import lock_run

MAX_TRIES = 3
_FORGET_AFTER = 360 * LEASE


def extend_lease(batch_id: int, worker: str, **progress: object) -> bool:
    """False if the batch is gone. One whose lease was lost may still be stored."""
    batch = Batch.objects.filter(pk=batch_id)
    held = batch.filter(worker=worker, expires__isnull=False)
    return bool(held.update(expires=Now() + LEASE, **progress)) or batch.exists()


def give_up_lease(batch_id: int, worker: str) -> None:
    _free(Batch.objects.filter(pk=batch_id, worker=worker), blame_batch=False)


def free_expired_leases() -> None:
    _free(Batch.objects.filter(expires__lt=Now()), blame_batch=True)


def tidy_up(node: str) -> None:
    """What each node does every few seconds, whether or not it has workers."""
    names = Worker.objects.filter(node=node).values_list("name", flat=True)
    dead = [name for name in names if not _is_running(int(name.rpartition("/")[2]))]
    _free(Batch.objects.filter(worker__in=dead, expires__isnull=False), blame_batch=True)
    free_expired_leases()
    # Looking first keeps an idle site from writing.
    gone = Worker.objects.filter(Q(name__in=dead) | Q(seen__lt=Now() - _FORGET_AFTER))
    if gone.exists():
        gone.delete()
    _requeue(Run.objects.filter(served__lt=Now() - LEASE))


def forget_process(worker: str) -> None:
    """For one that was ended on purpose. A batch that it had only just taken is not to blame."""
    _free(Batch.objects.filter(worker=worker, expires__isnull=False), blame_batch=False)
    Worker.objects.filter(name=worker).delete()


def forget_node(node: str) -> None:
    """For a node that starts or stops: its batches need not wait for their leases to run out."""
    held = Batch.objects.filter(worker__startswith=f"{node}/", expires__isnull=False)
    _free(held, blame_batch=False)
    Worker.objects.filter(node=node).delete()
    if not Worker.objects.alive().exists():
        _requeue(Run.objects.all())


def _requeue(runs: QuerySet[Run]) -> None:
    """Of these, no run stays "running" that no worker holds."""
    held = Batch.objects.filter(expires__isnull=False).values("point__run")
    unserved = runs.filter(state=State.RUNNING).exclude(pk__in=held)
    for run_id in list(unserved.values_list("pk", flat=True)):  # One lock at a time.
        unserved.filter(pk=run_id).update(state=State.QUEUED)


def _is_running(pid: int) -> bool:
    try:
        os.kill(pid, 0)
    except OSError:
        return False
    return True


def _free(batches: QuerySet[Batch], *, blame_batch: bool) -> None:
    for batch_id, run_id in list(batches.values_list("pk", "point__run")):
        with suppress(Run.DoesNotExist, Batch.DoesNotExist), transaction.atomic():
            run = lock_run(run_id)
            batch = batches.get(pk=batch_id)  # It may have been stored or extended meanwhile.
            batch.worker, batch.expires = "", None
            batch.tries = batch.tries + 1 if blame_batch else 0
            batch.save()
            Point.objects.filter(pk=batch.point_id).update(wants_work=True)
            if batch.tries >= MAX_TRIES:
                cause = f"At {batch.point.x:g} dB: a worker died {MAX_TRIES} times on one batch."
                end_run(run, State.FAILED, f"{cause} It crashed, or ran out of memory.")
