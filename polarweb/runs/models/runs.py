"""What a team owns: saved scenarios and runs."""

from functools import cached_property
from typing import Self, TypeVar

from django.db import models
from django.urls import reverse

from polarweb.accounts.models import Team, User
from polarweb.runs.models.queues import PRIORITY_LIMITS, Queue
from simcore.loading import parse_scenario
from simcore.scenario.fields import all_fields, flatten, nest
from simcore.scenario.model import LONGEST_NAME, Scenario
from simcore.systems import all_systems, system_of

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
        default=0,
        validators=PRIORITY_LIMITS,
        help_text="Higher goes first, within its queue's rank.",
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
    served = models.DateTimeField(null=True, blank=True, help_text="When a worker last had it.")
    spent = models.FloatField(default=0, help_text="Workers' seconds, designs included.")
    origin = models.ForeignKey(
        "self", models.SET_NULL, null=True, blank=True, related_name="repeats"
    )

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

    @property
    def current(self) -> bool:
        """Whether today's code would give this run's counts."""
        system = all_systems().get(self.system)
        return system is not None and self.results_version == system.results_version
