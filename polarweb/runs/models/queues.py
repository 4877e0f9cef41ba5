"""Queues, the workers that serve them, and each member's share."""

from datetime import timedelta
from typing import Self

from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.db.models.functions import Now

from polarweb.accounts.models import User
from simcore.systems import all_systems

LEASE = timedelta(seconds=10)
HIGHEST_PRIORITY = 1_000_000
PRIORITY_LIMITS = [MinValueValidator(-HIGHEST_PRIORITY), MaxValueValidator(HIGHEST_PRIORITY)]
_COUNT_LIMITS = [MinValueValidator(1), MaxValueValidator(1_000_000)]


class Queue(models.Model):
    name = models.SlugField(unique=True)
    priority = models.IntegerField(
        default=0,
        validators=PRIORITY_LIMITS,
        help_text="Queues with a higher priority are served first.",
    )
    paused = models.BooleanField(default=False)

    def __str__(self) -> str:
        return self.name

    @classmethod
    def default(cls) -> Self:
        return cls.objects.get_or_create(name="default")[0]


class MemberLimit(models.Model):
    member = models.OneToOneField(User, models.CASCADE, related_name="limit")
    most_workers = models.IntegerField(
        null=True,
        blank=True,
        validators=_COUNT_LIMITS,
        help_text="This member's runs may use this many workers at once. Leave it empty for"
        " no limit.",
    )
    most_runs = models.IntegerField(
        null=True,
        blank=True,
        validators=_COUNT_LIMITS,
        help_text="This member may have this many unfinished runs. Leave it empty for no limit.",
    )
    queue = models.ForeignKey(
        Queue,
        models.SET_NULL,
        null=True,
        blank=True,
        help_text="This member's new runs go to this queue. Leave it empty for the queue "
        "named default.",
    )

    def __str__(self) -> str:
        return f"Limits of {self.member}"


class Usage(models.Model):
    """Workers' time on one member's runs in a day. It outlives the runs."""

    member = models.ForeignKey(User, models.CASCADE, related_name="usage")
    day = models.DateField()
    seconds = models.FloatField(default=0)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["member", "day"], name="usage_once")]

    def __str__(self) -> str:
        return f"Usage of member {self.member_id} on {self.day}"


def results_versions() -> dict[str, int]:
    """Those of the code in this process, by system."""
    return {name: system.results_version for name, system in all_systems().items()}


class WorkerQuerySet(models.QuerySet["Worker"]):
    def alive(self) -> Self:
        return self.filter(seen__gt=Now() - LEASE)


class Worker(models.Model):
    """One process of a Celery pool."""

    name = models.CharField(max_length=200, primary_key=True, help_text="NODE/PID")
    node = models.CharField(max_length=200)
    queues = models.JSONField(default=list, help_text="Those that it serves. Empty for all.")
    software_version = models.CharField(max_length=50, default="")
    results_versions = models.JSONField(default=dict)
    plugins = models.JSONField(default=list, help_text="Each one's name and its source's hash.")
    keeps_kernels = models.BooleanField(default=True, help_text="It can write its kernel cache.")
    busy = models.BooleanField(default=False)
    speed = models.FloatField(default=0, help_text="Frames a second, in its last batch.")
    seen = models.DateTimeField()

    objects = WorkerQuerySet.as_manager()

    def __str__(self) -> str:
        return self.name

    def serves(self, queue: Queue) -> bool:
        return not self.queues or queue.name in self.queues

    @property
    def differing_systems(self) -> list[str]:
        """Those for which it would give other counts than this site, or has no code."""
        current = results_versions()
        return [name for name in current if self.results_versions.get(name) != current[name]]
