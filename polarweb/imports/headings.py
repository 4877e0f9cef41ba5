"""Finding the headings and the title among the lines above a block of rows."""

import re
from itertools import pairwise

from polarweb.imports.columns import SNRS, role_of
from polarweb.imports.lines import Line
from polarweb.imports.table import tidy

_UNIT = re.compile(r"(?i)\(.*\)|\[.*\]|db|%|lin(ear)?|-")
_VERSUS = re.compile(r"(?i)^[^,;|\t]* (vs\.?|versus|against) ")
_TWO_WORDS = re.compile(
    r"(?i)(bit|frame|block|word|packet|num) (err\w*|bits|frames|blocks|packets)( rate)?"
)


def find_headings(above: list[Line], rows: list[Line], first: bool) -> tuple[list[str], set[int]]:
    """The line that names most columns in ways we know, or else the nearest, and the lines used.

    Below the `first` table, a line must name the SNR column, or fill every cell, to start another.
    """
    if not rows:
        return [], set()
    widest, found = max(rows, key=lambda row: len(row.cells)), []
    for place, line in enumerate(above):
        is_phrase = len(line.filled) < 2 or _VERSUS.search(line.text)
        if is_phrase or not (headings := _fitted(line, widest)):
            continue
        known = [role for role in map(role_of, headings) if role]
        # Two unknown words over two columns are more likely a title.
        plain = not line.is_comment and (line.separator != " " or len(headings) > 2)
        likely = len(known) > 1 or (len(headings) == len(widest.cells) and (known or plain))
        is_full = plain and line.separator != " " and all(headings) and "=" not in line.text
        if likely and (first or is_full or set(known) & set(SNRS)):
            found.append((len(known), place, headings))
    if not found:
        return [], set()
    _, place, headings = max(found)
    used = {above[place].number}
    if place + 1 < len(above) and (units := _units(above[place + 1], len(headings))):
        headings = [f"{name} {unit.strip('-')}" for name, unit in zip(headings, units, strict=True)]
        used.add(above[place + 1].number)
    if place and (groups := _groups(above[place - 1], headings)):
        headings = [
            name and f"{group} {name}" for group, name in zip(groups, headings, strict=True)
        ]
        used.add(above[place - 1].number)
    return [*map(tidy, headings)], used


def find_title(above: list[Line]) -> Line | None:
    """The nearest line of words."""
    worded = (line for line in above[::-1] if re.search(r"[^\W\d_eE]|[eE] ?=", line.text))
    return next((line for line in worded if 2 * len(line.numbers) <= len(line.filled) + 1), None)


def title_text(line: Line) -> str:
    text = line.text if line.separator == " " else ", ".join(line.filled)
    return tidy(text).strip('#%"-=*:; ')


def _fitted(line: Line, row: Line) -> list[str]:
    """With spaces between columns, a heading of two words must be told from two headings."""
    words, width = line.names, len(row.cells)
    if line.separator != " " or len(words) == width:
        return words
    if len(words) == width - 1 and row.cells[0].isdecimal() and line.spans[0][0] > row.spans[0][1]:
        return ["", *words]  # pandas prints its index under no heading.
    by_gaps = re.split(r" {2,}|\s*\t\s*", line.text.strip(" \t#%;"))
    joined = _TWO_WORDS.sub(lambda found: found[0].replace(" ", "\u00a0"), line.text)
    words = Line(0, joined, " ").names
    for headings in (by_gaps, words, _around_roles(words)):
        if len(headings) == width:
            return headings
    return words if len(words) < width or all(map(role_of, words)) else []


def _around_roles(words: list[str]) -> list[str]:
    """Each unknown word joins the known one after it, as in "SC FER", or else the one before."""
    known = [place for place, word in enumerate(words) if role_of(word)]
    if not known or role_of(words[known[0]]) not in SNRS:
        return []
    cuts = [0, *(p + 1 for p in known)] if role_of(words[-1]) else [0, *known[1:], len(words)]
    return [" ".join(words[start:end]) for start, end in pairwise(cuts)]


def _units(line: Line, width: int) -> list[str]:
    cells = line.names
    if not any(cells) or not all(_UNIT.fullmatch(cell) for cell in cells if cell):
        return []
    return (cells + [""] * width)[:width] if line.separator != " " or len(cells) == width else []


def _groups(line: Line, headings: list[str]) -> list[str]:
    """Where headings repeat, the line above may name each group, as WebPlotDigitizer's does."""
    named = [name for name in headings if name]
    if line.separator == " " or len(line.filled) < 2 or len(set(named)) == len(named):
        return []
    cells = (line.names + [""] * len(headings))[: len(headings)]
    for place in range(1, len(cells)):
        cells[place] = cells[place] or cells[place - 1]
    return cells
