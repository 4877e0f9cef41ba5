"""What sets the compared runs apart."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from simcore.figures import formatting
from simcore.figures.curves import PlottedCurve
from simcore.scenario.numbers import write_list

_LONGEST_CELL, _MAX_RUN_COLUMNS = 60, 4

# Differences that tilt a comparison without being its subject.
_TILTING_FIELDS = {"code.design_snr_db": "design SNR", "decoder.check_node": "check-node rule"}
_TILTING_FACTS = {"rate": "rate", "crc_bits": "CRC length"}
_TILTING_FER = {"frame_bits": "payload per frame (their BERs compare more fairly)"}


class Difference(NamedTuple):
    field: str
    cells: list[str]


def differences(curves: list[PlottedCurve]) -> list[Difference]:
    columns = [curve.fields for curve in curves]
    paths = dict.fromkeys(path for column in columns for path in column if path != "name")
    tables = [path.partition(".")[0] for path in paths]
    by_table = sorted(paths, key=lambda path: tables.index(path.partition(".")[0]))
    rows = {path: [column.get(path) for column in columns] for path in by_table}
    return [Difference(path, list(map(_cell, row))) for path, row in rows.items() if _varies(row)]


def by_run(
    curves: Sequence[PlottedCurve], found: list[Difference]
) -> list[tuple[PlottedCurve, list[str]]]:
    """The same cells with a row for each run, if that makes the table narrower."""
    if len(curves) <= max(len(found), _MAX_RUN_COLUMNS):
        return []
    return [(curve, [row.cells[place] for row in found]) for place, curve in enumerate(curves)]


def unequal_terms(curves: list[PlottedCurve], found: list[Difference], rate: str) -> list[str]:
    facts = _TILTING_FACTS | (_TILTING_FER if rate == "fer" else {})
    known = {name: [c.info.facts[name] for c in curves if name in c.info.facts] for name in facts}
    terms = [label for name, label in facts.items() if _varies(known[name])]
    fields = {difference.field for difference in found}
    return terms + [label for path, label in _TILTING_FIELDS.items() if path in fields]


def _varies(values: list[Any]) -> bool:
    return any(value != values[0] for value in values)


def _cell(value: Any) -> str:
    if value is None:
        return formatting.MISSING
    if isinstance(value, list) and not isinstance(value[0] if value else 0, dict | list):
        text = write_list(value)
    else:
        text = str(value).lower() if isinstance(value, bool) else str(value)
    return text if len(text) <= _LONGEST_CELL else text[: _LONGEST_CELL - 1] + "…"
