"""From a file's tables to its curves, with an account of every number that is in none."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import pairwise

from polarweb.imports.cells import is_number
from polarweb.imports.column_sets import ColumnSet, column_name, column_sets
from polarweb.imports.columns import snr_kind
from polarweb.imports.left_out import PLURALS, rows_left_out, unread_lines
from polarweb.imports.points import COUNTED, PointReader, exported_column
from polarweb.imports.table import Block, Document, TextRow, TextTable, tidy
from simcore.interface import Point
from simcore.points import count_of
from simcore.scenario.errors import refusal

MAX_CURVES, MAX_IMPORTED_POINTS = 200, 2000
BLOCK_ANSWERS = {
    "": "A new curve where the SNR starts again, or under a new title",
    "separate": "Each block is a curve",
    "joined": "The blocks are parts of one curve",
}
_TO_PART = (
    "put an empty line above it, or mark the column that tells the curves apart as their name"
)

Placed = list[tuple[int, Point]]  # Points in the file's order, each with its line.


@dataclass
class Curve:
    name: str  # From its column of names and its heading. Empty if the file gives none.
    first_block: Block
    row_noun: str
    placed: Placed = field(default_factory=list)

    @property
    def points(self) -> list[Point]:
        return sorted((point for _, point in self.placed), key=lambda point: point["x"])


class Reading:
    """`roles` has a list for each table, and `blocks` is one of `BLOCK_ANSWERS`."""

    def __init__(self, document: Document, roles: Sequence[Sequence[str]], blocks: str) -> None:
        self.curves: list[Curve] = []
        self.left_out: list[str] = []
        self.doubts, self._blocks = list(document.doubts), blocks
        sets = [
            column_sets(t.headings, table_roles)
            for t, table_roles in zip(document.tables, roles, strict=True)
        ]
        if not any(sets):
            raise refusal("", "Say which column has the SNR, and which an error rate.")
        _check_one_kind(document.tables, sets)
        for table, own_roles, own_sets in zip(document.tables, roles, sets, strict=True):
            self._read_table(table, own_roles, own_sets, alone=len(sets) == 1)
        if not self.curves:
            raise refusal("", "No row has an error rate. Check what each column holds.")
        for curve in self.curves:
            self.doubts += _order_doubts(curve)
        titles = self._name_by_titles()
        self.left_out += unread_lines({n: t for n, t in document.unread.items() if n not in titles})

    def _read_table(
        self, table: TextTable, roles: Sequence[str], sets: list[ColumnSet], alone: bool
    ) -> None:
        rows, used = table.rows, set[int]()
        names = names_of_rows(table, [place for place, role in enumerate(roles) if role == "curve"])
        giving = defaultdict[int, set[int]](set)  # By SNR column, the rows that gave a point.
        for column_set in sets:
            reader = PointReader(table, column_set, roles[column_set.snr])
            before = len(self.curves)
            giving[column_set.snr] |= self._read_set(table, reader, column_set.name, names)
            points = [point for curve in self.curves[before:] for _, point in curve.placed]
            idle = {n for _, n in COUNTED.values() if not any(count_of(p, n) for p in points)}
            used |= {place for role, place in reader.columns.items() if role not in idle}
        for snr, gave in giving.items():
            lines = [r.line for r in rows if id(r) not in gave and is_number(r.cells[snr])]
            column = column_name(table.headings, snr) if len(giving) > 1 else ""
            self.left_out += rows_left_out(table.row_noun, lines, column)
        unused = [
            column_name(table.headings, place)
            for place, role in enumerate(roles)
            if place not in used
            and not (role == "curve" and sets)
            and any(is_number(row.cells[place]) for row in rows)
        ]
        if unused and not sets:
            fault = f"The table at line {rows[0].line} gives no curve."
            self.doubts.append(f"{fault} If it should, mark its SNR and its error rate.")
        if unused:
            where = "" if alone else f" of the table at line {rows[0].line}"
            noun = "Columns" if len(unused) > 1 else "Column"
            self.left_out.append(f"{noun} {', '.join(unused)}{where}.")

    def _read_set(
        self, table: TextTable, reader: PointReader, heading: str, names: dict[int, str]
    ) -> set[int]:
        """Returns the rows that gave a point, by `id`, since a line may hold several."""
        run, gave = exported_column(table, "run"), set()
        growing: dict[tuple[str, str], Curve] = {}
        for block in table.blocks:
            pieces = defaultdict[tuple[str, str], Placed](list)
            for row in block.rows:
                if point := reader.read(row):
                    key = names[id(row)], "" if run is None else row.cells[run]
                    pieces[key].append((row.line, point))
                    gave.add(id(row))
            for key, piece in pieces.items():
                if key not in growing or not self._goes_on(growing[key], block, piece):
                    growing[key] = Curve(f"{key[0]} {heading}".strip(), block, table.row_noun)
                    self.curves.append(growing[key])
                growing[key].placed += piece
                if len(self.curves) > MAX_CURVES or len(growing[key].placed) > MAX_IMPORTED_POINTS:
                    limit = f"{MAX_CURVES} curves of {MAX_IMPORTED_POINTS:,} points"
                    raise refusal("", f"A file may hold up to {limit}.")
        return gave

    def _goes_on(self, curve: Curve, block: Block, piece: Placed) -> bool:
        """Whether the gap above a block is only a stray empty line, a remark or a page break."""
        if self._blocks:
            return self._blocks == "joined"
        title = curve.first_block.title
        if block.apart or (block.set_off and title and block.title not in ("", title)):
            return False
        old, new = ([point["x"] for _, point in placed] for placed in (curve.placed, piece))
        if len(new) == 1:
            return new[0] not in old
        return min(new) > max(old) if old[0] < old[-1] or new[0] < new[-1] else max(new) < min(old)

    def _name_by_titles(self) -> set[int]:
        """Titles name curves only where they tell them apart. Returns the lines of those."""
        titles = {curve.first_block.title for curve in self.curves}
        times, used = Counter(curve.name for curve in self.curves), set()
        for curve in self.curves:
            block = curve.first_block
            if len(titles) > 1 and (not curve.name or times[curve.name] > 1):
                curve.name = f"{block.title} {curve.name}".strip()
                used.add(block.title_line)
        return used


def _check_one_kind(tables: list[TextTable], sets: list[list[ColumnSet]]) -> None:
    kinds = {
        snr_kind(t.headings[s.snr])
        for t, table_sets in zip(tables, sets, strict=True)
        for s in table_sets
    }
    if {"Eb/N0", "Es/N0"} <= kinds:
        fault = "Some of its curves are against Eb/N0, and some against Es/N0."
        raise refusal("", f"{fault} Leave out the columns of one kind, and import them afterwards.")


def names_of_rows(table: TextTable, places: list[int]) -> dict[int, str]:
    """By the `id` of each row. An empty cell was merged with the one above."""
    names, above = {}, dict.fromkeys(places, "")
    for row in table.rows:
        above = {place: _name(table, row, place) or above[place] for place in places}
        names[id(row)] = ", ".join(filter(None, above.values()))
    return names


def _name(table: TextTable, row: TextRow, place: int) -> str:
    name, heading = tidy(row.cells[place].removeprefix("'")), table.headings[place]
    is_setting = heading and is_number(name) and exported_column(table, "curve") is None
    return f"{heading} = {name}" if is_setting else name


def _order_doubts(curve: Curve) -> Iterator[str]:
    """Two curves with no gap between them would be stored as one zigzag."""
    noun, lines = curve.row_noun, dict[float, int]()
    for line, point in curve.placed:
        if point["x"] in lines:
            both = f"{PLURALS[noun]} {lines[point['x']]} and {line}"
            fault = f"{both} both have {point['x']:g} dB. Keep one."
            raise refusal("", f"{fault} If the second is of another curve, {_TO_PART}.")
        lines[point["x"]] = line
    steps = [(after > before, lines[after]) for before, after in pairwise(lines)]
    turn = next((line for rising, line in steps if rising != steps[0][0]), 0)
    rates = [point["fer"] or point["ber"] or 0 for point in curve.points]
    if turn and rates != sorted(rates, reverse=True):
        fault = f"The SNR turns back at {noun.lower()} {turn}, and the curve zigzags."
        yield f"{fault} If another curve starts there, {_TO_PART}."
