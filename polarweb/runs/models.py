from datetime import timedelta
from functools import cached_property
from typing import Any, Self, TypeVar

from django.db import models
from django.db.models.functions import Now
from django.urls import reverse

from polarweb.accounts.models import Team, User
from simcore.engine.plan import Progress, StopReason
from simcore.loading import parse_scenario
from simcore.scenario.fields import all_fields, flatten, nest
from simcore.scenario.model import LONGEST_NAME, Scenario
from simcore.systems import system_of

LEASE = timedelta(seconds=10)
Work = TypeVar("Work", bound="TeamWork")


class TeamQuerySet(models.QuerySet[Work]):
    def visible_to(self, user: User) -> Self:
        return self.filter(team__members=user)


class TeamWork(models.Model):
    """A scenario that a team owns."""

    team = models.ForeignKey(Team, models.PROTECT)
    owner = models.ForeignKey(User, models.PROTECT)
    name = models.CharField(max_length=LONGEST_NAME)
    system = models.CharField(max_length=100)
    definition = models.JSONField(help_text="The scenario, with every default filled in.")
    created = models.DateTimeField(auto_now_add=True)

    objects = TeamQuerySet.as_manager()

    class Meta:
        abstract = True

    def __str__(self) -> str:
        return self.name

    @cached_property
    def scenario(self) -> Scenario:
        return parse_scenario(self.definition)

    def define(self, scenario: Scenario) -> None:
        self.name, self.system, self.definition = scenario.name, scenario.system, scenario.to_dict()
        self.scenario = scenario


class SavedScenario(TeamWork):
    changed = models.DateTimeField(auto_now=True)

    def get_absolute_url(self) -> str:
        return reverse("runs:edit-scenario", args=[self.pk])


class Queue(models.Model):
    name = models.SlugField(unique=True)
    priority = models.IntegerField(default=0, help_text="Higher goes first.")
    paused = models.BooleanField(default=False)

    def __str__(self) -> str:
        return self.name


class State(models.TextChoices):
    QUEUED = "queued"
    RUNNING = "running"
    PAUSED = "paused"
    DONE = "done"
    FAILED = "failed"
    CANCELLED = "cancelled"


ACTIVE = (State.QUEUED, State.RUNNING)
UNFINISHED = (*ACTIVE, State.PAUSED)


class Run(TeamWork):
    """One curve. Its row is also the lock for its designs, points and batches."""

    saved_scenario = models.ForeignKey(
        SavedScenario, models.SET_NULL, null=True, blank=True, related_name="runs"
    )
    queue = models.ForeignKey(Queue, models.PROTECT)
    priority = models.IntegerField(
        default=0, help_text="Higher goes first, within its queue's rank."
    )
    state = models.CharField(max_length=20, choices=State, default=State.QUEUED, db_index=True)
    facts = models.JSONField(help_text="Such as n and k, so that lists need not read scenarios.")
    settled = models.JSONField(default=dict, help_text="Fields that the design has since fixed.")
    design_only = models.BooleanField(default=False, help_text="It simulates no frames.")
    software_version = models.CharField(max_length=50)
    results_version = models.IntegerField()
    failure = models.TextField(blank=True)
    traceback = models.TextField(blank=True)
    ended = models.DateTimeField(null=True, blank=True)

    def get_absolute_url(self) -> str:
        return reverse("runs:run", args=[self.pk])

    @cached_property
    def designed(self) -> Scenario:
        """The scenario with what its design has settled. Facts and axes are read from it."""
        if not self.settled:
            return self.scenario
        values, fields = flatten(self.definition) | self.settled, all_fields(type(self.scenario))
        return parse_scenario(nest({p: v for p, v in values.items() if fields[p].applies(values)}))

    def note_facts(self) -> None:
        vars(self).pop("designed", None)
        facts = system_of(self.scenario).facts(self.designed)
        self.facts = {name: fact.value for name, fact in facts.items()}

    @property
    def active(self) -> bool:
        return self.state in ACTIVE


