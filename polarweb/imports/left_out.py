"""Sentences that name the lines that an import leaves out."""

import re
from collections.abc import Iterable, Iterator
from itertools import groupby

from polarweb.imports.table import tidy

PLURALS = {"Line": "Lines", "Entry": "Entries"}
_QUOTED_LINES, _QUOTED_LETTERS = 3, 50
_NEAR = 20  # Lines of a preamble with fewer between them are named together.


def rows_left_out(noun: str, lines: list[int], snr_column: str) -> list[str]:
    if not lines:
        return []
    beside = f" for the SNR in column {snr_column}" if snr_column else ""
    return [f"{named_lines(noun, lines)}: there is no measured error rate{beside}."]


def unread_lines(texts: dict[int, str]) -> Iterator[str]:
    """Lines of numbers alone come first and apart: they may be points."""
    bare = {line for line, text in texts.items() if not re.search(r"[^\W\d_eE]", text)}
    for group in (*_near_together(bare), *_near_together(texts.keys() - bare)):
        quoted = [f"“{_short(tidy(texts[line]))}”" for line in group[:_QUOTED_LINES]]
        more = " and so on" * (len(group) > _QUOTED_LINES)
        yield f"{named_lines('Line', group)}: {', '.join(quoted)}{more}."


def _near_together(lines: set[int]) -> list[list[int]]:
    groups: list[list[int]] = []
    for line in sorted(lines):
        if not groups or line - groups[-1][-1] > _NEAR:
            groups.append([])
        groups[-1].append(line)
    return groups


def named_lines(noun: str, lines: Iterable[int]) -> str:
    """
    >>> named_lines("Line", [1, 2, 3, 7]), named_lines("Entry", [4])
    ('Lines 1–3, 7', 'Entry 4')
    """
    rising = sorted(set(lines))
    runs = [[n for _, n in run] for _, run in groupby(enumerate(rising), lambda at: at[1] - at[0])]
    spans = (f"{run[0]}–{run[-1]}" if len(run) > 1 else str(run[0]) for run in runs)
    return f"{PLURALS[noun] if len(rising) > 1 else noun} {', '.join(spans)}"


def _short(text: str) -> str:
    return text if len(text) <= _QUOTED_LETTERS else text[: _QUOTED_LETTERS - 1] + "…"
