"""A run's results, as pages and the API read them."""

from collections.abc import Sequence
from functools import cached_property
from statistics import fmean
from typing import Any

from django.db.models import Count, Max, Q
from django.urls import reverse

from polarweb.runs.models import OPEN_REASONS, Batch, Description, Run
from polarweb.runs.stored_points import stored_points
from polarweb.runs.waiting import WaitReasons
from simcore.engine.finding import share_found
from simcore.engine.plan import PointPlan
from simcore.engine.required import required_keys, required_words
from simcore.engine.result import result_of
from simcore.figures.curves import Curve, CurveInfo, PlottedCurve, StoredPoint
from simcore.figures.snr_tables import SnrTable
from simcore.interface import Axis, Fact

_COMPILING = "Only the first run of its kind has to compile, which takes under a minute."


class ImportedCurve(PlottedCurve):
    def __init__(self, run: Run) -> None:
        super().__init__(_info(run))
        self.run = run
        axes = [Axis(*axis) for axis in run.definition["axes"]]
        self.own_axis, self.axes = axes[0], {axis.quantity: axis for axis in axes}
        self.points, self.source = run.definition["points"], run.definition["source"]
        self.facts = {name: Fact(name, value) for name, value in run.facts.items()}
        self.facts.pop("points")
        self.fields = {}

    def result(self) -> dict[str, Any]:
        return _imported_result(self)


class ImportedTable(SnrTable):
    def __init__(self, run: Run) -> None:
        axes = [Axis(*axis) for axis in run.definition["axes"]]
        super().__init__(_info(run), axes, run.definition["table"], run.definition["source"])
        self.run = run

    def result(self) -> dict[str, Any]:
        return _imported_result(self) | {"table": self.data}


def _imported_result(curve: ImportedCurve | ImportedTable) -> dict[str, Any]:
    axis = curve.own_axis
    imported = {"source": curve.source, "axis": axis.quantity, "axis_label": axis.label}
    return {
        "status": curve.run.state,
        "scenario": None,
        "imported": imported,
        "points": curve.points,
    }


class RunCurve(Curve):
    def __init__(self, run: Run, stored: Sequence[StoredPoint] = (), *, ber: bool = True) -> None:
        """`stored` has the run's points, if they are read already."""
        stored = stored or stored_points([run])[run.pk]
        super().__init__(_info(run), run.scenario, run.designed, stored, ber=ber)
        self.run = run

    def design_keys(self, x: float) -> dict[str, Any] | None:
        described = Description.objects.filter(point__run=self.run, point__x=x)
        description = described.select_related("point__design").first()
        return description.keys if description else None

    def file_address(self, name: str) -> str:
        return reverse("runs:file", args=[self.run.pk, name])

    @property
    def points_ended(self) -> int:
        if self.run.design_only:
            return sum(point.summary is not None for point in self.stored)
        return sum(point.stop_reason not in OPEN_REASONS for point in self.stored)

    @property
    def share_done(self) -> float:
        if self.run.design_only:  # Building the codes counts for as much as describing a point.
            return (self._share_designed + self.points_ended) / (1 + len(self.stored))
        if self.scenario.finds_points:
            return share_found(self.scenario, {p.x: p.progress for p in self.stored})
        shares = [PointPlan(self.scenario, p.x).share_done(p.progress) for p in self.stored]
        return sum(shares) / len(shares)

    @property
    def answer(self) -> str:
        """What a run that finds its own SNR has found, once it has stopped."""
        if self.run.active:
            return ""
        return required_words(self.scenario, required_keys(self.scenario, self.progress))

    @property
    def delay(self) -> str:
        """Why an active run shows no progress, or nothing."""
        if not self.run.active:
            return ""
        if reason := WaitReasons().reason(self.run):
            return reason
        if self.points_ended or any(point["frames"] for point in self.points):
            return ""
        if not self._share_designed:
            return f"Designing and compiling. {_COMPILING}"
        sending = Batch.objects.filter(point__run=self.run, kind=Batch.Kind.SIMULATE)
        if self._share_designed < 1 and not sending.exists():
            return f"Designing: {min(100 * self._share_designed, 99):.0f} % done."
        if self.run.design_only:
            return "Finishing the design, and working out what it gives at each point."
        return f"Preparing the first frames. {_COMPILING}"

    @cached_property
    def _share_designed(self) -> float:
        """One query sees each design either under way or stored, so this never falls back."""
        under_way = Q(points__batches__kind=Batch.Kind.DESIGN)
        designs = self.run.designs.values("pk").annotate(
            stored=Count("code"), share=Max("points__batches__share", filter=under_way, default=0)
        )
        return fmean(1 if design["stored"] else design["share"] for design in designs)

    @cached_property
    def search_history(self) -> list[float]:
        """A search's best values so far, until its point's own pictures show them."""
        if not self.run.design_only or self.points_ended:
            return []
        under_way = Batch.objects.filter(point__run=self.run, kind=Batch.Kind.DESIGN)
        history = under_way.order_by("-share").values_list("history", flat=True).first()
        return history or self.run.designs.values_list("code__history", flat=True).first() or []

    def result(self) -> dict[str, Any]:
        result = result_of(self.scenario, self.progress, self.run.results_version, self.run.plugins)
        marks = {"uploaded": True} if self.run.uploaded else {}
        return {"status": self.run.state} | marks | result


def curve_of(run: Run) -> RunCurve | ImportedCurve | ImportedTable:
    if not run.imported:
        return RunCurve(run)
    return ImportedTable(run) if "table" in run.definition else ImportedCurve(run)


def curves_of(runs: Sequence[Run], *, ber: bool) -> list[PlottedCurve]:
    """Without `ber`, simulated points lack that rate, whose interval is the dearest part."""
    stored = stored_points(runs)
    return [
        curve_of(run) if run.imported else RunCurve(run, stored[run.pk], ber=ber) for run in runs
    ]


def _info(run: Run) -> CurveInfo:
    return CurveInfo(
        number=run.number,
        name=run.name,
        system=run.system,
        facts=run.facts,
        software_version=run.software_version,
        results_version=run.results_version,
        design_only=run.design_only,
        imported=run.imported,
        shipped=run.shipped,
        plugins=", ".join(f"{name} {source}" for name, source in sorted(run.plugins.items())),
        uploaded=run.uploaded,
        active=run.active,
        url=run.get_absolute_url(),
        grid_id=run.grid_id,
        cell=run.cell,
    )
