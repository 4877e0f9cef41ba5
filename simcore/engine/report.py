"""From counts to the points that people read."""

from collections.abc import Iterable, Mapping
from typing import Any, Literal, cast

from pydantic import BaseModel, ConfigDict, Field

from simcore.engine.pairing import baseline_report
from simcore.engine.plan import Progress, StopReason
from simcore.engine.tally import counters_of
from simcore.importance_sampling.estimate import estimate
from simcore.interface import Point, Tally
from simcore.scenario.model import Scenario
from simcore.stats.intervals import ber_interval_each, clopper_pearson_each
from simcore.systems import system_of

FEW_ERRORS = 20  # Below this a rate is rough, and stopping on the count biases it by over 5 %.
_LONGEST_SHORT_LIST = 16


class PointReport(BaseModel):
    """One point of a curve. Rates are null until it has frames. A system may add counters.

    A point with `estimator` is a weighted estimate, and its `frame_errors` give no rate.
    """

    model_config = ConfigDict(extra="allow")

    x: float = Field(description="The sweep value, in dB.")
    frames: int = 0
    frame_errors: int = 0
    bits: int = 0
    bit_errors: int = 0
    fer: float | None = None
    ber: float | None = None
    fer_low: float | None = Field(None, description="95 %, Clopper-Pearson.")
    fer_high: float | None = None
    ber_low: float | None = Field(None, description="95 %, with the frame as the sample.")
    ber_high: float | None = None
    stop_reason: (
        Literal["frame-errors", "max-frames", "max-seconds", "skipped", "cancelled"] | None
    ) = Field(None, description="Null while the point runs.")
    seconds: float = Field(0.0, description="Simulation time, summed over workers.")


_NOT_RUN = cast(Point, PointReport(x=0).model_dump())


def report_point(scenario: Scenario, x: float, progress: Progress) -> Point:
    return report_points(scenario, [(x, progress)])[0]


def report_points(
    scenario: Scenario, progress: Iterable[tuple[float, Progress]], *, ber: bool = True
) -> list[Point]:
    """A `PointReport`'s keys for each sweep value. Without `ber`, that rate is left at None."""
    system, weighted = system_of(scenario), scenario.importance_sampling
    empty, counters = cast(Tally, system.empty_tally(scenario)), counters_of(scenario)
    points, tallies = [], []
    for x, state in progress:
        # A skipped point may have run for a while. To show that would make results rest on timing.
        shown = state.stop_reason != StopReason.SKIPPED
        tally = empty | state.total(counters) if shown else empty
        point = _counted(x, tally, state.stop_reason)
        further = counters.reported(tally) | (estimate(tally) if weighted else {})
        further |= {"baseline": baseline_report(tally)} if scenario.has_baseline else {}
        points.append(cast(Point, point | further) if further else point)
        tallies.append(tally)
    counters.add_rates(points)
    if not weighted:
        _add_fer([point for point in points if point["frames"]])
    if ber:
        _add_ber([pair for pair in zip(points, tallies, strict=True) if pair[0]["bits"]])
    return points


def _counted(x: float, tally: Tally, stop_reason: str | None) -> Point:
    point = _NOT_RUN.copy()
    point["x"], point["seconds"] = float(x), float(tally.get("seconds", 0))
    point["stop_reason"] = stop_reason and str(stop_reason)
    point["frames"] = int(tally.get("frames", 0))
    point["frame_errors"] = int(tally.get("frame_errors", 0))
    point["bits"], point["bit_errors"] = int(tally.get("bits", 0)), int(tally.get("bit_errors", 0))
    return point


def _add_fer(points: list[Point]) -> None:
    errors, frames = [p["frame_errors"] for p in points], [p["frames"] for p in points]
    for point, interval in zip(points, clopper_pearson_each(errors, frames), strict=True):
        point["fer"] = point["frame_errors"] / point["frames"]
        point["fer_low"], point["fer_high"] = interval


def _add_ber(tallied: list[tuple[Point, Tally]]) -> None:
    counts = [
        (p["frames"], p["frame_errors"], p["bits"], p["bit_errors"], tally["bit_errors_squared"])
        for p, tally in tallied
    ]
    for (point, _), interval in zip(tallied, ber_interval_each(counts), strict=True):
        point["ber"] = point["bit_errors"] / point["bits"]
        point["ber_low"], point["ber_high"] = interval


def beyond_target(
    scenario: Scenario, points: Mapping[float, Progress], *, so_far: bool = False
) -> list[float]:
    """The sweep values above the lowest point that has ended below `stop.target_fer`.

    Those that `stop.at` marks with `always` are not among them.

    Args:
        so_far: count a point that is still running too. Those above it may as well wait.
    """
    target = scenario.stop.target_fer
    if target is None or scenario.finds_points:
        return []
    for x in sorted(points):
        if so_far or points[x].stop_reason:
            upper = report_point(scenario, x, points[x])["fer_high"]
            if upper is not None and upper < target:
                kept = scenario.stop.never_skipped
                return [later for later in points if later > x and later not in kept]
    return []


def short_keys(design: Mapping[str, Any]) -> dict[str, Any]:
    """Those that are small enough to keep beside a point's counts."""
    return {name: value for name, value in design.items() if _is_short(value)}


def _is_short(value: Any) -> bool:
    if not isinstance(value, list):
        return True
    return len(value) <= _LONGEST_SHORT_LIST and not any(isinstance(entry, list) for entry in value)
