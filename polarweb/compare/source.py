"""What an address asks to see: ticked runs, a saved comparison, or one shared by link."""

from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass, field
from functools import cached_property

from django.http import Http404, QueryDict

from polarweb.accounts.models import User
from polarweb.common.refused import Refused
from polarweb.common.slow_requests import slow_turn
from polarweb.compare.addresses import spelled_out
from polarweb.compare.comparison import Comparison
from polarweb.compare.models import SavedComparison
from polarweb.compare.selection import Places, read_places, runs_at, runs_for
from polarweb.compare.styling import pinned
from polarweb.runs.access import Right, why_not
from polarweb.runs.curves import curves_of
from polarweb.runs.models import Point, Run
from simcore.figures.curves import PlottedCurve, shared_axes
from simcore.figures.figure import chosen_rate
from simcore.figures.files import DRAWN_KINDS

NO_SHARED_AXIS = "These runs measure SNR in ways that do not convert into each other"
_MAX_QUICK_RUNS, _MAX_QUICK_POINTS = 50, 2000


@dataclass
class ComparisonSource:
    reader: User | None  # None for someone from outside, with a link.
    saved: SavedComparison | None
    asked: QueryDict
    gives_points: bool = field(default=True, kw_only=True)  # And not only a figure and its answer.

    @cached_property
    def query(self) -> QueryDict:
        """An address that names runs is a whole view. Any other changes the saved one."""
        asked = pinned(spelled_out(self.asked))
        if self.saved is None:
            return asked
        query = asked if "runs" in asked else pinned(self.saved.query)
        for name in set(asked) - {"runs"}:
            query[name] = str(asked[name])
        if self.fixed:
            query["runs"] = str(self.saved.query["runs"])
        return query

    @property
    def fixed(self) -> bool:
        """Whether its choice of runs is."""
        return self.reader is None or bool(self.saved and self.saved.frozen)

    @property
    def may_change(self) -> bool:
        """Whether the reader may save it and top up its runs."""
        reader, works = self.reader, [self.saved] if self.saved else [*self.runs.values()]
        return reader is not None and not any(why_not(reader, w, Right.CHANGE) for w in works)

    @property
    def shipped_seconds(self) -> float | None:
        """The CPU time that its results took, if they ship with the package."""
        return None

    @cached_property
    def places(self) -> Places:
        return read_places(self.query)

    @cached_property
    def runs(self) -> dict[int, Run]:
        """By place. Their points are not read yet."""
        placed = runs_at(self.places, runs_for(self.reader, self.saved))
        lacking = [
            n for place, n in enumerate(self.places) if place not in placed and n is not None
        ]
        if self.reader and self.saved is None and lacking:  # Deleted ones are only missed.
            deleted = Run.objects.of_teams(self.reader).filter(pk__in=lacking, copy_of=None)
            if deleted.count() < len(lacking):
                raise Http404
        return placed

    @cached_property
    def placed(self) -> dict[int, PlottedCurve]:
        fer_alone = chosen_rate(self.query) == "fer" and self.query.get("view") != "designs"
        ber = self.gives_points or not fer_alone or "preset" in self.query  # Claims read either.
        return dict(zip(self.runs, curves_of([*self.runs.values()], ber=ber), strict=True))

    def turn(self, kind: str = "") -> AbstractContextManager[None]:
        """Its page, or its export of this kind, is made under this. A slow one waits its turn."""
        runs = self.runs.values()
        points = Point.objects.filter(run__in=[run.pk for run in runs]).count()
        points += sum(run.facts["points"] for run in runs if run.imported)
        slow = kind in DRAWN_KINDS or len(runs) > _MAX_QUICK_RUNS or points > _MAX_QUICK_POINTS
        return slow_turn() if slow else nullcontext()

    @property
    def missing(self) -> int:
        return sum(number is not None for number in self.places) - len(self.runs)

    def comparison(self, shown: str = "") -> Comparison | None:
        """None if there are no curves, or if they share no axis."""
        curves = list(self.placed.values())
        return (
            Comparison(self.query, self.placed, shown) if curves and shared_axes(curves) else None
        )

    def required_comparison(self) -> Comparison:
        if not (comparison := self.comparison()):
            raise Refused(f"{NO_SHARED_AXIS}." if self.placed else "There are no runs to compare.")
        return comparison
