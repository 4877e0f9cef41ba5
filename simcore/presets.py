"""Presets: a question, the curves that answer it, and what a paper claims of them.

Each is a TOML file of its system. `[shared]` and each `[[curves]]` give the quick budget, and their
`full` tables change that into the full one.
"""

import tomllib
from dataclasses import dataclass, field
from functools import cache, cached_property
from pathlib import Path
from typing import Any, NamedTuple

from simcore.loading import parse_scenario
from simcore.scenario.fields import flatten, nest
from simcore.scenario.model import Scenario
from simcore.systems import all_systems


class Claim(NamedTuple):
    """That a measure lies `within` a range. With no `curve`, it fits no such form."""

    says: str
    curve: str = ""  # By name. The measure is the SNR that it needs to reach `at`,
    against: str = ""  # or what it gains on this one,
    design: str = ""  # or this key of its design, over that of `against`. "k.1" is an entry of k.
    at: float = 0.0
    rate: str = "fer"  # Or "ber", or the key of an overlay.
    within: tuple[float, float] = (0.0, 0.0)
    why: str = ""  # What we know that bears on it. It never states the verdict.


@dataclass(frozen=True, eq=False)
class Preset:
    id: str
    system: str
    path: Path
    title: str
    question: str
    figure: str = ""  # Its place in the system's paper.
    note: str = ""
    rank: int = 100
    view: dict[str, str] = field(default_factory=dict)  # As in its comparison's address.
    full_view: dict[str, str] = field(default_factory=dict)  # What the full budget changes in it.
    ask: tuple[str, ...] = ()  # Fields that its card lets people change.
    design_only: bool = False
    claims: tuple[Claim, ...] = ()
    tables: tuple[dict[str, Any], ...] = ()  # Each curve's fields, by dotted path.

    @cached_property
    def curves(self) -> tuple[Scenario, ...]:
        return tuple(_scenario(fields, full=False) for fields in self.tables)

    @cached_property
    def full_curves(self) -> tuple[Scenario, ...]:
        return tuple(_scenario(fields, full=True) for fields in self.tables)


@cache
def all_presets() -> dict[str, Preset]:
    found = [
        _read(path, system.name)
        for system in all_systems().values()
        for path in system.presets_folder.glob("*.toml")
    ]
    return {preset.id: preset for preset in sorted(found, key=lambda p: (p.rank, p.id))}


def _read(path: Path, system: str) -> Preset:
    file = tomllib.loads(path.read_text(encoding="utf-8"))
    shared = {"system": system} | flatten(file.pop("shared", {}))
    tables = tuple(shared | flatten(curve) for curve in file.pop("curves"))
    claims = tuple(Claim(**claim) for claim in file.pop("claims", ()))
    return Preset(f"{system}-{path.stem}", system, path, claims=claims, tables=tables, **file)


def _scenario(fields: dict[str, Any], *, full: bool) -> Scenario:
    quick = {path: value for path, value in fields.items() if not path.startswith("full.")}
    deeper = {
        path.removeprefix("full."): value for path, value in fields.items() if path not in quick
    }
    return parse_scenario(nest(quick | deeper if full else quick))
