"""Tables of the SNR that each payload needs. They hold no error rates, so they are no curves."""

import re
from collections import defaultdict
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from polarweb.imports.cells import decimal_mark, is_missing, is_number, read_count, read_real
from polarweb.imports.column_sets import column_name
from polarweb.imports.columns import COUNTS, PAYLOAD, RATES, ROLES, SNRS, bare, role_of, snr_kind
from polarweb.imports.curves import MAX_CURVES, MAX_IMPORTED_POINTS, names_of_rows
from polarweb.imports.left_out import PLURALS, named_lines, unread_lines
from polarweb.imports.points import SNR_READERS
from polarweb.imports.table import Document, TextRow, TextTable
from simcore.scenario.errors import echo, refusal

MAX_BITS = 10**9
_PAYLOAD = re.compile(
    r"(a|k|tbs|(payload|info(rmation)?|message)(block)?(size|length)?[ak]?)(bits)?"
)
_TELLING_APART = re.compile(r"[egn]|(code)?length[en]?|decoder|scheme|code|channel|list(size)?|l")
_NO_SNR = re.compile(r"(code)?rate|r|crc.*|.*(low|high|lower|upper|min|max|ci)|target.*|")
_NAMED_AS_ONE = re.compile(r"(?i)snr.(vs\.?|versus|against).(a|k|payload)(?![a-z])")
_LENGTH = re.compile(r"(?i)(?<![a-z])(?:[egn]|length) ?= ?([1-9]\d{0,8})(?![\d.,]\d|\d)")


class PayloadTable(NamedTuple):
    name: str  # Empty if the file gives none.
    snrs: dict[int, float]  # By payload, in rising order.

    @property
    def stated_length(self) -> int | None:
        """
        >>> PayloadTable("PUCCH, E = 108", {}).stated_length
        108
        """
        found = set(_LENGTH.findall(self.name))
        return int(found.pop()) if len(found) == 1 else None


def payload_roles(table: TextTable, file_name: str = "") -> list[str]:
    """What its columns hold, if it is such a table. Otherwise nothing."""
    names, columns = (
        [*map(bare, table.headings)],
        [*zip(*(r.cells for r in table.rows), strict=True)],
    )
    if exported := _exported_roles(table):
        return exported
    if not any(names):
        filled = [column for column in columns if any(column)]
        is_one = filled == columns[:2] and len(filled) == 2
        is_one = is_one and bool(_NAMED_AS_ONE.search(file_name) or _rises(*filled))
        return [PAYLOAD, "x", *names[2:]] if is_one else []
    usual, varies = [*map(role_of, table.headings)], [len(set(c) - {""}) > 1 for c in columns]
    payloads = [p for p, name in enumerate(names) if _PAYLOAD.fullmatch(name) and varies[p]]
    # A column that repeats the target FER makes no curve.
    if not payloads or any(r in RATES + COUNTS and v for r, v in zip(usual, varies, strict=True)):
        return []
    payload = min(payloads, key=lambda place: names[place] == "k")  # Beside A, K counts the CRC.
    roles = [role if role in (*SNRS, "curve") else "" for role in usual]
    for place, name in enumerate(names):
        if _TELLING_APART.fullmatch(name):
            roles[place] = "curve"
        elif not set(usual) & set(SNRS) and not usual[place] and not _NO_SNR.fullmatch(name):
            roles[place] = "x" * (place not in payloads and any(map(is_number, columns[place])))
    if {"Eb/N0", "Es/N0"} <= {*map(snr_kind, table.headings)}:
        roles = [r * (snr_kind(h) != "Es/N0") for r, h in zip(roles, table.headings, strict=True)]
    roles[payload] = PAYLOAD
    return roles


def is_misread(table: TextTable, roles: Sequence[str]) -> bool:
    """Whether these roles take such a table's SNRs, or its one target, for a curve's rates."""
    places = zip(table.headings, roles, payload_roles(table), strict=False)
    return any(
        role in RATES and (usual in SNRS or role_of(heading) in RATES)
        for heading, role, usual in places
    )


def exported_cells(table: TextTable, name: str) -> set[str]:
    """Those of one column of a table that the trade-off view wrote. None for any other file."""
    if not {"against", "value", "needed_db", "target", name} <= set(table.headings):
        return set()
    return {row.cells[table.headings.index(name)] for row in table.rows}


def _exported_roles(table: TextTable) -> list[str]:
    if (exported_cells(table, "against"), exported_cells(table, "rate")) != ({"k"}, {"fer"}):
        return []
    roles = {
        "value": PAYLOAD,
        "needed_db": "x",
        "line" if "line" in table.headings else "curve": "curve",
    }
    return [roles.get(heading, "") for heading in table.headings]


