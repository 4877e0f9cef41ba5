"""The rows of a table of runs. Their cost does not grow with the number of runs stored."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field

from django.db.models import Count, Max, Q, QuerySet, Sum

from polarweb.runs.models import ACTIVE, OPEN_REASONS, Grid, Point, Run, State
from simcore.engine.plan import StopReason

_FINISHED = ~Q(stop_reason__in=OPEN_REASONS) | Q(run__design_only=True, summary__isnull=False)
_LEADING_STATES = State.RUNNING, State.QUEUED, State.PAUSED, State.FAILED, State.CANCELLED


@dataclass
class RunRow:
    """One run, or a whole grid under its newest run."""

    run: Run
    grid: Grid | None = None
    states: Counter[str] = field(default_factory=Counter)
    points: int = 0
    ended: int = 0
    spent: float = 0
    unfolded: bool = False
    within: bool = False  # A run under its unfolded grid.

    @property
    def work(self) -> Run | Grid:
        return self.grid or self.run

    @property
    def size(self) -> int:
        return self.states.total()

    @property
    def kind(self) -> str:
        return "grid" if self.grid else "run"

    @property
    def id(self) -> str:
        return f"{self.kind}-{self.work.pk}"

    @property
    def state(self) -> str:
        return next((state for state in _LEADING_STATES if self.states[state]), State.DONE)

    @property
    def active(self) -> bool:
        return self.state in ACTIVE


def folded(runs: QuerySet[Run]) -> QuerySet[Run]:
    """Each grid stands once, under its newest run."""
    newest = runs.exclude(grid=None).order_by().values("grid").annotate(newest=Max("pk"))
    return runs.filter(Q(grid=None) | Q(pk__in=newest.values("newest")))


def for_listing(runs: QuerySet[Run]) -> QuerySet[Run]:
    unread = "definition", "words", "traceback", "grid__recipe", "grid__left_out"
    return runs.select_related("owner", "grid", "queue").defer(*unread)


def run_rows(runs: Sequence[Run], *, within: bool = False) -> list[RunRow]:
    counts = point_counts(Point.objects.filter(run__in=[run.pk for run in runs]), "run")
    rows = []
    for run in runs:
        imported = run.facts.get("points", 0)
        points, ended = counts.get((run.pk,), (imported, imported))
        rows.append(
            RunRow(run, None, Counter([run.state]), points, ended, run.spent, within=within)
        )
    return rows


def folded_rows(runs: Sequence[Run]) -> list[RunRow]:
    """Of what `folded` gave."""
    rows = run_rows(runs)
    members = Run.objects.kept().filter(grid__in={run.grid_id for run in runs} - {None})
    totals = list(members.values_list("grid", "state").annotate(Count("pk"), Sum("spent")))
    counts = point_counts(Point.objects.filter(run__in=members), "run__grid")
    for row in rows:
        if grid := row.run.grid:
            of_grid = [total for total in totals if total[0] == grid.pk]
            row.grid, row.states = grid, Counter({state: runs for _, state, runs, _ in of_grid})
            row.points, row.ended = counts.get((grid.pk,), (0, 0))
            row.spent = sum(spent for *_, spent in of_grid)
    return rows


def point_counts(points: QuerySet[Point], *by: str) -> dict[tuple[int, ...], tuple[int, int]]:
    """How many are shown and how many of those have ended, by their values of these fields."""
    counts = (
        points.exclude(stop_reason=StopReason.SET_ASIDE)
        .order_by()
        .values_list(*by)
        .annotate(all=Count("pk"), ended=Count("pk", filter=_FINISHED))
    )
    return {tuple(key): (total, ended) for *key, total, ended in counts}
