"""The systems: each folder here, and each entry point in `simcore.systems`, supplies one."""

import importlib
import pkgutil
from collections.abc import Iterable
from functools import cache
from importlib.metadata import entry_points
from typing import Any

from simcore.interface import System
from simcore.registry import Part, all_parts
from simcore.scenario.fields import table_fields
from simcore.scenario.model import Scenario


@cache
def all_systems() -> dict[str, System[Any]]:
    all_parts()  # First, so that a plug-in never finds a system half imported.
    folders = [module.name for module in pkgutil.iter_modules(__path__) if module.ispkg]
    found = [importlib.import_module(f"{__name__}.{folder}.system").system for folder in folders]
    found += [entry.load() for entry in entry_points(group="simcore.systems")]
    return {system.name: system for system in sorted(found, key=lambda s: (s.rank, s.name))}


def results_version_of(scenario: Scenario) -> int:
    """It rises with its system's, and with that of each part that it chooses."""
    sides = scenario.own_and_baseline()
    parts = {part for side in sides for _, part in side.chosen_parts()}
    return max(system_of(side).results_version_of(side) for side in sides) + _revisions(parts)


@cache
def results_version_span(system: System[Any]) -> tuple[int, int]:
    """The least and the most that its scenarios can have."""
    tables = (spec.model for spec in table_fields(system.model).values() if spec.model)
    offered = (offer.part for table in tables for offer in getattr(table, "offers", ()))
    return system.results_version, system.results_version + system.corrections + _revisions(offered)


def _revisions(parts: Iterable[type[Part]]) -> int:
    return sum(part.results_version - 1 for part in parts)


def system_of(scenario: Scenario) -> System[Any, Any]:
    return scenario.stand_in_system() or all_systems()[scenario.system]
