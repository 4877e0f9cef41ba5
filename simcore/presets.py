"""Presets: a question, and the curves that answer it. Each is a TOML file of its system."""

import tomllib
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from simcore.loading import parse_scenario
from simcore.scenario.fields import flatten, nest
from simcore.scenario.model import Scenario
from simcore.systems import all_systems


@dataclass(frozen=True)
class Preset:
    id: str
    system: str
    title: str
    question: str
    note: str
    rank: int
    view: dict[str, str]  # How its comparison opens, as in that page's address.
    ask: tuple[str, ...]  # Fields that its card lets people change.
    design_only: bool
    curves: tuple[Scenario, ...]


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
    shared = {"system": system} | flatten(file.get("shared", {}))
    return Preset(
        id=f"{system}-{path.stem}",
        system=system,
        title=file["title"],
        question=file["question"],
        note=file.get("note", ""),
        rank=file.get("rank", 100),
        view=file.get("view", {}),
        ask=tuple(file.get("ask", ())),
        design_only=file.get("design_only", False),
        curves=tuple(parse_scenario(nest(shared | flatten(curve))) for curve in file["curves"]),
    )
