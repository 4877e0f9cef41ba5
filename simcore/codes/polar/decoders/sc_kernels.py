"""Successive cancellation, with a frame in each of eight lanes.

The decoder is Arıkan's (2009). Whole nodes are decided as by Sarkis, Giard, Vardy, Thibeault and
Gross, "Fast Polar Decoders: Algorithm and Implementation", IEEE J. Sel. Areas Commun., 2014.

A node of `size` positions reads `size` rows of `llr`, from the one that `_first_row` gives, and
writes its part of the bit-sliced codeword, bytes [start, start + size). Steps take four positions
at once, since a processor stalls when it reads in one piece what it has just written in several.
"""

import numpy as np

from simcore.codes.polar import schedule as steps
from simcore.codes.polar.check_node import check_step, min_sum
from simcore.codes.polar.decoders.sc_octet_kernels import decide_octet
from simcore.kernels.arrays import Array
from simcore.kernels.jit import inline, kernel
from simcore.kernels.simd.functions import absolute
from simcore.kernels.simd.lanes import any_lane, as_bits, popcount, to_byte
from simcore.kernels.simd.memory import (
    EIGHT,
    SIXTEEN,
    SPAN,
    WIDE,
    Rows,
    float_rows,
    int_rows,
    load_rows,
    scalars,
    store_rows,
)
from simcore.kernels.simd.native import keep_rolled, negate_where
from simcore.kernels.simd.permutation import swap_blocks
from simcore.kernels.simd.vector import Vector, minimum

_FOUR_TIMES = 0x01010101  # Copies a byte to each position of a word.


@kernel
def decode_sc(schedule: Array, exact: bool, keep: bool, llrs: Array, codeword: Array) -> None:
    """Decode rows [n, 2n) of `llrs`, (2n, 8) float32, into `codeword`.

    The other rows are scratch, and so are these unless it is told to `keep` them.
    """
    llr, n = float_rows(llrs, EIGHT), len(llrs) >> 1
    top = 0 if exact else n >> keep
    for row in range(len(schedule)):
        step, size, start = schedule[row, 0], int(schedule[row, 1]), int(schedule[row, 2])
        if step == steps.CHECK:
            if exact or size < 2 * SPAN:
                check_step(llr, size >> 1, exact)
            else:
                _descend(llr, codeword, steps.CHECK, size, start, top, schedule[row, 3])
        elif step == steps.VARIABLE:
            if size < 2 * SPAN:
                _variable_rows(llr, codeword, size >> 1, start)
            else:
                _descend(llr, codeword, steps.VARIABLE, size, start, top, schedule[row, 3])
        elif step == steps.VARIABLE_ZERO:
            if size < 2 * SPAN:
                _add_halves(llr, size >> 1)
            else:
                _descend(llr, codeword, steps.VARIABLE_ZERO, size, start, top, schedule[row, 3])
        elif step == steps.JOIN:
            _join(codeword, size >> 1, start, -1)
        elif step == steps.JOIN_ZERO:
            _join(codeword, size >> 1, start, 0)
        elif step == steps.OCTET:
            decide_octet(llr, codeword, start, schedule[row, 3])
        elif step == steps.RATE_1:
            first = _first_row(size, start, top)
            if _decide_hard(llr, codeword, first, size, start):
                _decide_bit_by_bit(llrs, codeword, first, size, start)
        elif step == steps.PARITY:
            first = _first_row(size, start, top)
            tied = _decide_hard(llr, codeword, first, size, start)
            if tied or _mend_parity(llr, codeword, first, size, start, exact):
                _decide_parity_by_halves(llrs, codeword, first, size, start, exact)
        elif step == steps.REPETITION:
            ones = _has_negative_sum(llr, _first_row(size, start, top), size)
            _fill(codeword, size, start, ones & schedule[row, 3])
        elif step == steps.RATE_0:
            _fill(codeword, size, start, 0)
        else:
            return


