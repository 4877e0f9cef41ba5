"""Curves as figures and comparisons read them, wherever their points come from."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from operator import itemgetter
from typing import Any, NamedTuple

from simcore.atlas.measures import overlay_points
from simcore.engine.finding import shown_points
from simcore.engine.plan import Progress
from simcore.engine.report import report_points
from simcore.figures import formatting
from simcore.figures.description import Look, look
from simcore.figures.rates import baseline_look
from simcore.interface import Axis, Fact, Overlay, Point
from simcore.points import FALSE_ALARM_RATE, labelled, rate_of, rates_in
from simcore.scenario.model import Scenario
from simcore.stats.crossing import Crossing, find_crossing
from simcore.systems import system_of

_USUAL_TARGETS = [10.0**-power for power in range(1, 13)]


@dataclass(frozen=True)
class CurveInfo:
    """What a curve is and where it comes from: a run, an import, a frozen copy or the atlas."""

    number: int  # Its run's, or its place in a preset from 1.
    name: str
    system: str
    facts: dict[str, Any]  # Such as n and k.
    software_version: str
    results_version: int
    design_only: bool = False
    imported: bool = False
    shipped: bool = False  # It has the atlas's counts, or began with them.
    uploaded: bool = False  # Its counts were made elsewhere, or began with such.
    plugins: str = ""  # Each one's name, and the hash of its source.
    active: bool = False  # Workers may still add to it.
    url: str = ""  # Of its run's page. A curve of the atlas has no run.
    grid_id: int | None = None
    cell: Sequence[int] = ()  # Its place along each of its grid's fields.


class StoredPoint(NamedTuple):
    x: float
    stop_reason: str
    summary: dict[str, Any] | None  # The short keys of its design, once that is described.
    progress: Progress


class PlottedCurve:
    """What a comparison needs of any curve, simulated or imported."""

    points: list[Point]
    axes: dict[str, Axis]
    own_axis: Axis
    facts: dict[str, Fact]
    fields: dict[str, Any]  # By dotted path.
    fer_title = "Frame error rate"
    own_target: float | None = None  # The FER to which a run has found its own points.
    sampled: Overlay | None = None  # What a run that sends no frames draws in place of its FER.

    def __init__(self, info: CurveInfo) -> None:
        self.info, self.key, self.label, self.look = info, str(info.number), info.name, look(0)
        self._by_shift: dict[float, list[Point]] = {}

    @property
    def name(self) -> str:
        """In a legend. No label hides that a curve is imported, uploaded or an estimate."""
        marks = ["imported"] * self.info.imported + ["uploaded"] * self.info.uploaded
        marks += [formatting.ESTIMATED] * self.estimated + ["false alarms"] * self.noise_only
        return f"{self.label} ({', '.join(marks)})" if marks else self.label

    @property
    def estimated(self) -> bool:
        return "estimator" in self.points[0]

    @property
    def measures(self) -> list[str]:
        """Its rates. The first is the one that it stops on."""
        return rates_in(self.points[0]) if self.points else ["fer", "ber"]

    @property
    def noise_only(self) -> bool:
        return FALSE_ALARM_RATE in self.measures

    def shift(self, axis: Axis) -> float:
        """What to add to a sweep value to have it as `axis`'s quantity."""
        return self.axes[axis.quantity].offset_db - self.own_axis.offset_db

    def points_on(self, axis: Axis) -> list[Point]:
        """In rising order. Callers share the list, so they must not change it."""
        if (shift := self.shift(axis)) not in self._by_shift:
            points = sorted(self.points, key=itemgetter("x"))
            self._by_shift[shift] = [p | {"x": p["x"] + shift} for p in points] if shift else points
        return self._by_shift[shift]

    @property
    def has_rates(self) -> bool:
        return not self.info.design_only or self.sampled is not None

    def crossing(self, rate: str, target: float) -> Crossing:
        """Where it reaches the target, on its own axis."""
        return find_crossing(self.rates(), rate, target, pooled=self.own_target is not None)

    def rates(self, axis: Axis | None = None) -> list[Point]:
        """The points that figures, answers and exports all take, by default on its own axis."""
        points = self.points_on(axis or self.own_axis)
        if self.noise_only:
            return [*map(labelled, points)]
        return overlay_points(points, self.sampled) if self.sampled else points


class Curve(PlottedCurve, ABC):
    """A simulated curve, from a run or from the atlas."""

    def __init__(
        self,
        info: CurveInfo,
        scenario: Scenario,
        designed: Scenario,
        stored: Sequence[StoredPoint],
        *,
        ber: bool = True,
    ) -> None:
        """`designed` is the scenario with the fields that its design has settled."""
        super().__init__(info)
        self.progress = {p.x: p.progress for p in stored}  # With the points that were set aside.
        if scenario.finds_points:
            self.own_target, by_x = scenario.stop.target_fer, {p.x: p for p in stored}
            stored = [by_x[x] for x in shown_points(scenario, self.progress)]
        self.scenario, self.designed, self.stored = scenario, designed, stored
        self.system = system_of(scenario)
        self.points = report_points(scenario, ((p.x, p.progress) for p in stored), ber=ber)
        for point, stored_point in zip(self.points, stored, strict=True):
            point["design"] = stored_point.summary or {}  # A result leaves these keys out.
        axes = self.system.axes(designed)
        self.own_axis = axes[scenario.sweep.axis]
        self.axes = {axis.quantity: axis for axis in axes.values()}
        self.facts, self.fields = self.system.facts(designed), scenario.by_path()
        overlays = self.system.overlays(scenario) if info.design_only else []
        self.sampled = next((overlay for overlay in overlays if overlay.trials), None)
        self.fer_title = self.system.fer_title
        if self.sampled:
            self.fer_title = self.sampled.label.removeprefix("the ").capitalize()

    @property
    def baseline(self) -> tuple[str, Look] | None:
        """The name and the look of its second decoder, for a legend."""
        name = self.scenario.baseline_name()
        return (name, baseline_look(self.look)) if name else None

    @abstractmethod
    def file_address(self, name: str) -> str:
        """The address of a download that its system offers."""

    @abstractmethod
    def design_keys(self, x: float) -> dict[str, Any] | None:
        """What `simcore design` says of this point. None until a worker has described it."""

    @cached_property
    def search_history(self) -> list[float]:
        """The best values so far of a code search that is under way."""
        return []


def shared_axes(curves: Sequence[PlottedCurve]) -> dict[str, Axis]:
    """By quantity, never by name; the first curve's own axis leads if all can convert to it."""
    first = curves[0]
    offered = {first.own_axis.quantity: first.own_axis} | first.axes
    shared = (name for name in offered if all(name in curve.axes for curve in curves))
    # "Total received Eb/N0" is true of one antenna too, but plain "Eb/N0" would mislead of many.
    return {
        name: max((curve.axes[name] for curve in curves), key=lambda axis: len(axis.label))
        for name in shared
    }


def usual_target(curves: Sequence[PlottedCurve], rate: str) -> float:
    """The one that all the runs set out to find, or the lowest power of ten that most pass."""
    sought = {curve.own_target for curve in curves}
    if rate == "fer" and len(sought) == 1 and (target := sought.pop()):
        return target
    rates = [
        [rate_of(point, rate) for point in curve.rates() if rate_of(point, rate)]
        for curve in curves
    ]
    spans = [(min(measured), max(measured)) for measured in rates if measured]
    passing = {t: sum(low <= t < high for low, high in spans) for t in _USUAL_TARGETS}
    return max(passing, key=lambda t: (passing[t], -t)) if any(passing.values()) else 1e-2
