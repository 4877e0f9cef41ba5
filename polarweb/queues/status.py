"""What the queue page shows. Of other teams' work, a member learns only how much there is."""

import hashlib
import shutil
from collections import Counter
from datetime import timedelta
from functools import cached_property
from typing import NamedTuple

from django.conf import settings
from django.db.models import Count, Max, Q, QuerySet, Sum
from django.db.models.functions import Coalesce
from django.utils import timezone

from polarweb.accounts.models import User
from polarweb.runs.listing import RunRow, for_listing, point_counts, run_rows
from polarweb.runs.models import (
    ACTIVE,
    UNFINISHED,
    AuditEvent,
    Batch,
    Point,
    Queue,
    Run,
    State,
    Usage,
    Worker,
)
from polarweb.runs.waiting import WaitReasons

MAX_ROWS, _MAX_EVENTS = 200, 20
_LOW_DISK = 2**30
_FAILURES_STAY = timedelta(days=1)


class RunStatus(NamedTuple):
    row: RunRow
    runs: int  # Of those that this page counts.
    whole: int  # The runs of its grid, in all queues.
    in_readers_team: bool  # Whether the reader's team owns it.
    workers: int
    reason: str

    @property
    def tick(self) -> str:
        """A grid's row stands for its runs in one queue."""
        part = f":{self.row.run.queue_id}" if self.row.size < self.whole else ""
        return f"{self.row.work.pk}{part}"


class QueueRow(NamedTuple):
    queue: Queue
    counts: Counter[str]  # Of all teams' runs, by state.
    served_by: int
    speed: float
    jobs: list[RunStatus]

    @property
    def unlisted(self) -> int:
        return self.counts.total() - sum(job.runs for job in self.jobs)


class WorkerRow(NamedTuple):
    worker: Worker
    alive: bool
    doing: str


class QueueStatus:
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
    def worker_rows(self) -> list[WorkerRow]:
        alive = set(Worker.objects.alive().values_list("name", flat=True))
        workers = Worker.objects.order_by("name")
        return [WorkerRow(worker, worker.name in alive, self._doing(worker)) for worker in workers]

    @cached_property
    def alive(self) -> list[Worker]:
        return [row.worker for row in self.worker_rows if row.alive]

    @cached_property
    def queue_rows(self) -> list[QueueRow]:
        counts = list(self._listed.values_list("queue", "state").annotate(Count("pk")))
        return [
            QueueRow(
                queue,
                Counter({state: runs for queue_id, state, runs in counts if queue_id == queue.pk}),
                sum(worker.serves(queue) for worker in self.alive),
                sum(worker.speed for worker in self.alive if self._queue_of(worker) == queue.pk),
                [job for job in self._jobs if job.row.run.queue_id == queue.pk],
            )
            for queue in Queue.objects.order_by("-priority", "name")
        ]

    @property
    def counts(self) -> Counter[str]:
        return sum((queue_row.counts for queue_row in self.queue_rows), Counter())

    @property
    def speed(self) -> float:
        return sum(worker.speed for worker in self.alive)

    @property
    def version(self) -> str:
        """Changes with the rows and buttons, and not with the figures in them."""
        rows = [
            (queue_row.queue.name, queue_row.queue.paused, queue_row.queue.priority)
            for queue_row in self.queue_rows
        ]
        jobs = [
            (job.row.id, job.tick, job.row.run.queue_id, job.row.run.priority) for job in self._jobs
        ]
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
        return list(AuditEvent.objects.all()[:_MAX_EVENTS]) if self._reader.is_staff else []

    @property
    def low_disk(self) -> int | None:
        """The bytes left in the data folder, if they are few."""
        free = shutil.disk_usage(settings.DATA_DIR).free
        return free if free < _LOW_DISK else None

    @cached_property
    def _jobs(self) -> list[RunStatus]:
        runs = self._listed if self._reader.is_staff else self._listed.filter(team__in=self._teams)
        ranked = for_listing(_leading(runs)).order_by("-queue__priority", "-priority", "-pk")
        sizes = Counter(runs.exclude(grid=None).values_list("grid", "queue"))
        held = Counter(_row_key(batch.point.run) for batch in self._leases.values())
        rows, waiting, jobs = run_rows(list(ranked[:MAX_ROWS])), WaitReasons(), []
        grid_sizes = _count_grids(rows)
        for row in rows:
            run, workers = row.run, held[_row_key(row.run)]
            reason = "" if workers and not run.queue.paused else waiting.reason(run) or run.failure
            size, whole = sizes[run.grid_id or 0, run.queue_id] or 1, grid_sizes[run.grid_id] or 1
            jobs.append(RunStatus(row, size, whole, run.team_id in self._teams, workers, reason))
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
        doing = "" if batch.kind == Batch.Kind.SIMULATE else "Designing "
        return f"{doing}{run.name}, {batch.point.x:g} dB"


def _leading(runs: QuerySet[Run]) -> QuerySet[Run]:
    """A grid stands once in each queue, under its newest active run if it has one."""
    newest = Coalesce(Max("pk", filter=Q(state__in=ACTIVE)), Max("pk"))
    parts = runs.exclude(grid=None).order_by().values("grid", "queue").annotate(newest=newest)
    return runs.filter(Q(grid=None) | Q(pk__in=parts.values("newest")))


def _row_key(run: Run) -> tuple[int, ...]:
    return (run.grid_id, run.queue_id) if run.grid_id else (run.pk,)


def _count_grids(rows: list[RunRow]) -> Counter[int | None]:
    """Give each grid's row the figures of its runs in that queue. Returns each grid's size."""
    parts = {_row_key(row.run): row for row in rows if row.run.grid_id}
    for row in parts.values():
        row.grid, row.states, row.spent = row.run.grid, Counter(), 0
    members = Run.objects.kept().filter(grid__in={grid for grid, _ in parts})
    totals = members.values_list("grid", "queue", "state").annotate(Count("pk"), Sum("spent"))
    sizes: Counter[int | None] = Counter()
    for grid, queue, state, runs, spent in totals:
        sizes[grid] += runs
        if part := parts.get((grid, queue)):
            part.states[state], part.spent = runs, part.spent + spent
    points = Point.objects.filter(run__in=members)
    for key, counts in point_counts(points, "run__grid", "run__queue").items():
        if part := parts.get(key):
            part.points, part.ended = counts
    return sizes
