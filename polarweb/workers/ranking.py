"""Which point a worker should serve next."""

from collections import Counter
from collections.abc import Sequence

from django.db.models import Case, F, FloatField, Q, QuerySet, When
from django.db.models.functions import Least

from polarweb.runs.models import ACTIVE, Batch, Point, Run, Worker
from polarweb.runs.waiting import leases_by_owner, owners_at_limit
from simcore.plugins.sources import installed_plugins, lacking
from simcore.systems import all_systems, results_version_span

_NEW_SECONDS, _YOUNG_SECONDS = 2.0, 60.0


def node_of(worker: str) -> str:
    return worker.rpartition("/")[0]


def waiting_points(queues: Sequence[str] = ()) -> QuerySet[Point]:
    """Those for which this process would give the counts that their run began with."""
    versions = Q()
    for name, system in all_systems().items():
        versions |= Q(run__system=name, run__results_version__range=results_version_span(system))
    served = Q(run__queue__name__in=queues) if queues else Q()
    return Point.objects.filter(
        versions, served, wants_work=True, run__state__in=ACTIVE, run__queue__paused=False
    ).filter(_with_these_plugins())


def _with_these_plugins() -> Q:
    """The runs that use only plug-ins for which this process has the same source."""
    allowed = Q(run__plugins={})
    if installed := installed_plugins():
        in_use = Run.objects.filter(state__in=ACTIVE).order_by().values_list("plugins", flat=True)
        for used in in_use.distinct():
            allowed |= Q() if lacking(used, installed) else Q(run__plugins=used)
    return allowed


def ranked_points(worker: str, queues: Sequence[str] = ()) -> QuerySet[Point]:
    """Those that this worker may serve now, the most deserving first."""
    leases = leases_by_owner()
    points = waiting_points(queues).exclude(run__owner__in=owners_at_limit(leases))
    parked = Batch.objects.filter(long=True, expires=None)
    if parked.exists() and not has_room_for_long(worker):
        points = points.exclude(pk__in=parked.values("point"))
    priority = "-run__queue__priority", "-run__priority"
    return points.order_by(*priority, *_held(leases), _age(), "spent", "next_issue", "-run", "x")


def has_room_for_long(worker: str, before: int | None = None) -> bool:
    """A long design cannot be set aside, so each node keeps one process free of them.

    Args:
        before: count only batches older than this one, so that of two rivals one gives way.
    """
    node = node_of(worker)
    held = Batch.objects.filter(long=True, expires__isnull=False, worker__startswith=f"{node}/")
    rivals = held.filter(pk__lt=before) if before else held
    return rivals.count() < max(Worker.objects.alive().filter(node=node).count() - 1, 1)


def _held(leases: Counter[int]) -> list[Case]:
    counts = [When(run__owner=owner, then=count) for owner, count in leases.items()]
    return [Case(*counts, default=0)] if counts else []


def _age() -> Case:
    """New runs go first, the newest leading. After a minute's work a run is as old as a grid."""
    return Case(
        When(run__grid__isnull=False, then=_YOUNG_SECONDS),
        When(run__spent__lt=_NEW_SECONDS, then=-F("run")),
        default=Least("run__spent", _YOUNG_SECONDS),
        output_field=FloatField(),
    )