@inline
def _first_row(size: int, start: int, top: int) -> int:
    """It is `size`, unless the node is a long right child, which replaces its parent's right half.

    Those rows are in the cache already. A parent longer than `top` keeps its rows.
    """
    if size <= steps.WORD or size >= top:
        return size
    end = start + size
    return 2 * min(end & -end, top) - size


@inline
def _descend(
    llr: Rows, codeword: Array, step: int, size: int, start: int, top: int, twice: int
) -> None:
    """A child's LLRs, and if `twice` those of its own left child, in one pass."""
    half, quarter, first = size >> 1, size >> 2, _first_row(size, start, top)
    child = half if step == steps.CHECK else _first_row(half, start + half, top)
    if twice:
        for i in range(0, quarter, SPAN):
            keep_rolled()
            low = _child_rows(llr, codeword, step, first + i, half, start + i)
            high = _child_rows(llr, codeword, step, first + i + quarter, half, start + i + quarter)
            store_rows(llr, quarter + i, min_sum(low, high))
            store_rows(llr, child + i, low)
            store_rows(llr, child + quarter + i, high)
    else:
        for i in range(0, half, SPAN):
            keep_rolled()
            store_rows(llr, child + i, _child_rows(llr, codeword, step, first + i, half, start + i))


@inline
def _child_rows(llr: Rows, codeword: Array, step: int, row: int, half: int, at: int) -> Vector:
    """Four rows. The right child's are b + (1 − 2x) a, with x the left child's bits from `at`."""
    a, b = load_rows(llr, row, WIDE), load_rows(llr, row + half, WIDE)
    if step == steps.VARIABLE:
        a = negate_where(a, scalars(codeword, np.int32)[at >> 2])
    return min_sum(a, b) if step == steps.CHECK else b + a


@inline
def _variable_rows(llr: Rows, codeword: Array, half: int, start: int) -> None:
    for i in range(half):
        keep_rolled()
        ones = scalars(codeword, np.uint8)[start + i]
        llr[half + i] = llr[3 * half + i] + negate_where(llr[2 * half + i], ones)


@inline
def _add_halves(llr: Rows, half: int) -> None:
    for i in range(half):
        keep_rolled()
        llr[half + i] = llr[3 * half + i] + llr[2 * half + i]


@inline
def _join(codeword: Array, half: int, start: int, keep: int) -> None:
    """(left, right) becomes (left ⊕ right, right). `keep` is 0 if the left was not written."""
    if half >= 64:
        _add_right_half(int_rows(codeword, EIGHT), half >> 5, start >> 5, keep)
    elif half >= SPAN:
        _add_right_half(scalars(codeword, np.int32), half >> 2, start >> 2, keep)
    else:
        _add_right_half(scalars(codeword, np.uint8), half, start, keep)


@inline
def _add_right_half(parts: Rows, half: int, start: int, keep: int) -> None:
    for i in range(start, start + half):
        keep_rolled()
        parts[i] = (parts[i] & keep) ^ parts[i + half]


@inline
def _fill(codeword: Array, size: int, start: int, byte: int) -> None:
    bits, words = scalars(codeword, np.uint8), scalars(codeword, np.int32)
    if size < SPAN:
        bits[start] = bits[start + size - 1] = byte
    for i in range(size >> 2):
        keep_rolled()
        words[(start >> 2) + i] = byte * _FOUR_TIMES


@inline
def _decide_hard(llr: Rows, codeword: Array, first: int, size: int, start: int) -> bool:
    """Each bit by its own sign. True if an LLR is 0, which has none."""
    bits, words = scalars(codeword, np.uint8), scalars(codeword, np.int32)
    if size < SPAN:
        a, b = llr[first], llr[first + size - 1]
        bits[start], bits[start + size - 1] = to_byte(a < 0.0), to_byte(b < 0.0)
        return bool(any_lane(a == 0.0) | any_lane(b == 0.0))
    for i in range(0, size, SPAN):
        keep_rolled()
        rows = load_rows(llr, first + i, WIDE)
        words[(start + i) >> 2] = to_byte(rows < 0.0)
        if any_lane(rows == 0.0):
            return True
    return False


