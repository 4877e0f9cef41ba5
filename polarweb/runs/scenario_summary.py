"""What can be said of scenarios without running them."""

from collections.abc import Iterable, Sequence
from itertools import chain
from typing import Any

from simcore.codes.polar.conventions import convention_warnings, crc_as_read
from simcore.engine.finding import rough_seconds_to_find
from simcore.engine.plan import PointPlan
from simcore.engine.required import budget_warnings
from simcore.engine.resume import is_link_field
from simcore.figures import formatting
from simcore.scenario.errors import Problem
from simcore.scenario.model import Scenario
from simcore.systems import system_of


def fact_rows(scenario: Scenario) -> list[tuple[str, str]]:
    facts = system_of(scenario).facts(scenario).values()
    rows = [(f.label, f"{formatting.quantity(f.value)} {f.unit}".strip()) for f in facts]
    polynomial = crc_as_read(scenario)
    return [*rows, ("CRC polynomial", polynomial)] if polynomial else rows


def warnings_of(scenarios: Iterable[Scenario]) -> list[Problem]:
    """Each once, however many runs of a grid it is true of."""
    found = ([*convention_warnings(each), *budget_warnings(each)] for each in scenarios)
    return list(dict.fromkeys(chain.from_iterable(found)))


def sweep_rows(scenario: Scenario) -> list[tuple[str, str]]:
    """The sweep's span on each of the system's axes, or how the run finds its points."""
    if scenario.finds_points and (target := scenario.stop.target_fer):
        apart = f"{scenario.sweep.step:g} dB apart"
        return [("Points", f"{apart}, down to FER {formatting.target_rate(target)}")]
    axes, points = system_of(scenario).axes(scenario), scenario.sweep.points
    rows = []
    for axis in axes.values():
        shift = axis.offset_db - axes[scenario.sweep.axis].offset_db
        ends = dict.fromkeys(formatting.two_places(x + shift) for x in (min(points), max(points)))
        rows.append((formatting.axis_name(axis), f"{' to '.join(ends)} dB"))
    return rows


def most_seconds(scenario: Scenario) -> float:
    """The rough CPU time if every point uses up its budget. Most stop far sooner, on errors."""
    if scenario.finds_points:
        return rough_seconds_to_find(scenario)
    plans = (PointPlan(scenario, x) for x in scenario.sweep.points)
    limit = scenario.stop.max_seconds or float("inf")
    return sum(min(plan.max_frames * plan.frame_seconds, limit) for plan in plans)


def shared_by(scenarios: Sequence[Scenario]) -> dict[str, Any]:
    """What was typed for the first, and for those fields of the link that only others have."""
    shared = scenarios[0].typed()
    for scenario in scenarios[1:]:
        shared = {p: value for p, value in scenario.typed().items() if is_link_field(p)} | shared
    return {path: value for path, value in shared.items() if path != "name"}
