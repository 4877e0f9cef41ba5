"""Which plug-ins a scenario uses, and whether two processes have the same source for them."""

from collections.abc import Mapping

from simcore.registry import all_parts
from simcore.scenario.model import Scenario
from simcore.systems import results_version_of


def plugins_of(scenario: Scenario) -> dict[str, str]:
    """The hash of each one's source, by its name."""
    used = (part for side in scenario.own_and_baseline() for _, part in side.chosen_parts())
    return {part.name: part.source for part in used if part.source}


def installed_plugins() -> list[list[str]]:
    """Pairs of a name and a hash. A decoder and a construction may share a name."""
    return [[part.name, part.source] for part in all_parts() if part.source]


def lacking(used: Mapping[str, str], installed: list[list[str]]) -> list[str]:
    """The names of those that are missing, or have another source."""
    return [name for name, source in used.items() if [name, source] not in installed]


def could_go_on(scenario: Scenario, results_version: int, used: Mapping[str, str]) -> bool:
    """Whether this process would give the counts made with that version and those plug-ins."""
    if scenario.stand_in_system() or dict(used) != plugins_of(scenario):
        return False
    return results_version == results_version_of(scenario)
