"""Starting, stopping and ending runs. Pages, the API and workers all go through these."""

from traceback import format_exception

from django.db import transaction
from django.db.models import F, Q
from django.db.models.functions import Now

import simcore
from polarweb.accounts.models import User
from polarweb.runs.models import (
    ACTIVE,
    OPEN_REASONS,
    UNFINISHED,
    Batch,
    Design,
    Point,
    Queue,
    Run,
    SavedScenario,
    State,
)
from polarweb.runs.wake import wake_idle_workers
from simcore.engine.plan import StopReason
from simcore.engine.report import beyond_target
from simcore.scenario.model import Scenario
from simcore.systems import system_of


@transaction.atomic
def start_run(
    scenario: Scenario, *, by: User, saved: SavedScenario | None = None, design_only: bool = False
) -> Run:
    system = system_of(scenario)
    run = Run(
        team=saved.team if saved else by.home_team(),
        owner=by,
        saved_scenario=saved,
        queue=Queue.objects.get_or_create(name="default")[0],
        design_only=design_only or bool(scenario.why_no_frames()),
        software_version=simcore.__version__,
        results_version=system.results_version,
    )
    run.define(scenario)
    run.note_facts()
    run.save()
    add_points(run, scenario.sweep.points)
    wake_idle_workers()
    return run


def add_points(run: Run, xs: list[float]) -> None:
    keys = {x: system_of(run.scenario).code_key(run.scenario, x) for x in xs}
    designs = {design.key: design for design in run.designs.defer("code")}
    missing = {key: Design(run=run, key=key) for key in keys.values() if key not in designs}
    Design.objects.bulk_create(missing.values())
    designs |= missing
    Point.objects.bulk_create(Point(run=run, x=x, design=designs[key]) for x, key in keys.items())


def lock_run(run_id: int) -> Run:
    """Call this in a transaction before changing the run's designs, points or batches."""
    return Run.objects.select_for_update().get(pk=run_id)


def pause_run(run: Run) -> None:
    """Batches under way still finish, and count."""
    # The filter and the write are one statement, so a run that just ended stays ended.
    Run.objects.filter(pk=run.pk, state__in=ACTIVE).update(state=State.PAUSED)


@transaction.atomic
def cancel_run(run: Run) -> None:
    if end_run(lock_run(run.pk), State.CANCELLED):
        run.points.filter(stop_reason="").update(stop_reason=StopReason.CANCELLED)


@transaction.atomic
def resume_run(run: Run) -> None:
    """Go on with a paused, cancelled or failed run. It ends as an undisturbed one would."""
    run = lock_run(run.pk)
    if run.state in (State.CANCELLED, State.FAILED):
        reopened = run.points.filter(stop_reason__in=OPEN_REASONS)
        reopened.update(stop_reason="", next_issue=F("next_fold"))
        run.points.update(wants_work=True)  # One that has ended may still lack its description.
    elif run.state != State.PAUSED:
        return
    Run.objects.filter(pk=run.pk).update(state=State.QUEUED, ended=None, failure="", traceback="")
    wake_idle_workers()


def settle_run(locked: Run) -> None:
    """Skip the points that others have made needless, and end the run if no work is left."""
    points, batches = locked.points.all(), Batch.objects.filter(point__run=locked)
    skipped = beyond_target(locked.scenario, {point.x: point.progress for point in points})
    points.filter(x__in=skipped).update(stop_reason=StopReason.SKIPPED, wants_work=False)
    batches.exclude(point__stop_reason="").exclude(first_chunk=Batch.DESCRIBE).delete()
    unfinished = Q(summary__isnull=True) | (Q() if locked.design_only else Q(stop_reason=""))
    if not points.exclude(x__in=skipped).filter(unfinished).exists():
        end_run(locked, State.DONE)


def fail_run(locked: Run, x: float, error: Exception) -> None:
    cause = f"At {x:g} dB: {type(error).__name__}: {error}"
    end_run(locked, State.FAILED, cause[:1000], "".join(format_exception(error)))


def end_run(locked: Run, state: State, failure: str = "", traceback: str = "") -> bool:
    """False if it had ended already."""
    if locked.state not in UNFINISHED:
        return False
    Run.objects.filter(pk=locked.pk).update(
        state=state, ended=Now(), failure=failure, traceback=traceback
    )
    locked.points.update(wants_work=False)
    Batch.objects.filter(point__run=locked).delete()
    return True
