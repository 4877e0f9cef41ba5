"""The answers that a file gives by itself to the questions of an import."""

import re
from typing import Any

from polarweb.imports.columns import RATES, plain, role_of, usual_roles
from polarweb.imports.payload_tables import (
    exported_cells,
    payload_roles,
)
from polarweb.imports.points import exported_column
from polarweb.imports.table import Document, TextTable

PER_BIT, PER_SYMBOL = "ebn0", "esn0"
_SIZES = "k", "n", "symbol_bits"


def stated_answers(document: Document, file_name: str = "") -> dict[str, Any]:
    """Only what the file itself says. A heading such as "SNR" or "Eb/N0" says too little."""
    headings, roles, stated = [], [], document.stated
    for table in document.tables:
        headings += table.headings
        roles += payload_roles(table, file_name) or _curve_roles(table, file_name)
    answers: dict[str, Any] = {f"column-{place}": role for place, role in enumerate(roles)}
    answers |= {"name": stated.get("title") or file_name.rpartition(".")[0], "source": file_name}
    if len(targets := _exported(document, "target")) == 1:
        answers["target_fer"] = targets.pop()
    if axes := exported_axes(document):
        answers |= {"axis": axes[0], "crc": "overhead"}
    elif "trace" in stated and "x" in roles:  # AFF3CT's Eb is per payload bit.
        heading = plain(headings[roles.index("x")])
        answers |= {"axis": next((q for q in (PER_BIT, PER_SYMBOL) if q in heading), "")}
        answers |= {"crc": "overhead"} | {name: stated.get(name) for name in _SIZES}
    return answers


def _curve_roles(table: TextTable, file_name: str) -> list[str]:
    """Two columns with no headings have the rate that a name such as BLER_vs_SNR.txt states."""
    named = {*map(role_of, re.findall(r"[A-Za-z]+", file_name))} & set(RATES)
    columns = [*zip(*(row.cells for row in table.rows), strict=True)]
    is_bare = not any(table.headings) and len(columns) > 1 and not any(map(any, columns[2:]))
    if is_bare and len(named) == 1:
        return ["x", *named, *table.headings[2:]]
    return usual_roles(table.headings, columns)


def _exported(document: Document, name: str) -> set[str]:
    return {cell for table in document.tables for cell in exported_cells(table, name)}


def exported_axes(document: Document) -> list[str]:
    columns = ((table, exported_column(table, "axis")) for table in document.tables)
    of_curves = {row.cells[at] for table, at in columns if at is not None for row in table.rows}
    return [*of_curves | _exported(document, "axis")]
