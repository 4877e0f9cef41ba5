"""Deleting, which only hides, and undoing it."""

from typing import Any

from django.db import transaction
from django.db.models import QuerySet
from django.utils import timezone

from polarweb.accounts.models import User
from polarweb.compare.models import SavedComparison
from polarweb.runs.controls import cancel_run
from polarweb.runs.models import UNFINISHED, AuditEvent, Grid, Owned, Run, SavedScenario

KINDS: dict[str, Any] = {
    "run": Run,
    "grid": Grid,
    "scenario": SavedScenario,
    "comparison": SavedComparison,
}


@transaction.atomic
def delete_work(work: Owned, *, by: User) -> None:
    """Unfinished runs are cancelled. They keep their points, and can be resumed once restored."""
    now, runs = timezone.now(), _runs_of(work).filter(deleted=None)
    for run in runs.filter(state__in=UNFINISHED).order_by("pk"):
        cancel_run(run, by=by)
    runs.update(deleted=now)
    work.deleted = now
    work.save(update_fields=["deleted"])
    AuditEvent.record(by, "deleted", work)


@transaction.atomic
def restore_work(work: Owned, *, by: User) -> None:
    _runs_of(work).filter(deleted=work.deleted).update(deleted=None)
    if isinstance(work, Run):
        Grid.objects.filter(pk=work.grid_id or 0).update(deleted=None)
    work.deleted = None
    work.save(update_fields=["deleted"])
    AuditEvent.record(by, "restored", work)


def _runs_of(work: Owned) -> QuerySet[Run]:
    if isinstance(work, Grid):
        return work.runs.filter(copy_of=None)
    return Run.objects.filter(pk=work.pk) if isinstance(work, Run) else Run.objects.none()
