"""A preset's shipped results as the source of a comparison."""

from dataclasses import dataclass
from functools import cached_property

from django.http import QueryDict

from polarweb.atlas.cards import card_of
from polarweb.atlas.presets import shipped_curves
from polarweb.compare.addresses import spelled_out
from polarweb.compare.source import ComparisonSource
from polarweb.compare.styling import pinned
from polarweb.runs.models import Run
from simcore.atlas.presets import Preset
from simcore.figures.curves import PlottedCurve


@dataclass
class ShippedSource(ComparisonSource):
    """A preset's results, as they come with the package."""

    preset: Preset

    @cached_property
    def query(self) -> QueryDict:
        query = pinned(spelled_out(self.asked))
        numbers = [curve.info.number for curve in self.placed.values()]
        opening = {} if "runs" in query else self.preset.opening_view(numbers, full=True)
        for name, value in opening.items():
            query.setdefault(name, value)
        query["runs"] = ",".join(map(str, numbers))
        query["preset"] = self.preset.id
        return query

    @property
    def fixed(self) -> bool:
        return True

    @property
    def may_change(self) -> bool:
        return False

    @property
    def shipped_seconds(self) -> float:
        return card_of(self.preset).full_seconds

    @cached_property
    def runs(self) -> dict[int, Run]:
        return {}

    @property
    def missing(self) -> int:
        return 0

    @cached_property
    def placed(self) -> dict[int, PlottedCurve]:
        return dict(enumerate(shipped_curves(self.preset)))
