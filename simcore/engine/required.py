"""What a run that finds its own SNR has found."""

from collections.abc import Mapping, Sequence
from typing import Any

from pydantic import BaseModel, Field

from simcore.engine.finding import Ending, choose_points, shown_points
from simcore.engine.plan import PointPlan, Progress, StopReason
from simcore.engine.report import FEW_ERRORS, report_points
from simcore.figures import formatting
from simcore.interface import Point
from simcore.points import rate_of, upper_limit
from simcore.scenario.errors import Problem
from simcore.scenario.model import Scenario
from simcore.scenario.stop import LARGEST_COUNT
from simcore.scenario.sweep import MAX_POINTS
from simcore.stats.crossing import find_crossing
from simcore.systems import system_of

_ENOUGH_ERRORS = 100
_UNFINISHED = "The curve has not passed the target yet."
_UNSETTLED = "An estimate beside the target is unsettled. Raise stop.max_frames."
_ENDINGS = {
    Ending.FLOOR: "The curve does not reach the target: it levels off at a FER of {fer}, and was "
    "followed up to {x} dB.",
    Ending.HIGHEST_SNR: "The curve does not reach the target: its FER is still {fer} at {x} dB, "
    "and no point may lie higher.",
    Ending.MOST_POINTS: f"The curve has not reached the target in {MAX_POINTS} points: its FER is "
    "{fer} at {x} dB. Run it with a larger sweep.step.",
}


class Required(BaseModel):
    """The SNR at which the curve reaches `stop.target_fer`, in dB on the sweep's axis."""

    x: float
    low: float = Field(description="The lower end of its 95 % interval.")
    high: float


def required_keys(scenario: Scenario, progress: Mapping[float, Progress]) -> dict[str, Any]:
    """The keys that a result gains, if its run finds its own points.

    `required_note` says why `required` is null, or why to distrust it. Otherwise it is null.
    """
    if not (scenario.finds_points and (target := scenario.stop.target_fer)):
        return {}
    points = report_points(scenario, shown_points(scenario, progress).items(), ber=False)
    ending, last = choose_points(scenario, progress).ending, points[-1]
    if ending is None or any(p["stop_reason"] in (None, StopReason.CANCELLED) for p in points):
        return {"required": None, "required_note": _UNFINISHED}
    # A point that was added beyond the curve's end may have passed the target after all.
    if ending is not Ending.PASSED and upper_limit(last, "fer") >= target:
        words = {"fer": f"{rate_of(last, 'fer'):.2g}", "x": f"{last['x']:g}"}
        return {"required": None, "required_note": _ENDINGS[ending].format(**words)}
    snr, doubt, bracket, _ = find_crossing(points, "fer", target, pooled=True)
    notes = doubt, _lack_of_frames(scenario, bracket or points[-1:], found=snr is not None)
    required = snr and Required(x=snr.value, low=snr.low, high=snr.high).model_dump()
    return {"required": required, "required_note": " ".join(filter(None, notes)) or None}


def required_words(scenario: Scenario, result: Mapping[str, Any]) -> str:
    """What a result's `required_keys` say, or nothing if it lacks them."""
    sentences = [result.get("required_note")]
    if (snr := result.get("required")) and (target := scenario.stop.target_fer):
        axis = formatting.axis_name(system_of(scenario).axes(scenario)[scenario.sweep.axis])
        needed = formatting.estimate(snr["x"], snr["low"], snr["high"])
        sentences.insert(0, f"FER {formatting.target_rate(target)} needs {axis} = {needed}.")
    return " ".join(filter(None, sentences))


def budget_warnings(scenario: Scenario) -> list[Problem]:
    """If a run that finds its own points would see too few errors at its target."""
    stop = scenario.stop
    if not (scenario.finds_points and stop.target_fer) or scenario.importance_sampling:
        return []
    if stop.max_frames * stop.target_fer >= min(stop.frame_errors, FEW_ERRORS / 2):
        return []
    enough = min(_ENOUGH_ERRORS / stop.target_fer, LARGEST_COUNT)
    message = (
        f"{stop.max_frames:,} frames show too few errors at a FER of "
        f"{formatting.target_rate(stop.target_fer)} to find its SNR. "
        f"Raise the frame budget to about {enough:,.0f}."
    )
    return [Problem("stop.max_frames", message)]


def _lack_of_frames(scenario: Scenario, near: Sequence[Point], *, found: bool) -> str:
    if scenario.importance_sampling:
        return _UNSETTLED * any(point["unsettled"] for point in near)
    if found:
        return ""
    point = near[-1]
    if point["stop_reason"] == StopReason.FRAME_ERRORS:
        return "Raise stop.frame_errors." * (len(near) > 1)
    if point["stop_reason"] == StopReason.MAX_SECONDS:
        return "The time budget is too small for the target. Raise stop.max_seconds."
    if upper_limit(point, "fer") < (scenario.stop.target_fer or 0):
        return ""
    budget = PointPlan(scenario, point["x"]).max_frames
    return f"{budget:,} frames are too few for the target. Raise stop.max_frames."
