"""What a result holds beyond its points, so that a later run can go on from it."""

from collections.abc import Mapping
from typing import Any, cast

from pydantic import BaseModel, NonNegativeFloat, NonNegativeInt, ValidationError

from simcore.engine.plan import PointPlan, Progress, StopReason
from simcore.interface import Tally
from simcore.plugins.sources import lacking, plugins_of
from simcore.plugins.stored import stored_scenario
from simcore.scenario.errors import ScenarioError, refusal
from simcore.scenario.model import Scenario
from simcore.systems import results_version_of

_COUNTS = {"frames", "frame_errors", "bits", "bit_errors", "bit_errors_squared"}
_Counts = dict[str, NonNegativeInt | float | list[NonNegativeInt | float]]


class _Kept(BaseModel):
    x: float
    chunks: NonNegativeInt
    folded: _Counts
    tail: _Counts


class _State(BaseModel):
    results_version: int
    points: list[_Kept]


class _Timed(BaseModel):
    x: float
    seconds: NonNegativeFloat


class _Result(BaseModel):
    scenario: dict[str, Any]
    points: list[_Timed]
    resume: _State
    plugins: dict[str, str] = {}


def resume_state(results_version: int, points: Mapping[float, Progress]) -> dict[str, Any]:
    """It holds no times, so it repeats whenever the counts do."""
    kept = [
        {
            "x": x,
            "chunks": state.next_fold,
            "folded": _counts(state.folded),
            "tail": _counts(state.tail),
        }
        for x, state in points.items()
        if state.stop_reason != StopReason.SKIPPED
    ]
    return {"results_version": results_version, "points": kept}


def scenario_of(result: object) -> Scenario:
    """It cannot be started if it needs a plug-in, or a function, that this process lacks."""
    return scenario_in(_read(result).model_dump())


def scenario_in(result: Mapping[str, Any]) -> Scenario:
    """As `scenario_of`, for a result that may have only its scenario and points."""

    def tallies() -> list[Mapping[str, Any]]:
        kept = result.get("resume", {}).get("points", [])
        return [point[part] for point in kept for part in ("folded", "tail")]

    return stored_scenario(result["scenario"], tallies)


def progress_in(result: object, scenario: Scenario) -> dict[float, Progress]:
    """Of the points that `scenario` can go on with, and still equal a fresh run."""
    earlier = _read(result)
    before = scenario_of(result)
    if differing := differing_fields(before, scenario):
        message = "The earlier result had another value. Only the points and limits may change."
        raise refusal(differing[0], message)
    if changed := lacking(earlier.plugins, list(map(list, plugins_of(scenario).items()))):
        raise _unfit(f"The source of the plug-in {changed[0]} has changed since.")
    version = results_version_of(scenario if before.why_not_started() else before)
    if (old := earlier.resume.results_version) != version:
        raise _unfit(f"It has results version {old}, whose counts differ from those of {version}.")
    seconds, found = {point.x: point.seconds for point in earlier.points}, {}
    for kept in earlier.resume.points:
        plan, old_plan = PointPlan(scenario, kept.x), PointPlan(before, kept.x)
        if not (kept.folded or kept.tail):
            continue
        whole = all(set(tally) >= _COUNTS for tally in (kept.folded, kept.tail) if tally)
        if not whole or kept.folded.get("frames", 0) != plan.sizes.frames_before(kept.chunks):
            raise _unfit(f"Its counts at {kept.x:g} dB have been changed.")
        if plan.asks_no_less_than(old_plan):
            folded = cast(Tally, kept.folded and kept.folded | {"seconds": seconds.get(kept.x, 0)})
            found[kept.x] = plan.reopened(Progress(folded, cast(Tally, kept.tail), kept.chunks))
    return found


def differing_fields(first: Scenario, second: Scenario) -> list[str]:
    """Those that make two scenarios different links, and not just longer or shorter runs."""
    fields, other = link_fields(first), link_fields(second)
    return [path for path in fields | other if fields.get(path) != other.get(path)]


def link_fields(scenario: Scenario) -> dict[str, Any]:
    return {path: value for path, value in scenario.by_path().items() if is_link_field(path)}


def is_link_field(path: str) -> bool:
    return not path.startswith("stop.") and path not in ("name", "sweep.values", "sweep.step")


def _read(result: object) -> _Result:
    try:
        return _Result.model_validate(result)
    except ValidationError:
        raise _unfit("It is not what `simcore run --json` prints.") from None


def _unfit(cause: str) -> ScenarioError:
    return refusal("", f"The earlier result cannot be resumed. {cause}")


def _counts(tally: Tally) -> dict[str, object]:
    return {name: value for name, value in tally.items() if name != "seconds"}
