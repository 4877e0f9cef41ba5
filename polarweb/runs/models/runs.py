"""What a team owns: saved scenarios, grids and runs."""

from contextlib import suppress
from functools import cached_property
from typing import Any, Self

from django.db import models
from django.urls import reverse

from polarweb.accounts.models import User
from polarweb.runs.models.owned import Owned, OwnedQuerySet
from polarweb.runs.models.queues import PRIORITY_LIMITS, Queue
from simcore.plugins.sources import could_go_on, installed_plugins, lacking
from simcore.plugins.stored import outline_of, stored_scenario
from simcore.scenario.fields import flatten
from simcore.scenario.loading import revised
from simcore.scenario.model import Scenario
from simcore.scenario.numbers import write_number
from simcore.systems import all_systems, results_version_span, system_of

IMPORTED = "imported"  # In place of a system. The run's `definition` then holds its points.


class TeamWork(Owned):
    """A scenario that a team owns."""

    system = models.CharField(max_length=100)
    definition = models.JSONField(help_text="The scenario, with every default filled in.")
    automatic = models.JSONField(default=list, help_text="The fields that were left empty.")
    outline = models.JSONField(default=dict, help_text="The axes of a system from a plug-in.")

    class Meta:
        abstract = True

    @cached_property
    def scenario(self) -> Scenario:
        """A stand-in, which cannot be started, if it names a plug-in that is gone."""
        stored = stored_scenario(self.definition, self.tallies, self.outline)
        return stored if stored.stand_in_system() else stored.with_automatic(self.automatic)

    @property
    def lacking(self) -> str:
        """A sentence, if this site lacks a plug-in or a function that its scenario names."""
        problem = self.scenario.stand_in_system() and self.scenario.why_not_started()
        return problem.message if problem else ""

    def tallies(self) -> list[dict[str, Any]]:
        return []

    def define(self, scenario: Scenario) -> None:
        self.name, self.system, self.definition = scenario.name, scenario.system, scenario.to_dict()
        self.scenario, self.automatic = scenario, scenario.automatic
        self.outline = outline_of(scenario)


class SavedScenario(TeamWork):
    changed = models.DateTimeField(auto_now=True)

    def get_absolute_url(self) -> str:
        return reverse("editor:edit-scenario", args=[self.pk])


class GridQuerySet(OwnedQuerySet["Grid"]):
    def of_teams(self, user: User) -> Self:
        return super().of_teams(user).filter(purged=False)


class Grid(Owned):
    """The runs of one form that crosses fields."""

    recipe = models.JSONField(help_text="The shared fields, and those that vary.")
    left_out = models.JSONField(default=list, help_text="Combinations, each with the reason.")
    purged = models.BooleanField(default=False, help_text="Only frozen copies still refer to it.")

    objects = GridQuerySet.as_manager()  # type: ignore[misc]

    def get_absolute_url(self) -> str:
        return reverse("editor:grid", args=[self.pk])

    @property
    def dimensions(self) -> list[dict[str, list[Any]]]:
        return [dict(pairs) for pairs in self.recipe["vary"]]


class State(models.TextChoices):
    QUEUED = "queued"
    RUNNING = "running"
    PAUSED = "paused"
    DONE = "done"
    FAILED = "failed"
    CANCELLED = "cancelled"


ACTIVE = (State.QUEUED, State.RUNNING)
UNFINISHED = (*ACTIVE, State.PAUSED)
ENDED = (State.DONE, State.FAILED, State.CANCELLED)
DRAFT = "draft"  # In place of a state, while a grid's new runs are written. Nobody sees those.


class RunQuerySet(OwnedQuerySet["Run"]):
    def of_teams(self, user: User) -> Self:
        return super().of_teams(user).exclude(state=DRAFT)

    def visible_to(self, user: User) -> Self:
        return self.of_teams(user).kept()

    def kept(self) -> Self:
        """Neither deleted, nor a draft, nor a frozen comparison's copy."""
        return self.filter(deleted=None, copy_of=None).exclude(state=DRAFT)


