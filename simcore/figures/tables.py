"""A result's points as plain text, for the terminal and for notebooks."""

from simcore.engine.tally import counters_of
from simcore.figures import formatting
from simcore.interface import Point
from simcore.points import count_of
from simcore.scenario.model import Scenario
from simcore.systems import system_of


def axis_header(scenario: Scenario) -> str:
    axis = system_of(scenario).axes(scenario)[scenario.sweep.axis]
    return f"{formatting.axis_name(axis)} (dB)"


def point_table(scenario: Scenario, points: list[Point]) -> tuple[list[str], list[list[str]]]:
    """The headers, and a row for each point."""
    counters = counters_of(scenario).labels
    headers = ["Frames", "Errors", *counters.values(), "FER", "FER, 95 %", "BER", "Stopped by"]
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
    return [axis_header(scenario), *headers, "Time"], list(rows)
