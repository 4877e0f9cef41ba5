"""The counts in a result from elsewhere, checked for sense before a site stores them.

These checks find damage and careless edits. They cannot show that the counts were simulated.
"""

import json
import math
import re
from collections.abc import Iterator, Mapping
from typing import Annotated, Any, NamedTuple, cast

from pydantic import BaseModel, ConfigDict, Field, StrictInt, ValidationError

from simcore.engine.finding import steered
from simcore.engine.plan import PointPlan, Progress, StopReason
from simcore.engine.report import beyond_target, report_point
from simcore.engine.resume import scenario_in
from simcore.importance_sampling.estimate import PLAIN_SHARE
from simcore.interface import Tally
from simcore.plugins.sources import could_go_on
from simcore.points import count_of
from simcore.scenario.errors import Problem, ScenarioError, refusal
from simcore.scenario.model import Scenario
from simcore.scenario.stop import LARGEST_COUNT
from simcore.scenario.sweep import MAX_POINTS, Decibels
from simcore.systems import system_of

_COUNTS = "frames", "frame_errors", "bits", "bit_errors"
_AMONG_FAILURES = "undetected_errors", "ml_errors", "first_errors", "only_own"
_WHOLE = "Give the whole of what `simcore run --json` prints, or `simcore.run` returns."
_ROUNDING = 1e-3  # Other programs write JSON with fewer digits.

_Number = (
    Annotated[StrictInt, Field(ge=0, le=10**30)]
    | Annotated[float, Field(ge=0, le=1e30, strict=True)]
)
_Name = Annotated[str, Field(pattern=r"^[a-z][a-z0-9_]{0,49}$")]
_Word = Annotated[str, Field(pattern=r"^[\w.-]{1,60}$")]
_Counts = Annotated[dict[_Name, _Number | list[_Number]], Field(max_length=50)]


class _Part(BaseModel):
    model_config = ConfigDict(allow_inf_nan=False)


class _Shown(_Part):
    x: Decibels
    frames: int
    frame_errors: int
    bits: int
    bit_errors: int
    fer: float | None
    ber: float | None
    seconds: float = Field(ge=0, le=1e12)


class _Kept(_Part):
    x: Decibels
    chunks: int = Field(ge=0, le=LARGEST_COUNT)
    folded: _Counts
    tail: _Counts


class _State(_Part):
    results_version: int = Field(ge=1, le=10**6)
    points: list[_Kept] = Field(max_length=2 * MAX_POINTS)


class _Result(_Part):
    scenario: dict[str, Any]
    points: list[_Shown] = Field(min_length=1, max_length=MAX_POINTS)
    resume: _State
    software_version: str = Field("unknown", pattern=r"^[\w.+-]{1,50}$")
    plugins: dict[_Word, _Word] = Field({}, max_length=10)


class CheckedResult(NamedTuple):
    scenario: Scenario
    progress: dict[float, Progress]  # A point that had not ended is cancelled.
    results_version: int
    software_version: str  # Only a site's results state it.
    plugins: dict[str, str]


def checked_result(data: object) -> CheckedResult:
    result = _read(data)
    # The fields of a missing plug-in have no checks of their own.
    if re.search(r"[\ud800-\udfff]|\\u0000", json.dumps(result.scenario, ensure_ascii=False)):
        raise refusal("scenario", "It holds a character that is no text.")
    try:
        scenario = scenario_in(result.model_dump(include={"scenario", "resume"}))
    except ScenarioError as error:
        paths = ((f"scenario.{field}".rstrip("."), text) for field, text in error.problems)
        raise ScenarioError(Problem(*pair) for pair in paths) from None
    progress = _progress_in(result, scenario)
    if not any(state.folded or state.tail for state in progress.values()):
        raise refusal("points", "No point has any frames, so there is nothing to upload.")
    if scenario.finds_points:
        progress |= steered(scenario, progress)
    else:
        for x in beyond_target(scenario, progress):
            progress[x].stop_reason = StopReason.SKIPPED
    for state in progress.values():
        state.stop_reason = state.stop_reason or StopReason.CANCELLED
    made_with = result.resume.results_version, result.software_version, result.plugins
    return CheckedResult(scenario, progress, *made_with)


def _progress_in(result: _Result, scenario: Scenario) -> dict[float, Progress]:
    """A run that finds its own SNR also keeps counts of points that it does not list."""
    shown, kept = {p.x: p for p in result.points}, {p.x: p for p in result.resume.points}
    xs = scenario.sweep.points or sorted(kept)
    fits = scenario.finds_points or len(shown) == len(xs)
    if not (fits and len(shown) == len(result.points) and {*shown, *kept} <= {*xs}):
        raise refusal("points", f"They are not the points of the scenario's sweep. {_WHOLE}")
    is_current = could_go_on(scenario, result.resume.results_version, result.plugins)
    return {x: _progress(PointPlan(scenario, x), shown.get(x), kept.get(x), is_current) for x in xs}


