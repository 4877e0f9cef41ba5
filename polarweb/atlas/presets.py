"""Presets on the site: starting them, and the results that ship with them."""

from collections.abc import Sequence
from typing import Any

from django.db import transaction
from django.http import Http404
from django.urls import reverse

from polarweb.accounts.models import Team, User
from polarweb.common.refused import Refused
from polarweb.runs.lifecycle import add_points, start_run
from polarweb.runs.models import Run
from simcore.atlas.outcomes import shipped, shipped_whole
from simcore.atlas.presets import Preset, all_presets
from simcore.engine.finding import first_points
from simcore.figures.curves import Curve, CurveInfo, StoredPoint
from simcore.figures.description import look
from simcore.scenario.loading import guess_automatic
from simcore.scenario.model import Scenario
from simcore.systems import system_of


def find_preset(preset_id: str) -> Preset:
    if preset_id not in all_presets():
        raise Http404
    return all_presets()[preset_id]


@transaction.atomic
def start_curves(preset: Preset, curves: Sequence[Scenario], team: Team, *, by: User) -> list[Run]:
    labelled = (curve.labelled(curve.name) for curve in curves)
    return [
        start_run(scenario, by=by, team=team, design_only=preset.design_only)
        for scenario in labelled
    ]


@transaction.atomic
def adopt_shipped(preset: Preset, team: Team, *, by: User) -> list[Run]:
    """The team's own runs, which begin with those counts. Workers only design their codes."""
    if not (outcomes := shipped(preset)):
        raise Refused("No results ship for this preset.")
    curves = [guess_automatic(outcome.scenario) for outcome in outcomes]
    runs = start_curves(preset, curves, team, by=by)
    for run, outcome in zip(runs, outcomes, strict=True):
        if run.results_version != outcome.results_version:
            raise Refused(
                "These results come from a version that gives other counts. Run the preset instead."
            )
        Run.objects.filter(pk=run.pk).update(shipped=True, software_version=outcome.version)
        if run.scenario.finds_points:
            add_points({run: sorted(outcome.progress.keys() - set(first_points(run.scenario)))})
        for point in run.points.all():
            point.progress = outcome.progress[point.x]
            point.save()
    return runs


class ShippedCurve(Curve):
    """It is in no database. A preset's curves are numbered from 1."""

    def __init__(self, preset: Preset, number: int) -> None:
        outcome = shipped(preset)[number - 1]
        scenario = outcome.scenario
        info = CurveInfo(
            number=number,
            name=scenario.name,
            system=scenario.system,
            facts={name: fact.value for name, fact in system_of(scenario).facts(scenario).items()},
            software_version=outcome.version,
            results_version=outcome.results_version,
            design_only=preset.design_only,
            shipped=True,
        )
        points = [
            StoredPoint(x, progress.stop_reason or "", outcome.designs.get(x), progress)
            for x, progress in outcome.progress.items()
        ]
        super().__init__(info, scenario, scenario, points)
        self.preset, self.look = preset, look(number - 1)

    @property
    def designs(self) -> dict[float, dict[str, Any]]:
        """By sweep value, with all the keys of `simcore design`."""
        return shipped_whole(self.preset)[self.info.number - 1].designs

    def design_keys(self, x: float) -> dict[str, Any] | None:
        return self.designs[x] or None

    def file_address(self, name: str) -> str:
        return reverse("atlas:shipped-file", args=[self.preset.id, self.info.number, name])


def shipped_curves(preset: Preset) -> list[ShippedCurve]:
    return [ShippedCurve(preset, place + 1) for place in range(len(shipped(preset)))]
