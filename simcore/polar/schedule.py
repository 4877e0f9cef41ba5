"""The decoding tree, pruned once into a table of steps, so that a new code compiles nothing.

Every shortcut decides as the bit-by-bit decoder does, ties apart. Those that hold only for
min-sum are left out under the exact rule.
"""

from collections.abc import Iterator
from functools import lru_cache

import numpy as np

from simcore.simd.memory import Array

# Steps at an inner node. The ZERO forms follow a left half that is all frozen.
CHECK, VARIABLE, VARIABLE_ZERO, JOIN, JOIN_ZERO = range(5)
# Nodes decided whole: all frozen, none frozen, all but the last, only the first.
RATE_0, RATE_1, REPETITION, PARITY = range(5, 9)

WORD = 32  # A path's bits are packed this many to a word.
SLOTS = 18  # One for each level of the deepest tree.


@lru_cache(maxsize=16)
def sc_schedule(information: bytes, exact: bool) -> Array:
    """Rows of (step, node size, first position). `information` has a 1 at each free position."""
    leaves = (RATE_0, RATE_1, REPETITION) + (() if exact else (PARITY,))

    def visit(start: int, size: int) -> Iterator[tuple[int, int, int]]:
        half, kind = size // 2, _node_kind(information[start : start + size])
        if kind is not None and kind in leaves:
            yield kind, size, start
            return
        frozen_left = 1 not in information[start : start + half]
        if not frozen_left:
            yield CHECK, size, start
            yield from visit(start, half)
        yield VARIABLE_ZERO if frozen_left else VARIABLE, size, start
        yield from visit(start + half, half)
        yield JOIN_ZERO if frozen_left else JOIN, size, start

    return np.array(list(visit(0, len(information))), np.int32)


@lru_cache(maxsize=16)
def list_schedule(information: bytes, exact: bool) -> Array:
    """Rows of (step, node size, word, slot, right child's word, right child's slot).

    A node leaves its bits from `word` on, and in `slot` the lane that each path came from. A left
    child uses its parent's; a right child that fills less than a word gets a spare one.
    """
    leaves = (REPETITION,) if exact else (REPETITION, RATE_1, PARITY)
    first_spare = len(information) // WORD

    def visit(start: int, size: int, word: int, slot: int) -> Iterator[tuple[int, ...]]:
        half, kind = size // 2, _node_kind(information[start : start + size])
        level = size.bit_length()
        right = (word + half // WORD if size > WORD else first_spare + level, level)
        place = (size, word, slot, *right)
        if kind == RATE_0 or (kind is not None and kind in leaves and size <= WORD):
            yield kind, *place
            return
        yield CHECK, *place
        yield from visit(start, half, word, slot)
        yield VARIABLE, *place
        yield from visit(start + half, half, *right)
        yield JOIN, *place

    return np.array(list(visit(0, len(information), 0, 0)), np.int32)


def _node_kind(information: bytes) -> int | None:
    free = information.count(1)
    if free == 0:
        return RATE_0
    if free == 1 and information[-1]:
        return REPETITION
    if free == len(information):
        return RATE_1
    if free == len(information) - 1 and not information[0]:
        return PARITY
    return None
