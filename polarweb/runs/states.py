"""The state machine of a run, and the locks under which it moves.

Locks are taken in one order: teams, scenarios and comparisons, grids, runs by number, and then
members' limits by member.
"""

from collections.abc import Iterable
from enum import Enum
from typing import Any

from django.db.models import F, QuerySet
from django.db.models.functions import Now

from polarweb.common.refused import Refused
from polarweb.runs.models import (
    ACTIVE,
    DRAFT,
    ENDED,
    OPEN_REASONS,
    UNFINISHED,
    Batch,
    Grid,
    Point,
    Run,
    State,
)
from polarweb.runs.wake import wake_idle_workers
from simcore.engine.plan import StopReason

_CLEARED = {"failure": "", "traceback": "", "stopped_by": None, "grid_resumes_to": ""}


class Step(Enum):
    """Each has the states that it leaves, and the one that it reaches."""

    START = (DRAFT,), State.QUEUED
    SERVE = ACTIVE, State.RUNNING
    PAUSE = ACTIVE, State.PAUSED
    CANCEL = UNFINISHED, State.CANCELLED
    RESUME = (State.PAUSED, State.CANCELLED, State.FAILED), State.QUEUED
    RETURN_TO_PAUSE = (State.CANCELLED,), State.PAUSED
    TOP_UP = ENDED, State.QUEUED
    FINISH = UNFINISHED, State.DONE
    FAIL = UNFINISHED, State.FAILED

    def __init__(self, sources: tuple[str, ...], target: State) -> None:
        self.sources, self.target = sources, target

    def applies_to(self, run: Run) -> bool:
        """A deleted run can only end, and a frozen copy never changes."""
        barred = run.copy_of or (run.deleted and self.target in UNFINISHED)
        return run.state in self.sources and not barred


def take_step(step: Step, locked: Iterable[Run], **fields: Any) -> list[Run]:
    """Gives the runs to which it applied. It makes a few queries, however many they are."""
    if not (moved := [run for run in locked if step.applies_to(run)]):
        return []
    ids, ends = [run.pk for run in moved], step.target in ENDED
    changes = _CLEARED | {"state": step.target, "ended": Now() if ends else None} | fields
    Run.objects.filter(pk__in=ids).update(**changes)
    if ends:
        _close_points(ids, cancelled=step is Step.CANCEL)
    elif reopened := [run.pk for run in moved if run.state in ENDED]:
        _reopen_points(reopened)
    if step.target == State.QUEUED:
        wake_idle_workers()
    for run in moved:
        run.state = step.target
    return moved


def lock_runs(runs: QuerySet[Run]) -> list[Run]:
    """Call this in a transaction before changing the runs, or their designs, points or batches."""
    # Rows that merely refer to a run need not wait for this lock.
    return list(runs.select_for_update(no_key=True, of=["self"]).order_by("pk"))


def lock_run(run_id: int) -> Run:
    """As `lock_runs`, for one that may be deleted."""
    return Run.objects.select_for_update(no_key=True).get(pk=run_id)


def lock_kept_run(run: Run) -> Run:
    """The run as it is now. It is refused if it was deleted while the order was on its way."""
    if not (locked := lock_runs(Run.objects.kept().filter(pk=run.pk))):
        raise just_deleted(run)
    return locked[0]


def lock_grid(grid_id: int | None) -> Grid | None:
    """Call this in a transaction before changing a grid's recipe, or which runs it has."""
    return Grid.objects.select_for_update(no_key=True).filter(pk=grid_id or 0).first()


def just_deleted(work: Run | Grid) -> Refused:
    return Refused(f"“{work}” has just been deleted, so nothing was changed.")


def _close_points(run_ids: list[int], *, cancelled: bool) -> None:
    points = Point.objects.filter(run__in=run_ids)
    if cancelled:
        points.filter(stop_reason="").update(stop_reason=StopReason.CANCELLED, wants_work=False)
    points.filter(wants_work=True).update(wants_work=False)
    Batch.objects.filter(point__run__in=run_ids).delete()


def _reopen_points(run_ids: list[int]) -> None:
    points = Point.objects.filter(run__in=run_ids)
    unfinished = points.filter(stop_reason__in=OPEN_REASONS)
    unfinished.update(stop_reason="", next_issue=F("next_fold"), wants_work=True)
    points.filter(wants_work=False, summary__isnull=True).update(wants_work=True)