def _rises(first: Sequence[str], second: Sequence[str]) -> bool:
    """With no headings: whole numbers beside values that rise, as no error rate does with SNR."""
    rows = [row for row in zip(first, second, strict=True) if all(map(is_number, row))]
    try:
        pairs = sorted((read_real(a), read_real(b)) for a, b in rows)
    except ValueError:  # An upper limit, such as <1e-6.
        return False
    whole = len(pairs) > 2 and all(a >= 1 and a.is_integer() for a, _ in pairs)
    return whole and pairs[-1][1] > max(pairs[0][1], 1.2 * pairs[0][1])


class TableReading:
    """As `Reading` does for curves. `roles` has a list for each of the document's tables."""

    def __init__(self, document: Document, roles: Sequence[Sequence[str]]) -> None:
        self.tables: list[PayloadTable] = []
        self.left_out: list[str] = []
        self.doubts = list(document.doubts)
        _check(document, roles)
        titles = {block.title for table in document.tables for block in table.blocks}
        self._titled, self._title_lines = len(titles) > 1, set[int]()
        for table, own in zip(document.tables, roles, strict=True):
            snrs = [place for place, role in enumerate(own) if role in SNRS and PAYLOAD in own]
            for snr in snrs:
                heading = table.headings[snr]
                self._read(table, own, snr, heading * bool(snrs[1:] or _LENGTH.search(heading)))
            empty = [
                r.line for r in table.rows if snrs and all(is_missing(r.cells[p]) for p in snrs)
            ]
            if empty:
                self.left_out.append(f"{named_lines(table.row_noun, empty)}: there is no SNR.")
            for place, role in enumerate(own):
                if not (role and snrs) and any(is_number(row.cells[place]) for row in table.rows):
                    self.left_out.append(f"Column {column_name(table.headings, place)}.")
        if not self.tables:
            raise refusal("", "No row has both a payload and an SNR. Check what each column holds.")
        unread = {n: text for n, text in document.unread.items() if n not in self._title_lines}
        self.left_out += unread_lines(unread)

    def _read(self, table: TextTable, roles: Sequence[str], snr: int, heading: str) -> None:
        names = names_of_rows(table, [place for place, role in enumerate(roles) if role == "curve"])
        found: dict[str, list[tuple[int, float, int]]] = defaultdict(list)
        mark, title = decimal_mark(table), ""
        for block in table.blocks:
            if self._titled and block.title:
                title = block.title
                self._title_lines.add(block.title_line)
            for row in block.rows:
                if not is_missing(row.cells[snr]):
                    name = ", ".join(filter(None, (title, names[id(row)], heading)))
                    found[name].append((*_pair(table, row, roles, snr, mark), row.line))
        for name, rows in found.items():
            _check_distinct(table.row_noun, rows := sorted(rows))
            self.tables.append(PayloadTable(name, {payload: x for payload, x, _ in rows}))
            if len(self.tables) > MAX_CURVES or len(rows) > MAX_IMPORTED_POINTS:
                limit = f"{MAX_CURVES} tables of {MAX_IMPORTED_POINTS:,} payloads"
                raise refusal("", f"A file may hold up to {limit}.")


def _check(document: Document, roles: Sequence[Sequence[str]]) -> None:
    if rates := [role for own in roles for role in own if role in RATES + COUNTS]:
        fault = f"One column is marked “{ROLES[PAYLOAD]}” and another “{ROLES[rates[0]]}”."
        raise refusal("", f"{fault} A table of SNR against payload has no error rates. Keep one.")
    if any(own.count(PAYLOAD) > 1 for own in roles):
        raise refusal("", f"Two columns are marked “{ROLES[PAYLOAD]}”. Keep one.")
    marked = (
        zip(t.headings, own, strict=True) for t, own in zip(document.tables, roles, strict=True)
    )
    if {"Eb/N0", "Es/N0"} <= {snr_kind(h) for pairs in marked for h, role in pairs if role in SNRS}:
        raise refusal("", "Some of its SNRs are Eb/N0, and some Es/N0. Leave out one kind.")


def _pair(
    table: TextTable, row: TextRow, roles: Sequence[str], snr: int, mark: str
) -> tuple[int, float]:
    cell = row.cells[roles.index(PAYLOAD)]
    try:
        if not 1 <= (payload := read_count(cell, mark)) <= MAX_BITS:
            raise ValueError(f"{echo(cell)} is not a payload from 1 to {MAX_BITS:,} bits.")
        return payload, SNR_READERS[roles[snr]](row.cells[snr])
    except ValueError as error:
        raise refusal("", f"{table.row_noun} {row.line}: {error}") from None


def _check_distinct(noun: str, rows: list[tuple[int, float, int]]) -> None:
    for (payload, _, line), (other, _, other_line) in pairwise(rows):
        if payload == other:
            both = f"{PLURALS[noun]} {min(line, other_line)} and {max(line, other_line)}"
            way_out = "put a title above each, or mark the column that tells them apart as a name"
            fault = f"{both} both have a payload of {payload:,} bits."
            raise refusal("", f"{fault} If they are of two tables, {way_out}.")
