"""A result's points as plain text, for the terminal and for notebooks."""

from simcore.engine.tally import counters_of
from simcore.figures import formatting
from simcore.interface import Point
from simcore.points import RATES, baseline_point, count_of, own_rate
from simcore.scenario.model import Scenario
from simcore.systems import system_of

BASELINE_HEADERS = [
    "Baseline FER",
    "Only baseline failed",
    "Only decoder failed",
    "Ratio",
    "Ratio, 95 %",
]
BASELINE_NOTE = (
    "The baseline decodes the same frames. The ratio is the FER over the baseline’s, so a ratio "
    "whose whole interval lies below 1 shows a gain."
)


def baseline_cells(point: Point) -> list[str]:
    """Nothing, unless the point has a baseline."""
    if not (baseline := point.get("baseline")):
        return []
    ratio, low, high = baseline["ratio"], baseline["ratio_low"], baseline["ratio_high"]
    failed = baseline["frame_errors"] or point["frame_errors"]
    return [
        formatting.measured(baseline_point(point), own_rate(point)),
        formatting.count(baseline["only_baseline"]),
        formatting.count(baseline["only_own"]),
        _ratio(ratio) if failed else formatting.MISSING,
        f"{_ratio(low)} to {_ratio(high)}" if failed else formatting.MISSING,
    ]


def _ratio(value: float | None) -> str:
    return "∞" if value is None else f"{value:#.3g}".removesuffix(".")


def axis_header(scenario: Scenario) -> str:
    axis = system_of(scenario).axes(scenario)[scenario.sweep.axis]
    return f"{formatting.axis_name(axis)} (dB)"


def point_table(scenario: Scenario, points: list[Point]) -> tuple[list[str], list[list[str]]]:
    """The headers, and a row for each point."""
    counters = counters_of(scenario).labels
    rate = RATES[own_rate(points[0]) if points else "fer"]
    name = "FER" if rate.name == "FER" else rate.title
    headers = ["Frames", rate.counted.capitalize(), *counters.values(), name, f"{name}, 95 %"]
    headers += ["BER", *BASELINE_HEADERS * scenario.has_baseline, "Stopped by"]
    rows = (
        [
            formatting.decibels(point["x"]),
            *(
                formatting.count(count_of(point, name))
                for name in ("frames", "frame_errors", *counters)
            ),
            formatting.measured(point, "fer"),
            formatting.interval(point, "fer"),
            formatting.measured(point, "ber"),
            *baseline_cells(point),
            str(point["stop_reason"]) + ", unsettled" * point.get("unsettled", False),
            formatting.duration(point["seconds"]) if point["frames"] else formatting.MISSING,
        ]
        for point in points
    )
    return [axis_header(scenario), *headers, "Time"], list(rows)
