"""What some combinations would add to a grid. The preview shows this, and Start does it."""

import json
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import partial
from itertools import product
from typing import Any

from django.db.models import QuerySet

from polarweb.editor.combinations import Cell, Combinations, label, varying_specs
from polarweb.runs.models import Grid, Run
from polarweb.runs.scenario_summary import most_seconds
from polarweb.runs.top_up import CANCELLED_ALONE, Planned, plan_top_ups, why_not_topped_up
from simcore.engine.resume import is_link_field, link_fields
from simcore.engine.top_up import raised_to
from simcore.scenario.errors import refusal
from simcore.scenario.model import Scenario
from simcore.systems import system_of


@dataclass
class Extension:
    combinations: Combinations
    new: list[Cell] = field(default_factory=list)
    had: list[tuple[Cell, Run]] = field(default_factory=list)  # Deleted runs too.
    top_ups: list[Planned] = field(default_factory=list)
    notes: list[tuple[str, str]] = field(default_factory=list)  # Runs left alone, and why.
    known_runs: set[int] = field(default_factory=set)  # Those that the grid had at the time.

    @property
    def topped_up(self) -> list[tuple[Run, Scenario]]:
        return [(plan.run, plan.top_up.scenario) for plan in self.top_ups]

    @property
    def left_out(self) -> list[tuple[str, str]]:
        return [*self.combinations.left_out, *self.notes]

    @property
    def most_seconds(self) -> float:
        more = (most_seconds(scenario) for _, scenario in self.topped_up)
        return sum(more) + sum(most_seconds(cell.scenario) for cell in self.new)

    def combination(self, cell: Cell) -> dict[str, Any]:
        """The cell's values of the points or limits that the grid varies."""
        paths = [path for path in self.combinations.paths if not is_link_field(path)]
        values = cell.scenario.by_path() if paths else {}
        return {path: values.get(path) for path in paths}


def extension_of(grid: Grid, combinations: Combinations, *, only_new: bool = False) -> Extension:
    """Unless `only_new`, the runs that it has get any more points and higher limits."""
    plan, system = Extension(combinations), combinations.system.name
    if not grid.pk:
        return Extension(combinations, combinations.cells)
    if (grid_system := grid.recipe["shared"].get("system", system)) != system:
        raise refusal("system", f"This grid is of {grid_system}. Start a new grid for {system}.")
    stored = list(runs_to_match(grid).order_by("pk"))
    plan.known_runs = {run.pk for run in stored}
    runs = [run for run in stored if run.system == system]
    paths = [path for path in combinations.paths if not is_link_field(path)]
    twins: dict[str, Run] = {}
    for run in sorted(runs, key=lambda run: run.deleted is not None):
        twins.setdefault(_identity(run.scenario, paths, run.combination), run)
    for cell in _named_apart(combinations, [run.scenario for run in runs if not run.deleted]):
        if (twin := twins.get(_identity(cell.scenario, paths, {}))) is None:
            plan.new.append(cell)
            continue
        plan.had.append((cell, twin))
        if twin.deleted:
            plan.notes.append((twin.name, "Its run was deleted. Restore it to have it back."))
    if not only_new:
        _plan_top_ups(plan)
    return plan


def runs_to_match(grid: Grid) -> QuerySet[Run]:
    """With the deleted ones, whose combinations do not start again."""
    return grid.runs.filter(copy_of=None)


def _plan_top_ups(plan: Extension) -> None:
    wanted = [
        (run, partial(raised_to, other=cell.scenario))
        for cell, run in plan.had
        if not run.deleted and _limits(run.scenario) != _limits(cell.scenario)
    ]
    for planned in plan_top_ups(wanted):
        run = planned.run
        if not planned.top_up.is_worthwhile:
            continue
        if reason := why_not_topped_up(run) or CANCELLED_ALONE * run.cancelled_alone:
            plan.notes.append((run.name, reason))
        else:
            plan.top_ups.append(planned)


def _limits(scenario: Scenario) -> tuple[object, ...]:
    return scenario.stop, scenario.sweep.points


def _identity(scenario: Scenario, paths: Sequence[str], as_started: dict[str, Any]) -> str:
    """Equal for a cell and its run. `as_started` has the run's limits before any top-up."""
    values = (scenario.by_path() if paths else {}) | as_started
    return json.dumps([link_fields(scenario), [values.get(path) for path in paths]])


def _named_apart(combinations: Combinations, others: Sequence[Scenario]) -> list[Cell]:
    """A shared field that has changed since the `others` started is named as if it varied."""
    new, old = _settings(combinations.scenarios), _settings(others)
    changed = [
        path
        for path in new
        if path not in combinations.paths
        and any(a[0] != b[0] and a[1] != b[1] for a, b in product(new[path], old[path]))
    ]
    paths = [*combinations.paths, *changed]
    return [
        cell._replace(scenario=cell.scenario.labelled(label(cell.scenario, paths, changed)))
        for cell in combinations.cells
    ]


def _settings(scenarios: Iterable[Scenario]) -> dict[str, set[tuple[str, str]]]:
    """For each field of the link, the pairs of what was typed and the value that it took."""
    found = defaultdict(set)
    for scenario in scenarios:
        automatic, values = scenario.automatic, scenario.by_path()
        for path in _link_paths(scenario, values):
            value = repr(values.get(path))
            found[path].add((repr(None) if path in automatic else value, value))
    return found


def _link_paths(scenario: Scenario, values: dict[str, Any]) -> Iterator[str]:
    for path, spec in varying_specs(system_of(scenario)).items():
        if is_link_field(path) and spec.applies(values):
            yield path
