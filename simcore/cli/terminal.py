"""Results as tables for the terminal."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from rich import box
from rich.console import Console
from rich.table import Table

from simcore.atlas.listing import findings_in, reading_line
from simcore.atlas.outcomes import Outcome
from simcore.atlas.presets import Preset
from simcore.engine.required import required_words
from simcore.figures import formatting
from simcore.figures.tables import BASELINE_NOTE, axis_header, point_table
from simcore.interface import Point
from simcore.scenario.model import Scenario

_LONGEST_LIST = 10


def print_points(scenario: Scenario, points: list[Point], found: Mapping[str, Any]) -> None:
    """`found` holds `required` and its note, if the run found its own points."""
    _print_table(scenario, *point_table(scenario, points))
    if scenario.importance_sampling:
        print(formatting.ESTIMATE_NOTE)
    if answer := required_words(scenario, found):
        print(answer)
    if scenario.has_baseline:
        print(BASELINE_NOTE)


def print_designs(scenario: Scenario, designs: list[dict[str, Any]]) -> None:
    names = [name for name in designs[0] if name != "x"]
    rows = ([formatting.decibels(d["x"]), *(_brief(d[name]) for name in names)] for d in designs)
    _print_table(scenario, [axis_header(scenario), *names], rows)
    if any(isinstance(value, list) and len(value) > _LONGEST_LIST for value in designs[0].values()):
        print("Long lists are cut short. --json prints them whole.")


def print_atlas(results: Mapping[Preset, Sequence[Outcome]], with_curves: bool) -> None:
    for preset, outcomes in results.items():
        print(f"\n{preset.id}: {preset.title}" + f" ({preset.figure})" * bool(preset.figure))
        for outcome in outcomes if with_curves else ():
            if preset.design_only:
                print_designs(
                    outcome.scenario, [{"x": x} | design for x, design in outcome.designs.items()]
                )
            else:
                print_points(outcome.scenario, outcome.points, outcome.found)
        for found in findings_in(preset, outcomes):
            place = "Our own question" if found.claim.ours else found.claim.where
            print(f"  {found.claim.says} ({place})\n    {found.words}")
            for reading in found.readings:
                print(f"      {reading_line(reading)}")


def _brief(value: Any) -> str:
    if value is None:
        return formatting.MISSING
    if not isinstance(value, list):
        return f"{value:.4g}" if isinstance(value, float) else str(value)
    if len(value) <= _LONGEST_LIST:
        return " ".join(map(_brief, value))
    return f"{_brief(value[:3])} … {_brief(value[-1])} ({len(value):,} in all)"


def _print_table(scenario: Scenario, headers: list[str], rows: Iterable[Sequence[str]]) -> None:
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    for header in headers:
        table.add_column(header, justify="right")
    for row in rows:
        table.add_row(*row)
    # A narrow terminal may wrap a line, but must never cut digits from a number.
    console = Console(width=10_000, markup=False, emoji=False, highlight=False)
    console.print(scenario.name, style="bold")
    console.print(table)
