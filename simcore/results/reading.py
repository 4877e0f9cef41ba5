"""A result as a curve, which the site's figures and answers can take."""

from collections.abc import Mapping, Sequence
from typing import Any

from simcore.engine.plan import Progress
from simcore.engine.report import report_point
from simcore.engine.resume import scenario_in
from simcore.figures.curves import Curve, CurveInfo, PlottedCurve, shared_axes
from simcore.figures.description import look
from simcore.interface import Axis
from simcore.scenario.errors import echo, refusal
from simcore.systems import system_of

AnyResult = Mapping[str, Any]


class ResultCurve(Curve):
    """Its points are the result's own, so a result whose list was filtered shows just those."""

    def __init__(self, result: AnyResult, number: int) -> None:
        scenario = scenario_in(result)
        facts = {name: fact.value for name, fact in system_of(scenario).facts(scenario).items()}
        uploaded = bool(result.get("uploaded"))
        info = CurveInfo(number, scenario.name, scenario.system, facts, "", 0, uploaded=uploaded)
        super().__init__(info, scenario, scenario, [])
        blank = report_point(scenario, 0, Progress())  # An older result lacks the newer keys.
        self.points = [blank | point | {"design": {}} for point in result["points"]]

    def file_address(self, name: str) -> str:
        return ""

    def design_keys(self, x: float) -> None:
        return None


class ImportedResultCurve(PlottedCurve):
    """A curve that was imported on a site, and fetched from there."""

    def __init__(self, result: AnyResult, number: int) -> None:
        name, about = result.get("name", ""), result["imported"]
        super().__init__(CurveInfo(number, name, "", {}, "", 0, imported=True))
        self.own_axis = Axis(about["axis"], about.get("axis_label", about["axis"]), 0.0)
        self.axes, self.facts, self.fields = {about["axis"]: self.own_axis}, {}, {}
        self.points = result["points"]


def curves_in(
    results: Sequence[AnyResult], labels: Sequence[str] | None = None
) -> list[PlottedCurve]:
    if not results:
        raise refusal("", "Give at least one result.")
    if labels is not None and (isinstance(labels, str) or len(labels) != len(results)):
        raise refusal("labels", f"Give a list of {len(results)}, with a label for each result.")
    curves: list[PlottedCurve] = []
    for place, result in enumerate(results):
        if not (isinstance(result, Mapping) and "scenario" in result and result.get("points")):
            way_out = "Give what `run` returns, each as an argument of its own."
            raise refusal("", f"Argument {place + 1} is no result with points. {way_out}")
        curve = (ImportedResultCurve if result.get("imported") else ResultCurve)(result, place + 1)
        curve.look, curve.label = look(place), str(labels[place]) if labels else curve.label
        curves.append(curve)
    return curves


def axis_for(curves: Sequence[PlottedCurve], wanted: str | None) -> Axis:
    """By default the first curve's own, if all can convert to it."""
    if not (axes := shared_axes(curves)):
        each = "; ".join(f"“{curve.name}” has {' or '.join(curve.axes)}" for curve in curves)
        fault = "These results measure SNR in ways that do not convert into each other"
        raise refusal("", f"{fault}: {each}.")
    if wanted is None:
        return next(iter(axes.values()))
    if (quantity := str(wanted).removesuffix("_db")) not in axes:
        fault = f"Not all these results convert to {echo(wanted)}."
        raise refusal("axis", f"{fault} Use one of: {', '.join(axes)}.")
    return axes[quantity]