class Run(TeamWork):
    """One curve. Its row is also the lock for its designs, points and batches."""

    saved_scenario = models.ForeignKey(
        SavedScenario, models.SET_NULL, null=True, blank=True, related_name="runs"
    )
    queue = models.ForeignKey(Queue, models.PROTECT)
    priority = models.IntegerField(
        default=0,
        validators=PRIORITY_LIMITS,
        help_text="Among queues of equal priority, runs with a higher priority are served first.",
    )
    state = models.CharField(max_length=20, choices=State, default=State.QUEUED, db_index=True)
    stopped_by = models.ForeignKey(
        User,
        models.SET_NULL,
        null=True,
        blank=True,
        related_name="+",
        help_text="Who paused or cancelled it.",
    )
    grid_resumes_to = models.CharField(
        max_length=20,
        blank=True,
        default="",
        help_text="If its grid stopped it, the state to which the grid's Resume returns it.",
    )
    facts = models.JSONField(help_text="Such as n and k, so that lists need not read scenarios.")
    settled = models.JSONField(default=dict, help_text="Fields that the design has since fixed.")
    design_only = models.BooleanField(default=False, help_text="It simulates no frames.")
    software_version = models.CharField(max_length=50)
    results_version = models.IntegerField()
    plugins = models.JSONField(default=dict, help_text="The hash of each one's source, by name.")
    failure = models.TextField(blank=True)
    traceback = models.TextField(blank=True)
    ended = models.DateTimeField(null=True, blank=True)
    served = models.DateTimeField(null=True, blank=True, help_text="When a worker last had it.")
    spent = models.FloatField(default=0, help_text="Workers' seconds, designs included.")
    origin = models.ForeignKey(
        "self", models.SET_NULL, null=True, blank=True, related_name="repeats"
    )
    grid = models.ForeignKey(Grid, models.PROTECT, null=True, blank=True, related_name="runs")
    cell = models.JSONField(default=list, help_text="Its place along each of its grid's fields.")
    combination = models.JSONField(
        default=dict, help_text="The points or limits that its grid varies, before any top-up."
    )
    copy_of = models.BigIntegerField(
        null=True, db_index=True, help_text="For a frozen comparison's own copy."
    )
    shipped = models.BooleanField(default=False, help_text="It began with the atlas's counts.")
    uploaded = models.BooleanField(default=False, help_text="It began with counts from elsewhere.")
    tags = models.JSONField(default=list)
    words = models.TextField(default="", help_text="All that a search looks at, in lower case.")

    objects = RunQuerySet.as_manager()  # type: ignore[misc]

    def save(self, *args: Any, **options: Any) -> None:
        if "update_fields" not in options:
            self.note_words()
        super().save(*args, **options)

    def get_absolute_url(self) -> str:
        return reverse("runs:run", args=[self.pk])

    @cached_property
    def designed(self) -> Scenario:
        """The scenario with what its design has settled. Facts and axes are read from it."""
        settles = self.settled and not self.lacking
        return revised(self.scenario, self.settled) if settles else self.scenario

    def tallies(self) -> list[dict[str, Any]]:
        return [tally for pair in self.points.values_list("folded", "tail") for tally in pair]

    @property
    def number(self) -> int:
        """The one that people know it by."""
        return self.copy_of or self.pk

    @property
    def imported(self) -> bool:
        return self.system == IMPORTED

    def note_words(self) -> None:
        fields = {} if self.imported else flatten(self.definition)
        terms = [f"{path}={_searched(v)}" for path, v in fields.items() if not isinstance(v, list)]
        terms += [f"tag={tag}" for tag in self.tags]
        names = self.name, self.system, self.grid.name if self.grid else ""
        terms += ["uploaded"] * self.uploaded
        self.words = f" {' '.join([*names, *terms])} ".casefold()

    def note_facts(self) -> None:
        with suppress(AttributeError):  # It is cached only once it has been read.
            del self.designed
        facts = system_of(self.scenario).facts(self.designed)
        self.facts = {name: fact.value for name, fact in facts.items()}

    @property
    def active(self) -> bool:
        return self.state in ACTIVE

    @property
    def cancelled_alone(self) -> bool:
        """Whether it was cancelled by itself, and not along with its grid."""
        return self.state == State.CANCELLED and not self.grid_resumes_to

    @property
    def may_be_current(self) -> bool:
        """Whether today's code has its results version for any scenario. This reads no scenario."""
        if not (system := all_systems().get(self.system)):
            return False
        least, most = results_version_span(system)
        return least <= self.results_version <= most and not self.changed_plugins

    @property
    def changed_plugins(self) -> list[str]:
        """Those that it began with, and that this process lacks or has with another source."""
        return lacking(self.plugins, installed_plugins())

    @property
    def current(self) -> bool:
        """Whether today's code would give this run's counts."""
        return self.may_be_current and could_go_on(
            self.scenario, self.results_version, self.plugins
        )


def _searched(value: Any) -> str:
    return write_number(value) if isinstance(value, float) else str(value)
