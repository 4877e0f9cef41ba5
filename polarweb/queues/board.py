"""What the queue page shows. Of other teams' work, a member learns only how much there is."""

import hashlib
import shutil
from collections import Counter
from datetime import timedelta
from functools import cached_property
from typing import NamedTuple

from django.conf import settings
from django.db.models import Count, Q, QuerySet, Sum
from django.utils import timezone

from polarweb.accounts.models import User
from polarweb.runs.listing import Row, folded, folded_rows, for_listing
from polarweb.runs.models import (
    UNFINISHED,
    AuditEvent,
    Batch,
    Queue,
    Run,
    State,
    Usage,
    Worker,
)
from polarweb.runs.waiting import Waiting

MOST_ROWS, _MOST_EVENTS = 200, 20
_LOW_DISK = 2**30
_FAILURES_STAY = timedelta(days=1)


class Job(NamedTuple):
    row: Row
    runs: int  # Of those that this page counts.
    own: bool  # Whether the reader's team owns it.
    workers: int
    reason: str


class Lane(NamedTuple):
    queue: Queue
    counts: Counter[str]  # Of all teams' runs, by state.
    served_by: int
    speed: float
    jobs: list[Job]

    @property
    def unlisted(self) -> int:
        return self.counts.total() - sum(job.runs for job in self.jobs)


class Seat(NamedTuple):
    worker: Worker
    alive: bool
    doing: str


class Board:
    def __init__(self, reader: User) -> None:
        self._reader = reader
        self._teams = set(reader.teams.values_list("pk", flat=True))
        recently_failed = Q(state=State.FAILED, ended__gt=timezone.now() - _FAILURES_STAY)
        self._listed = Run.objects.kept().filter(Q(state__in=UNFINISHED) | recently_failed)
        held = Batch.objects.filter(expires__isnull=False).select_related("point__run")
        self._leases = {
            batch.worker: batch
            for batch in held.defer("point__run__definition", "point__run__words")
        }

    @cached_property
    def seats(self) -> list[Seat]:
        alive = set(Worker.objects.alive().values_list("name", flat=True))
        workers = Worker.objects.order_by("name")
        return [Seat(worker, worker.name in alive, self._doing(worker)) for worker in workers]

    @cached_property
    def alive(self) -> list[Worker]:
        return [seat.worker for seat in self.seats if seat.alive]

    @cached_property
    def lanes(self) -> list[Lane]:
        counts = list(self._listed.values_list("queue", "state").annotate(Count("pk")))
        return [
            Lane(
                queue,
                Counter({state: runs for own, state, runs in counts if own == queue.pk}),
                sum(worker.serves(queue) for worker in self.alive),
                sum(worker.speed for worker in self.alive if self._queue_of(worker) == queue.pk),
                [job for job in self._jobs if job.row.run.queue_id == queue.pk],
            )
            for queue in Queue.objects.order_by("-priority", "name")
        ]

    @property
    def counts(self) -> Counter[str]:
        return sum((lane.counts for lane in self.lanes), Counter())

    @property
    def speed(self) -> float:
        return sum(worker.speed for worker in self.alive)

    @property
    def version(self) -> str:
        """Changes with the rows and buttons, and not with the figures in them."""
        rows = [(lane.queue.name, lane.queue.paused, lane.queue.priority) for lane in self.lanes]
        jobs = [(job.row.id, job.row.run.queue_id, job.row.run.priority) for job in self._jobs]
        return hashlib.sha256(repr((rows, jobs)).encode()).hexdigest()[:12]

    @property
    def hours(self) -> QuerySet[Usage, dict[str, object]]:
        """CPU hours by member."""
        mates = User.objects.filter(teams__in=self._teams)
        usage = (
            Usage.objects.all() if self._reader.is_staff else Usage.objects.filter(member__in=mates)
        )
        spans = {
            name: Sum(
                "seconds", filter=Q(day__gt=timezone.localdate() - timedelta(days)), default=0
            )
            / 3600
            for name, days in {"today": 1, "week": 7, "month": 30}.items()
        }
        by_member = usage.values("member__username", "member__limit__most_workers")
        return by_member.annotate(**spans, ever=Sum("seconds") / 3600).order_by("-month")

    @property
    def events(self) -> list[AuditEvent]:
        return list(AuditEvent.objects.all()[:_MOST_EVENTS]) if self._reader.is_staff else []

    @property
    def low_disk(self) -> int | None:
        """The bytes left in the data folder, if they are few."""
        free = shutil.disk_usage(settings.DATA_DIR).free
        return free if free < _LOW_DISK else None

    @cached_property
    def _jobs(self) -> list[Job]:
        runs = self._listed if self._reader.is_staff else self._listed.filter(team__in=self._teams)
        ranked = for_listing(folded(runs, "queue")).order_by("-queue__priority", "-priority", "-pk")
        sizes = Counter(runs.exclude(grid=None).values_list("grid", "queue"))
        held = [batch.point.run for batch in self._leases.values()]
        waiting, jobs = Waiting(), []
        for row in folded_rows(list(ranked[:MOST_ROWS])):
            run = row.run
            workers = sum(own.grid_id == run.grid_id if row.grid else own == run for own in held)
            reason = "" if workers and not run.queue.paused else waiting.reason(run) or run.failure
            size = sizes[run.grid_id or 0, run.queue_id] or 1
            jobs.append(Job(row, size, run.team_id in self._teams, workers, reason))
        return jobs

    def _queue_of(self, worker: Worker) -> int | None:
        batch = self._leases.get(worker.name)
        return batch.point.run.queue_id if batch else None

    def _doing(self, worker: Worker) -> str:
        if not (batch := self._leases.get(worker.name)):
            return "Between batches" if worker.busy else "Idle"
        run = batch.point.run
        if not (self._reader.is_staff or run.team_id in self._teams):
            return "Another team’s run"
        return f"{'Designing ' if batch.first_chunk < 0 else ''}{run.name}, {batch.point.x:g} dB"
