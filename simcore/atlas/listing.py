"""The atlas as JSON and as text."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from simcore.atlas.outcomes import Outcome, shipped
from simcore.atlas.verdicts import Finding, findings
from simcore.presets import Preset, all_presets
from simcore.systems import all_systems


def findings_in(preset: Preset, outcomes: Iterable[Outcome]) -> list[Finding]:
    return findings(preset, ((outcome.scenario, outcome.points) for outcome in outcomes))


def as_json(
    results: Mapping[Preset, Sequence[Outcome]], with_curves: bool = False
) -> dict[str, Any]:
    """Claims that fit no form have no verdict, so they stand apart from the entries."""
    listed: dict[str, Any] = {"entries": [], "without_verdict": []}
    for preset, outcomes in results.items():
        for found in findings_in(preset, outcomes):
            listed["entries" if found.verdict else "without_verdict"].append(entry(preset, found))
    if with_curves:
        listed["curves"] = [
            {"preset": preset.id, "scenario": outcome.scenario.to_dict(), "points": outcome.points}
            for preset, outcomes in results.items()
            for outcome in outcomes
        ]
    return listed


def entry(preset: Preset, found: Finding) -> dict[str, Any]:
    source = ", ".join(filter(None, (all_systems()[preset.system].paper, preset.figure)))
    listed = {"id": found.id, "system": preset.system, "claim": found.claim.says}
    if found.verdict:
        listed |= {"measured": found.measured, "verdict": found.verdict, "method": found.method}
    numbers = found.measure._asdict() if found.measure else {}
    return listed | numbers | {"preset": preset.id, "source": source, "why": found.claim.why}


def markdown() -> str:
    """The table of docs/atlas.md."""
    rows = ["| preset | claim | measured | verdict | method |", "| --- " * 5 + "|"]
    for preset in all_presets().values():
        for found in findings_in(preset, shipped(preset)):
            place = f"`{preset.id}`" + (f", {preset.figure}" if preset.figure else "")
            verdict = f"**{found.verdict.words}**" if found.verdict else "None"
            rows.append(
                f"| {place} | {found.claim.says} | {found.measured} | {verdict} | {found.method} |"
            )
    return "\n".join(rows) + "\n"
