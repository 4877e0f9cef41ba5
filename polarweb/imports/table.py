"""Finding the table in a file: its separator, its heading row and its rows of numbers."""

import csv
import re
from typing import NamedTuple

from polarweb.imports.cells import is_number
from polarweb.imports.columns import role_of
from simcore.scenario.errors import refusal

MOST_LINES, MOST_COLUMNS, _LONGEST_LINE = 50_000, 100, 10_000
_SEPARATORS = "|", "\t", ";", ",", " "
_SAMPLED_LINES = 300
_COMMENT_MARKS = "#%"

Line = tuple[int, list[str]]  # Its number, and its cells.


class Table(NamedTuple):
    headings: list[str]  # Empty ones if the file has no heading row.
    rows: list[Line]
    stated: dict[str, str]  # What an AFF3CT trace says of itself.

    @property
    def decimal_mark(self) -> str:
        text = "\n".join(cell for _, cells in self.rows[:_SAMPLED_LINES] for cell in cells)
        marks = set(
            re.findall(r"(?m)(?:^-?0(?=[.,]\d)|\d(?=[.,](?:\d\d?|\d{4,})(?:$|[eE])))([.,])", text)
        )
        return marks.pop() if len(marks) == 1 else ""


def read_table(text: str) -> Table:
    lines = _lines(text)
    sample = [line for line in lines if any(map(str.isdecimal, line))][:_SAMPLED_LINES]
    separator = max(_SEPARATORS, key=lambda separator: _fit(sample, separator))
    split = [(number, _cells(line, separator)) for number, line in enumerate(lines, 1)]
    heading_line, headings = _heading(split, lines)
    rows = [
        (number, cells)
        for number, cells in split[heading_line:]
        if not _is_comment(lines[number - 1], headings) and _is_row(cells, bool(headings))
    ]
    if not rows:
        raise refusal("", "No rows of numbers were found. Each needs an SNR and an error rate.")
    if not headings:
        headings = [""] * max(len(cells) for _, cells in rows)
    if len(headings) > MOST_COLUMNS:
        raise refusal("", f"It has {len(headings):,} columns. The limit is {MOST_COLUMNS}.")
    for number, cells in rows:
        _check_width(number, cells, len(headings), separator)
    padded = [(number, (cells + [""] * len(headings))[: len(headings)]) for number, cells in rows]
    return Table(headings, padded, _stated(text) if separator == "|" else {})


def _lines(text: str) -> list[str]:
    if "\0" in text or text.startswith(("PK\x03\x04", "%PDF", "MATLAB 5")):
        raise refusal("", "This is not a text file. Save it as CSV, or paste its columns.")
    text = re.sub(
        r"\x1b\[[\d;]*m|[\ufeff\u200b\x1a]", "", text
    )  # A terminal's colours, and the like.
    text = re.sub(r"\r+\n", "\n", text)
    if "|" in text and "\n" in text:  # AFF3CT redraws a line while its point runs.
        text = "\n".join(line.rstrip("\r").rpartition("\r")[2] for line in text.split("\n"))
    lines = re.split(r"[\r\n]", text)
    if len(lines) > MOST_LINES:
        raise refusal("", f"It has {len(lines):,} lines. The limit is {MOST_LINES:,}.")
    if long := next((n for n, line in enumerate(lines, 1) if len(line) > _LONGEST_LINE), 0):
        raise refusal("", f"Line {long} is longer than the limit of {_LONGEST_LINE:,} characters.")
    return lines


def _cells(line: str, separator: str) -> list[str]:
    line = re.sub(r"^\s*[\[(](.*)[\])][,;]?\s*$", r"\1", line)  # Pairs such as (1.0, 0.1).
    if separator == " ":
        cells = re.sub(r"\s+(?=[(\[]|dB\b|%)", "\u00a0", line.strip(" #%;")).split(" ")
        cells = [part for cell in cells for part in cell.split("\t") if part]
    elif separator == "|":
        cells = re.split(r"\|\|?", line)
    else:
        cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])
    return [cell.strip() for cell in cells]


def _fit(sample: list[str], separator: str) -> float:
    """The right separator leaves rows of many numbers, and little else in them."""
    flags = [[is_number(cell) for cell in _cells(line, separator) if cell] for line in sample]
    return sum(max(2 * sum(row) - len(row), 0.1) for row in flags if sum(row) >= 2)


def _heading(split: list[Line], lines: list[str]) -> tuple[int, list[str]]:
    """The row above the numbers that names most columns in ways we know, or else the nearest."""
    best, known = (0, list[str]()), 0
    for number, cells in split:
        named = [cell.lstrip(_COMMENT_MARKS).strip() for cell in cells]
        roles = [role for role in map(role_of, named[:MOST_COLUMNS]) if role]
        comment = _is_comment(lines[number - 1], [])
        if not comment and _is_row(cells, known > 1):
            break
        if sum(map(bool, named)) > 1 and len(roles) >= max(known, comment):
            best, known = (number, named), len(roles)
    below = next((cells for _, cells in split[best[0] :] if _is_row(cells, known > 1)), [])
    return best if known > 1 or len(best[1]) == len(below) else (best[0], [])


def _is_comment(line: str, headings: list[str]) -> bool:
    named_first = bool(headings) and role_of(headings[0]) == "curve"
    return not named_first and bool(re.match(r"\s*(%|#(?![A-Z/0]+[!?]|N/A))", line))  # Not #REF!


def _is_row(cells: list[str], under_heading: bool) -> bool:
    """Under a heading, a row with a fault is still a row, so that the fault is named."""
    filled = [cell for cell in cells if cell]
    if under_heading:
        return any(map(is_number, filled))
    return len(filled) > 1 and is_number(filled[0])


def _check_width(number: int, cells: list[str], width: int, separator: str) -> None:
    if any(cells[width:]):
        cause = " With commas between columns, write decimals with a point." * (separator == ",")
        raise refusal("", f"Line {number} has more values than the {width} headings.{cause}")


def _stated(text: str) -> dict[str, str]:
    patterns = {
        "title": r"^title=(.+)",
        "k": r"Info\. bits \(K_info\)\s*=\s*(\d{1,9})",
        "n": r"Frame size \(N\)\s*=\s*(\d{1,9})",
        "symbol_bits": r"Bits per symbol\s*=\s*(\d{1,2})",
    }
    found = {
        name: re.search(own, text, re.MULTILINE | re.IGNORECASE) for name, own in patterns.items()
    }
    return {name: match[1].strip() for name, match in found.items() if match}
