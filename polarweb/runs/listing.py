"""What a table of runs shows beside their own fields."""

from collections.abc import Sequence

from django.db.models import Count, Q

from polarweb.runs.models import OPEN_REASONS, Point, Run


def count_points(runs: Sequence[Run]) -> None:
    """Gives each run its `point_counts`. A long list then costs no more than its one page."""
    finished = ~Q(stop_reason__in=OPEN_REASONS) | Q(run__design_only=True, summary__isnull=False)
    points = Point.objects.filter(run__in=[run.pk for run in runs]).order_by().values("run")
    counts = points.annotate(total=Count("pk"), ended=Count("pk", filter=finished))
    by_run = {row["run"]: row for row in counts}
    for run in runs:
        run.point_counts = by_run[run.pk]  # type: ignore[attr-defined]
