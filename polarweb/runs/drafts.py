"""A grid's new runs are written in turns as drafts, which nobody sees, and start all at once."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from datetime import timedelta

from django.db import transaction
from django.db.models import Count, QuerySet
from django.db.models.functions import Now

from polarweb.runs.lifecycle import add_points
from polarweb.runs.models import DRAFT, Run
from polarweb.runs.states import lock_runs
from polarweb.runs.turns import in_turns
from simcore.engine.finding import first_points

_ABANDONED_AFTER = timedelta(hours=1)


@contextmanager
def drafted(runs: Sequence[Run]) -> Iterator[QuerySet[Run]]:
    """Those that the block does not start are erased, as are any that a crash left behind."""
    try:
        for turn in in_turns(runs, lambda run: len(first_points(run.scenario))):
            for run in turn:
                run.state = DRAFT
            with transaction.atomic():
                Run.objects.bulk_create(turn)
                add_points({run: first_points(run.scenario) for run in turn})
        yield _drafts_among(runs)
    finally:
        erase_runs(_drafts_among(runs) | abandoned_drafts())


def abandoned_drafts() -> QuerySet[Run]:
    return Run.objects.filter(state=DRAFT, created__lt=Now() - _ABANDONED_AFTER)


def erase_runs(runs: QuerySet[Run]) -> None:
    """For good, with all their parts. One that leaves `runs` meanwhile is spared."""
    sizes = dict(runs.order_by("pk").values_list("pk").annotate(Count("points")))
    for turn in in_turns(sizes, sizes.__getitem__):
        with transaction.atomic():
            locked = lock_runs(runs.filter(pk__in=turn).only("pk"))
            Run.objects.filter(pk__in=[run.pk for run in locked]).delete()


def _drafts_among(runs: Sequence[Run]) -> QuerySet[Run]:
    return Run.objects.filter(state=DRAFT, pk__in=[run.pk for run in runs if run.pk])
