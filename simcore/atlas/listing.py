"""The atlas as JSON and as text."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from simcore.atlas.outcomes import Outcome, shipped
from simcore.atlas.presets import Preset, all_presets
from simcore.atlas.verdicts import Checked, Finding, Reading, Verdict, findings, verdict_counts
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
            | outcome.found
            for preset, outcomes in results.items()
            for outcome in outcomes
        ]
    return listed


def entry(preset: Preset, found: Finding) -> dict[str, Any]:
    """Its own numbers are those of its first check, and `readings` has them all."""
    claim, listed = found.claim, {"id": found.id, "system": preset.system}
    summary: dict[str, Any] = {"claim": claim.says, "ours": claim.ours}
    if found.verdict:
        # Programs know three verdicts. They can tell the fourth from the readings.
        verdict = Verdict.NOT_RESOLVED if found.verdict == Verdict.DEPENDS else found.verdict
        summary |= _check_keys(found.readings[0].checks[0])
        summary |= {"measured": found.measured, "verdict": verdict}
    readings = [
        {
            "choice": reading.choice,
            "verdict": reading.verdict,
            "measured": reading.measured,
            "checks": [*map(_check_keys, reading.checks)],
        }
        for reading in found.readings
    ]
    source = "" if claim.ours else ", ".join(filter(None, (_paper(preset), claim.where)))
    about = {"preset": preset.id, "source": source, "why": claim.why}
    return listed | summary | {"readings": readings} | about


def _check_keys(checked: Checked) -> dict[str, Any]:
    estimate, measured, method = checked.measure
    numbers = estimate._asdict() if estimate else {}
    return {"measured": measured, "verdict": checked.verdict, "method": method} | numbers


def _paper(preset: Preset) -> str:
    return all_systems()[preset.system].paper


def markdown() -> str:
    """The tables of docs/atlas.md."""
    found = [(p, finding) for p in all_presets().values() for finding in findings_in(p, shipped(p))]
    counts = verdict_counts(finding for _, finding in found)
    lines = ["| verdict | claims |", "| --- | --- |"]
    lines += [f"| {verdict.words} | {count} |" for verdict, count in counts]
    sections: dict[str, list[str]] = defaultdict(list)
    for preset, finding in sorted(found, key=lambda pair: pair[1].claim.ours):
        sections["Our own questions" if finding.claim.ours else _paper(preset)].append(
            _row(preset, finding)
        )
    for title, rows in sections.items():
        lines += ["", f"### {title}", "", "| preset | claim | verdict | measured |"]
        lines += ["| --- " * 4 + "|", *rows]
    return "\n".join(lines) + "\n"


def _row(preset: Preset, found: Finding) -> str:
    claim = found.claim.says + f" ({found.claim.where})" * bool(found.claim.where)
    measured = "<br>".join(map(reading_line, found.readings))
    return f"| `{preset.id}` | {claim} | **{found.words}** | {measured} |"


def reading_line(reading: Reading) -> str:
    """Such as "With 16 slots: does not hold, 1.04 dB (95 %: 0.99 to 1.10)"."""
    outcome = f"{reading.choice}: {reading.verdict.outcome}, " * bool(reading.choice)
    return outcome + reading.measured
