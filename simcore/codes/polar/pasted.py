"""Reading and checking pasted positions: lists, masks, hexadecimal profiles and .pc files."""

import re
from collections import Counter
from collections.abc import Iterator

from simcore.kernels.arrays import Array
from simcore.scenario.errors import Problem, echo
from simcore.scenario.numbers import LONGEST_LIST, read_list

# AFF3CT writes the length, the channel, its noise, and then the positions, most reliable first.
_PC_FILE = re.compile(r"\s*(\d{1,9})\s+[A-Za-z]{3,}\s+[\d.eE+-]+\s+(\d[\d\s]*)")
_POSITION = re.compile(r"0\d{0,2}|[1-9]\d{0,4}|\de\d")
_DIGITS = re.compile(rf"[0-9a-f]{{1,{LONGEST_LIST}}}")


def is_mask(entries: list[int]) -> bool:
    """No list of distinct positions is one."""
    return len(entries) > 2 and set(entries) <= {0, 1}


def read_profile(text: str) -> list[int] | str:
    """
    >>> read_profile("0x17"), read_profile("0001 0111"), read_profile("17")
    ([0, 0, 0, 1, 0, 1, 1, 1], [0, 0, 0, 1, 0, 1, 1, 1], '17')
    """
    if _PC_FILE.fullmatch(text):
        message = "This is a .pc file of AFF3CT, which holds an order of all positions."
        raise ValueError(f"{message} Give it with the construction sequence.")
    words = text.lower().split()
    digits = "".join(word.removeprefix("0x") for word in words)
    if all(map(_POSITION.fullmatch, words)) or not _DIGITS.fullmatch(digits):
        return text
    if "x" not in words[0] and set(digits) <= {"0", "1"}:
        return [*map(int, digits)]
    if len(words) > 1 and "x" not in words[0] and digits.isdigit():  # Padded positions.
        return text
    return [int(bit) for digit in digits for bit in f"{int(digit, 16):04b}"]


def read_pc_file(text: str) -> list[int | float] | str:
    if not (file := _PC_FILE.fullmatch(text)):
        return text
    best_first = read_list(file[2], whole=True)
    if len(best_first) != int(file[1]):
        fault = f"This .pc file is for n = {file[1]}, but has {len(best_first):,} positions."
        raise ValueError(f"{fault} Paste it whole.")
    return best_first[::-1]


def position_problems(field: str, info_set: list[int], n: int, needed: int) -> Iterator[Problem]:
    if is_mask(info_set):
        message = (
            f"This looks like a mask of {len(info_set):,} zeros and ones. List the positions "
            f"themselves, from 0 to {n - 1}."
        )
    elif outside := [position for position in info_set if not 0 <= position < n]:
        message = f"{echo(outside[0])} is not a position. They run from 0 to {n - 1}."
        if outside == [n] and 0 not in info_set:
            message += " These seem to count from 1, as in MATLAB. If so, subtract 1 from each."
    elif repeated := [position for position, times in Counter(info_set).items() if times > 1]:
        message = f"Position {repeated[0]} comes twice. Each may be used once."
    elif len(info_set) != needed:
        message = f"{len(info_set)} positions are given, but the code's bits need {needed}."
        if len(info_set) == n - needed:
            message += " These may be the frozen positions. Give those that carry data."
        elif len(info_set) == n:
            message += " This may be a reliability sequence, which is another construction."
    else:
        return
    yield Problem(field, message)


def frozen_position_problems(field: str, info_set: list[int], frozen: Array) -> Iterator[Problem]:
    """`frozen` flags the positions that rate matching freezes."""
    if clashing := [position for position in info_set if frozen[position]]:
        yield Problem(
            field,
            f"Position {clashing[0]} cannot carry data, since rate matching freezes it, as it does "
            f"{frozen.sum():,} of the {len(frozen):,} positions. Choose another, or change "
            "code.rate_matching.",
        )