@inline
def _has_negative_sum(llr: Rows, first: int, size: int) -> int:
    """A byte with the frames in which Σ L_i < 0, so that all bits of a repetition node are 1."""
    total = llr[first]
    for i in range(1, size):
        keep_rolled()
        total += llr[first + i]
    return int(to_byte(total < 0.0))


@inline
def _mend_parity(
    llr: Rows, codeword: Array, first: int, size: int, start: int, exact: bool
) -> bool:
    """Where the hard decisions have an odd sum, flip the least reliable.

    True if SC may decide otherwise: two are the least reliable, or the rule is exact.
    """
    words, odd = scalars(codeword, np.int32), 0
    for i in range(size >> 2):
        keep_rolled()
        odd ^= words[(start >> 2) + i]
    odd ^= odd >> 16
    odd = (odd ^ (odd >> 8)) & 255
    if not odd or exact:
        return odd != 0
    least = _magnitudes(llr, first)
    for i in range(SPAN, size, SPAN):
        keep_rolled()
        least = minimum(least, _magnitudes(llr, first + i))
    least = minimum(least, swap_blocks(least, SIXTEEN))
    least, flipped = minimum(least, swap_blocks(least, EIGHT)), 0
    for i in range(0, size, SPAN):
        keep_rolled()
        flips = to_byte(_magnitudes(llr, first + i) == least) & (odd * _FOUR_TIMES)
        words[(start + i) >> 2] ^= flips
        flipped += popcount(np.uint64(flips))
    return bool(flipped != popcount(np.uint64(odd)))


@inline
def _magnitudes(llr: Rows, row: int) -> Vector:
    return as_bits(absolute(load_rows(llr, row, WIDE)))


@kernel
def _decide_parity_by_halves(
    llrs: Array, codeword: Array, first: int, size: int, start: int, exact: bool
) -> None:
    """A parity node's left half is one again, and its right half has no frozen bit."""
    llr, span = float_rows(llrs, EIGHT), size
    _copy_rows(llr, first, size)
    while span > 2:
        span >>= 1
        check_step(llr, span, exact)
    _fill(codeword, 2, start, _has_negative_sum(llr, 2, 2))
    while span < size:
        if span < SPAN:
            _variable_rows(llr, codeword, span, start)
        else:
            _descend(llr, codeword, steps.VARIABLE, 2 * span, start, 0, 0)
        if _decide_hard(llr, codeword, span, span, start + span):
            _decide_bit_by_bit(llrs, codeword, span, span, start + span)
        _join(codeword, span, start, -1)
        span *= 2


@kernel
def _decide_bit_by_bit(llrs: Array, codeword: Array, first: int, size: int, start: int) -> None:
    """A shortcut would break a tie otherwise than SC does. Min-sum gives the exact rule's signs."""
    llr = float_rows(llrs, EIGHT)
    _copy_rows(llr, first, size)
    for i in range(size):
        span = i & -i if i else size  # Of the largest node that starts at i.
        if i:
            _variable_rows(llr, codeword, span, start + i - span)
        while span > 1:
            span >>= 1
            check_step(llr, span, False)
        codeword[start + i] = to_byte(llr[1] < 0.0)
        while i & span:
            _join(codeword, span, start + i + 1 - 2 * span, -1)
            span *= 2


@inline
def _copy_rows(llr: Rows, first: int, size: int) -> None:
    """Move a node's LLRs to rows [size, 2 size), where `check_step` reads them."""
    for i in range(size if first != size else 0):
        keep_rolled()
        llr[size + i] = llr[first + i]