class Design(models.Model):
    """The code that a run's points with one `code_key` share."""

    run = models.ForeignKey(Run, models.CASCADE, related_name="designs")
    key = models.TextField()
    code = models.JSONField(null=True)

    def __str__(self) -> str:
        return f"Design {self.key} of run {self.run_id}"


OPEN_REASONS = ("", StopReason.CANCELLED)  # A point with either still has frames to simulate.


class Point(models.Model):
    run = models.ForeignKey(Run, models.CASCADE, related_name="points")
    design = models.ForeignKey(Design, models.CASCADE, related_name="points")
    x = models.FloatField()
    summary = models.JSONField(null=True, help_text="The short keys of its description.")
    folded = models.JSONField(default=dict)
    tail = models.JSONField(default=dict)
    next_fold = models.BigIntegerField(default=0)
    next_issue = models.BigIntegerField(default=0)
    stop_reason = models.CharField(max_length=20, blank=True)
    spent = models.FloatField(default=0, help_text="Seconds, with chunks that did not count.")
    # A hint that may be true in vain, but is never false while there is a batch to hand out.
    wants_work = models.BooleanField(default=True)

    class Meta:
        ordering = ["pk"]
        constraints = [models.UniqueConstraint(fields=["run", "x"], name="point_once")]
        indexes = [
            models.Index(fields=["run"], condition=models.Q(wants_work=True), name="wants_work")
        ]

    def __str__(self) -> str:
        return f"Point {self.x} of run {self.run_id}"

    @property
    def progress(self) -> Progress:
        reason = self.stop_reason or None
        return Progress(self.folded, self.tail, self.next_fold, self.next_issue, reason)

    @progress.setter
    def progress(self, progress: Progress) -> None:
        self.folded, self.tail = progress.folded, progress.tail
        self.next_fold, self.next_issue = progress.next_fold, progress.next_issue
        self.stop_reason = progress.stop_reason or ""


class Description(models.Model):
    """What `simcore design` says of a point. It can be long, so it is apart from the counts."""

    point = models.OneToOneField(Point, models.CASCADE, related_name="description")
    content = models.JSONField(help_text="The keys that the point's code does not hold.")

    def __str__(self) -> str:
        return f"Description of point {self.point_id}"

    @property
    def keys(self) -> dict[str, Any]:
        return (self.point.design.code or {}) | self.content


class Batch(models.Model):
    """Consecutive chunks, or a design, under one lease. It is deleted once it is folded."""

    DESIGN, DESCRIBE = -1, -2  # The first chunk of a batch that does this for its point.

    point = models.ForeignKey(Point, models.CASCADE, related_name="batches")
    first_chunk = models.BigIntegerField()
    count = models.IntegerField()
    worker = models.CharField(max_length=200, blank=True)
    expires = models.DateTimeField(null=True, help_text="Null while no worker holds it.")
    tries = models.IntegerField(default=0, help_text="Leases that ran out.")
    tallies = models.JSONField(null=True)
    share = models.FloatField(default=0, help_text="Of a design, how much is done.")
    history = models.JSONField(default=list, help_text="Of a search, its best values so far.")

    class Meta:
        constraints = [models.UniqueConstraint(fields=["point", "first_chunk"], name="batch_once")]

    def __str__(self) -> str:
        return f"Batch from chunk {self.first_chunk} of point {self.point_id}"

    @property
    def chunks(self) -> range:
        return range(self.first_chunk, self.first_chunk + self.count)


class WorkerQuerySet(models.QuerySet["Worker"]):
    def alive(self) -> Self:
        return self.filter(seen__gt=Now() - LEASE)


class Worker(models.Model):
    """One process of a Celery pool."""

    name = models.CharField(max_length=200, primary_key=True, help_text="NODE/PID")
    node = models.CharField(max_length=200)
    busy = models.BooleanField(default=False)
    seen = models.DateTimeField()

    objects = WorkerQuerySet.as_manager()

    def __str__(self) -> str:
        return self.name
