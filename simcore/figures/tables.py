"""A result's points as plain text, for the terminal and for notebooks."""

from simcore.engine.tally import counters_of
from simcore.figures import formatting
from simcore.interface import Point
from simcore.points import RATES, count_of, own_rate
from simcore.scenario.model import Scenario
from simcore.systems import system_of


def axis_header(scenario: Scenario) -> str:
    axis = system_of(scenario).axes(scenario)[scenario.sweep.axis]
    return f"{formatting.axis_name(axis)} (dB)"


def point_table(scenario: Scenario, points: list[Point]) -> tuple[list[str], list[list[str]]]:
    """The headers, and a row for each point."""
    counters = counters_of(scenario).labels
    rate = RATES[own_rate(points[0]) if points else "fer"]
    name = "FER" if rate.name == "FER" else rate.title
    headers = ["Frames", rate.counted.capitalize(), *counters.values(), name, f"{name}, 95 %"]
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
            str(point["stop_reason"]) + ", unsettled" * point.get("unsettled", False),
            formatting.duration(point["seconds"]) if point["frames"] else formatting.MISSING,
        ]
        for point in points
    )
    return [axis_header(scenario), *headers, "BER", "Stopped by", "Time"], list(rows)
