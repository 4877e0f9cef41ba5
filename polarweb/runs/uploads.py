"""Runs whose counts were made elsewhere."""

from django.db import transaction
from django.utils import timezone

from polarweb.accounts.models import Team, User
from polarweb.runs.lifecycle import add_points, admit, queue_for
from polarweb.runs.models import AuditEvent, Point, Run, State
from polarweb.runs.states import Step, lock_kept_run, take_step
from simcore.engine.plan import LEFT_OUT, StopReason
from simcore.results.counts import CheckedResult
from simcore.scenario.loading import guess_automatic

_PROGRESS = ["folded", "tail", "next_fold", "next_issue", "stop_reason", "wants_work"]


@transaction.atomic
def upload_run(result: CheckedResult, team: Team, *, by: User) -> Run:
    """It has ended, and takes no worker's time until somebody asks for more."""
    cut_short = any(p.stop_reason == StopReason.CANCELLED for p in result.progress.values())
    run = Run(team=team, owner=by, queue=queue_for(by), uploaded=True, ended=timezone.now())
    run.state = State.CANCELLED if cut_short else State.DONE
    run.software_version, run.results_version = result.software_version, result.results_version
    run.define(guess_automatic(result.scenario))
    run.plugins = result.plugins
    run.note_facts()
    run.save()
    add_points({run: [*result.progress]})
    points = list(run.points.all())
    for point in points:
        point.progress, point.wants_work = result.progress[point.x], False
    Point.objects.bulk_update(points, _PROGRESS)
    AuditEvent.record(by, "uploaded", run)
    return run


def lacks_designs(run: Run) -> bool:
    """Whether it is an upload whose codes this site's workers could design, and have not."""
    if not (run.uploaded and run.state == State.DONE and run.current):
        return False
    return run.points.filter(summary__isnull=True).exclude(stop_reason__in=LEFT_OUT).exists()


@transaction.atomic
def design_upload(run: Run, *, by: User) -> None:
    """It is a top-up that asks for no frames."""
    if lacks_designs(locked := lock_kept_run(run)):
        admit([locked.owner_id])
        take_step(Step.TOP_UP, [locked])
        AuditEvent.record(by, "had its codes designed", locked)