def _read(data: object) -> _Result:
    try:
        return _Result.model_validate(data)
    except ValidationError as error:
        first = error.errors()[0]
        where = ".".join(str(step)[:50] for step in first["loc"][:5])
        fault = first["msg"] if where else "It is no table"
        message = f"This is not a result as Polarweb writes it. {fault}. {_WHOLE}"
        raise refusal(where.encode(errors="replace").decode(), message) from None


def _progress(
    plan: PointPlan, shown: _Shown | None, kept: _Kept | None, is_current: bool
) -> Progress:
    state = Progress()
    if kept:
        folded, tail = cast(Tally, kept.folded), cast(Tally, kept.tail)
        state = Progress(folded, tail, kept.chunks, kept.chunks)
    if timed := state.folded or state.tail:
        timed["seconds"] = shown.seconds if shown else 0.0
    try:
        fault = next(_faults(plan, state, shown, is_current), "")
    except (ArithmeticError, LookupError, TypeError, ValueError):
        fault = "its counters are not those of its scenario"
    if fault:
        raise refusal("points", f"The point at {plan.x:g} dB cannot be right: {fault}.")
    state.stop_reason = plan.stop_reason(state.total(plan.counters))
    return state


def _faults(
    plan: PointPlan, state: Progress, shown: _Shown | None, is_current: bool
) -> Iterator[str]:
    for tally in filter(None, (state.folded, state.tail)):
        yield from _tally_faults(plan.scenario, tally)
    point = report_point(plan.scenario, plan.x, state)
    yield from _value_faults("point", point, point["frames"])
    for name in (*_COUNTS, "fer", "ber") if shown else ():
        stated, counted = getattr(shown, name), count_of(point, name)
        if not math.isclose(stated or 0, counted or 0, rel_tol=_ROUNDING * (name not in _COUNTS)):
            yield f"its {name} is {stated}, but the counts under resume give {counted}"
    if point["frames"] > plan.max_frames:
        yield f"it has {point['frames']:,} frames, beyond its budget of {plan.max_frames:,}"
    if is_current:  # Another version may have cut its chunks otherwise, and is never topped up.
        yield from _chunk_faults(plan, state)


def _tally_faults(scenario: Scenario, tally: Mapping[str, Any]) -> Iterator[str]:
    frames, failures, bits, errors, squared = (tally[n] for n in (*_COUNTS, "bit_errors_squared"))
    if not frames or not all(isinstance(tally[name], int) for name in _COUNTS):
        yield "its counts are not whole numbers of frames and bits"
    if failures > frames:
        yield f"it has {failures:,} frame errors in {frames:,} frames"
    system, (size, rest) = system_of(scenario), divmod(bits, frames)
    facts = system.facts(scenario)
    payload = facts.get("frame_bits") or facts.get("k")
    if rest or (payload and size % payload.value):
        yield f"its {frames:,} frames do not hold {bits:,} bits"
    if errors > failures * size or errors**2 > squared * failures or squared > errors * size:
        yield f"its {errors:,} bit errors do not fit {failures:,} failed frames of {size:,} bits"
    for name in _AMONG_FAILURES:
        count = sum(found) if isinstance(found := tally.get(name, 0), list) else found
        if count > failures or count % 1:
            yield f"its {name} is no count among {failures:,} failed frames"
    if not scenario.stand_in_system():  # The lists of a missing plug-in are not known.
        yield from _list_faults(tally, system.empty_tally(scenario))
    if scenario.importance_sampling:
        most = failures / PLAIN_SHARE * (1 + _ROUNDING)
        if not tally["largest_score"] <= tally["score"] <= most:
            yield f"its weights do not fit {failures:,} failed frames"


def _list_faults(tally: Mapping[str, Any], empty: Mapping[str, object]) -> Iterator[str]:
    lists = {n: v for n, v in empty.items() if isinstance(v, list)}
    for name, value in tally.items():
        is_list = isinstance(value, list)
        if is_list != (name in lists) or (lists.get(name) and len(value) != len(lists[name])):
            yield f"its {name} has not as many entries as its scenario gives it"


def _value_faults(name: str, value: object, frames: int) -> Iterator[str]:
    if isinstance(value, dict):
        for inner, entry in value.items():
            yield from _value_faults(inner, entry, frames)
    most = frames if name == "frame_errors" else math.inf
    if isinstance(value, int | float) and name != "x" and not 0 <= value <= most:
        yield f"its {name} would be {value}"


def _chunk_faults(plan: PointPlan, state: Progress) -> Iterator[str]:
    """A top-up equals a fresh run only if the counts end where that run's chunks do."""
    frames, sizes, chunks = state.folded.get("frames", 0), plan.sizes, state.next_fold
    cut_short = state.tail.get("frames", 0)
    if frames != sizes.frames_before(chunks) or (
        cut_short and (cut_short >= sizes.size(chunks) or frames + cut_short != plan.max_frames)
    ):
        yield f"its scenario does not stop after {frames + cut_short:,} frames"
    errors = state.folded.get("frame_errors", 0)
    if chunks and errors - (0 if cut_short else sizes.size(chunks - 1)) >= plan.frame_errors:
        yield f"its scenario would have stopped before {errors:,} frame errors"
