"""Points for reading. A comparison may hold 40,000, and a model instance for each is too dear."""

import json
from collections import defaultdict
from collections.abc import Iterable

from django.db.models import TextField
from django.db.models.functions import Cast

from polarweb.runs.models import Point, Run
from simcore.engine.plan import Progress, StopReason
from simcore.figures.curves import StoredPoint


def shown_values(run: Run) -> list[float]:
    """The sweep values that its result lists. An address names a point by its place among them."""
    found = run.points.exclude(stop_reason=StopReason.SET_ASIDE).order_by("x")
    return run.scenario.sweep.points or list(found.values_list("x", flat=True))


def stored_points(runs: Iterable[Run]) -> dict[int, list[StoredPoint]]:
    """By run, in the order in which they were added. One query reads them all."""
    rows = (
        Point.objects.filter(run__in=[run.pk for run in runs])
        .order_by()
        .values_list(
            *("pk", "run", "x", "stop_reason", "next_fold", "next_issue"),
            *(Cast(name, TextField()) for name in ("summary", "folded", "tail")),
        )
    )
    columns = [*zip(*sorted(rows), strict=True)]
    # A column of JSON is parsed in a quarter of the time that its cells would take one by one.
    columns[-3:] = (
        json.loads(f"[{','.join(c or 'null' for c in column)}]") for column in columns[-3:]
    )
    found = defaultdict(list)
    for _, run, x, reason, fold, issue, summary, folded, tail in zip(*columns, strict=True):
        progress = Progress(folded, tail, fold, issue, reason or None)
        found[run].append(StoredPoint(x, reason, summary, progress))
    return found
