"""The code that a run designed at one point."""

from typing import Any

from django.shortcuts import get_object_or_404

from polarweb.runs.models import Run
from polarweb.runs.stored_points import shown_values
from simcore.scenario.errors import ScenarioError
from simcore.scenario.fields import all_fields
from simcore.scenario.loading import revised
from simcore.scenario.model import Scenario
from simcore.systems import system_of


def design_at(run: Run, place: int) -> dict[str, Any]:
    """As `simcore design` gives it."""
    xs = shown_values(run)[place : place + 1]
    point = get_object_or_404(run.points, x__in=xs, design__code__isnull=False)
    keys = point.description.keys if hasattr(point, "description") else point.design.code
    return {"x": point.x, **(keys or {})}


def position_lists(run: Run, design: dict[str, Any]) -> dict[str, list[int]]:
    lists: dict[str, list[int]] = {}
    for name, entries in _positions(run, design).items():
        if any(isinstance(entry, list) for entry in entries):
            lists |= {f"{name}, level {level}": each for level, each in enumerate(entries)}
        else:
            lists[name] = entries
    return lists


def explicit_scenario(run: Run, design: dict[str, Any]) -> Scenario | None:
    """The run's link with these positions at every point. None if it takes no explicit code."""
    if run.lacking:
        return None
    fields = all_fields(type(run.designed))
    by_path = {f"code.{name}": entries for name, entries in _positions(run, design).items()}
    given = {path: entries for path, entries in by_path.items() if path in fields}
    changes = given | {"code.construction": "explicit", "name": ""}
    try:
        explicit = revised(run.designed, changes)
    except ScenarioError:
        return None
    return explicit if given and "code.construction" in explicit.by_path() else None


def _positions(run: Run, design: dict[str, Any]) -> dict[str, list[Any]]:
    keys = system_of(run.scenario).position_keys
    return {name: entries for name, entries in design.items() if name in keys}
