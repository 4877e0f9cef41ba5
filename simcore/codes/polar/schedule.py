"""The decoding tree, pruned into a table of steps, so that a new code compiles nothing.

Every shortcut decides as the bit-by-bit decoder does, but for a list's ties. Those that hold only
for min-sum are left out of a list under the exact rule.

The pruning is that of Alamdar-Yazdi and Kschischang, "A Simplified Successive-Cancellation Decoder
for Polar Codes", IEEE Commun. Lett., 2011, and of Sarkis et al. (2014).
"""

from typing import NamedTuple

import numpy as np

from simcore.codes.polar.dynamic import DynamicBits
from simcore.kernels.arrays import Array
from simcore.kernels.jit import inline, kernel
from simcore.kernels.simd.memory import SPAN

# Steps at an inner node. The ZERO forms follow a left half that is all frozen.
CHECK, VARIABLE, VARIABLE_ZERO, JOIN, JOIN_ZERO = range(5)
# Nodes decided whole: all frozen, none frozen, all but the last, only the first.
RATE_0, RATE_1, REPETITION, PARITY = range(5, 9)
OCTET = 9  # Eight positions of another pattern, under min-sum SC.
END, _INNER = 10, -1
# Before and after such a node, where dynamic frozen bits need it.
ENTER_COSET, LEAVE_COSET = 11, 12

WORD = 32  # A path's bits are packed this many to a word.


class Schedule(NamedTuple):
    # Rows of (step, node size, first position, frames in which the node's last position is free).
    # The two coset steps end with the number of frozen positions that lead the node instead, and
    # OCTET with a bit for each free position.
    # A step that gives a child its LLRs ends with 1 if it also does that child's CHECK.
    steps: Array
    free: Array  # (2, n + 1): how many earlier positions are free in some frame, and in all.
    for_list: bool
    exact: bool
    dynamic_end: int  # No frozen bit from this position on is dynamic.


def new_schedule(
    n: int, for_list: bool, exact: bool, dynamic: DynamicBits | None = None
) -> Schedule:
    end = len(np.trim_zeros(dynamic.mask, "b")) if dynamic else 0
    steps = np.zeros((4 * n + 2 * end, 4), np.int32)
    return Schedule(steps, np.zeros((2, n + 1), np.int32), for_list, exact, end)


@kernel
def plan(schedule: Schedule, information: Array, frames: int) -> None:
    """Fill the schedule for the frames in a mask. Each may have its own `information` set."""
    free, n = schedule.free, schedule.free.shape[1] - 1
    for i in range(n):
        free[0, i + 1] = free[0, i] + (information[i] & frames != 0)
        free[1, i + 1] = free[1, i] + (information[i] & frames == frames)
    row, start, size = 0, 0, n
    while True:
        kind = _leaf_kind(schedule, start, size)
        if kind == _INNER:
            skip = _skips_left(schedule, start, size)
            if not skip and _can_share_pass(schedule, row, size):
                schedule.steps[row - 1, 3] = 1
            else:
                row = _write(schedule, row, VARIABLE_ZERO if skip else CHECK, size, start, 0)
            size >>= 1
            start += size * skip
            continue
        row = _write_leaf(schedule, row, kind, size, start, information[start + size - 1])
        while start & size:  # A right child completes its parent.
            start, size = start - size, 2 * size
            join = JOIN_ZERO if _skips_left(schedule, start, size) else JOIN
            row = _write(schedule, row, join, size, start, 0)
        row = _write(schedule, row, END if size == n else VARIABLE, 2 * size, start, 0)
        if size == n:
            return
        start += size


@inline
def _write(schedule: Schedule, row: int, step: int, size: int, start: int, frames: int) -> int:
    steps = schedule.steps
    steps[row, 0], steps[row, 1], steps[row, 2], steps[row, 3] = step, size, start, frames
    return row + 1


@inline
def _can_share_pass(schedule: Schedule, row: int, size: int) -> bool:
    """Whether the step before this row, which gives a node its LLRs, can do its CHECK too."""
    if schedule.for_list or schedule.exact or row == 0 or size < 2 * SPAN:
        return False
    return bool(schedule.steps[row - 1, 3] == 0)


@inline
def _write_leaf(schedule: Schedule, row: int, kind: int, size: int, start: int, frames: int) -> int:
    if kind == OCTET:
        return _write(schedule, row, kind, size, start, _pattern(schedule, start))
    if not _is_dynamic(schedule, start, size):
        return _write(schedule, row, kind, size, start, frames)
    frozen = size - (schedule.free[0, start + size] - schedule.free[0, start])
    row = _write(schedule, row, ENTER_COSET, size, start, frozen)
    row = _write(schedule, row, kind, size, start, frames)
    return _write(schedule, row, LEAVE_COSET, size, start, frozen)


@inline
def _is_dynamic(schedule: Schedule, start: int, size: int) -> bool:
    """Whether the register matters at a node. It stays 0 up to the first free position."""
    return start < schedule.dynamic_end and schedule.free[0, start + size] > 0


@inline
def _skips_left(schedule: Schedule, start: int, size: int) -> bool:
    """A list cannot: its paths pay for a frozen half."""
    frozen = schedule.free[0, start + (size >> 1)] == schedule.free[0, start]
    return frozen and not (schedule.for_list or _is_dynamic(schedule, start, size >> 1))


@inline
def _leaf_kind(schedule: Schedule, start: int, size: int) -> int:
    free, end = schedule.free, start + size
    in_some, in_all = free[0, end] - free[0, start], free[1, end] - free[1, start]
    if size > WORD and _is_dynamic(schedule, start, size):
        return _INNER
    if in_some == 0:
        return RATE_0
    if schedule.for_list and size > WORD:
        return _INNER
    if free[0, end - 1] == free[0, start]:
        return REPETITION
    if schedule.exact and schedule.for_list:
        return _INNER
    if in_all == size:
        return RATE_1
    if in_all == size - 1 and free[0, start + 1] == free[0, start]:
        return PARITY
    return OCTET if size == 8 and in_some == in_all and _takes_octet(schedule, start) else _INNER


@inline
def _takes_octet(schedule: Schedule, start: int) -> bool:
    if schedule.for_list or schedule.exact or _is_dynamic(schedule, start, 8):
        return False
    free = _pattern(schedule, start)
    return free & ~(free >> 1) & 0b01010101 == 0  # No pair is free and then frozen.


@inline
def _pattern(schedule: Schedule, start: int) -> int:
    """A bit for each of eight positions, set if it is free."""
    free, pattern = schedule.free, 0
    for i in range(8):
        pattern |= (free[0, start + i + 1] - free[0, start + i]) << i
    return pattern
