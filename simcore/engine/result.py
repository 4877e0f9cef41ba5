"""A run's result as plain data, wherever it ran."""

from collections.abc import Mapping
from typing import Any

from simcore.engine.finding import shown_points
from simcore.engine.plan import Progress
from simcore.engine.report import report_points
from simcore.engine.required import required_keys
from simcore.engine.resume import resume_state
from simcore.scenario.model import Scenario


def result_of(
    scenario: Scenario,
    progress: Mapping[float, Progress],
    results_version: int,
    plugins: Mapping[str, str],
) -> dict[str, Any]:
    """`progress` has every point that the run holds, with those that it has set aside."""
    kept = dict(sorted(progress.items())) if scenario.finds_points else progress
    return {
        "scenario": scenario.to_dict(),
        "points": report_points(scenario, shown_points(scenario, progress).items()),
        **required_keys(scenario, progress),
        **({"plugins": dict(plugins)} if plugins else {}),
        "resume": resume_state(results_version, kept),
    }
