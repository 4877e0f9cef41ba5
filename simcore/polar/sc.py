"""Successive cancellation, with a frame in each of eight lanes.

A node of `size` positions reads rows [size, 2 size) of `llr`, and writes its part of the
bit-sliced codeword, bytes [start, start + size).
"""

import numpy as np

from simcore.arrays import Array
from simcore.jit import inline, kernel
from simcore.polar import schedule as steps
from simcore.polar.check_node import check_step
from simcore.simd.functions import absolute, flip_signs
from simcore.simd.lanes import MAGNITUDE, as_bits, byte_signs, splat, to_byte, where
from simcore.simd.memory import EIGHT, Rows, float_rows, scalars
from simcore.simd.vector import minimum


@kernel
def decode_sc(schedule: Array, exact: bool, llrs: Array, codeword: Array) -> None:
    """Decode rows [n, 2n) of `llrs`, (2n, 8) float32, into `codeword`. The rest is scratch."""
    llr, bits = float_rows(llrs, EIGHT), scalars(codeword, np.uint8)
    octets = scalars(codeword, np.uint64)
    for row in range(len(schedule)):
        step, size, start = schedule[row, 0], int(schedule[row, 1]), int(schedule[row, 2])
        if step == steps.CHECK:
            check_step(llr, size >> 1, exact)
        elif step == steps.VARIABLE:
            _variable_step(llr, bits, size >> 1, start)
        elif step == steps.VARIABLE_ZERO:
            _add_halves(llr, size >> 1)
        elif step == steps.JOIN or step == steps.JOIN_ZERO:
            _join(bits, octets, size >> 1, start, step == steps.JOIN)
        elif step == steps.RATE_1:
            _decide_rate_1(llr, bits, size, start)
        elif step == steps.PARITY:
            _decide_parity(llr, bits, size, start)
        elif step == steps.REPETITION:
            _decide_repetition(llr, bits, size, start, schedule[row, 3])
        elif step == steps.RATE_0:
            _fill(bits, size, start, 0)
        else:
            return


@inline
def _variable_step(llr: Rows, bits: Rows, half: int, start: int) -> None:
    """The right child's LLRs: b + (1 − 2x) a, with x the left child's bits."""
    for i in range(half):
        signs = byte_signs(bits[start + i])
        llr[half + i] = llr[3 * half + i] + flip_signs(llr[2 * half + i], signs)


@inline
def _add_halves(llr: Rows, half: int) -> None:
    for i in range(half):
        llr[half + i] = llr[3 * half + i] + llr[2 * half + i]


@inline
def _join(bits: Rows, octets: Rows, half: int, start: int, left_was_written: bool) -> None:
    """(left, right) becomes (left ⊕ right, right)."""
    keep = np.uint64(-np.int64(left_was_written))
    if half >= 8:
        for i in range(start >> 3, (start + half) >> 3):
            octets[i] = (octets[i] & keep) ^ octets[i + (half >> 3)]
    else:
        for i in range(start, start + (half & 7)):  # The mask tells LLVM that the loop is short.
            bits[i] = (bits[i] & keep) ^ bits[i + half]


@inline
def _fill(bits: Rows, size: int, start: int, byte: int) -> None:
    for i in range(size):
        bits[start + i] = byte


@inline
def _decide_rate_1(llr: Rows, bits: Rows, size: int, start: int) -> None:
    for i in range(size):
        bits[start + i] = to_byte(llr[size + i] < 0.0)


@inline
def _decide_repetition(llr: Rows, bits: Rows, size: int, start: int, frames: int) -> None:
    """All bits are 1 if Σ L_i < 0, in those `frames` whose code has a free bit here."""
    total = llr[size]
    for i in range(1, size):
        total += llr[size + i]
    _fill(bits, size, start, to_byte(total < 0.0) & frames)


@inline
def _decide_parity(llr: Rows, bits: Rows, size: int, start: int) -> None:
    """Hard decisions, with the least reliable one flipped if their sum is odd."""
    odd, smallest, weakest = 0, splat(MAGNITUDE, EIGHT), splat(0, EIGHT)
    for i in range(size):
        odd ^= to_byte(llr[size + i] < 0.0)
        magnitude = as_bits(absolute(llr[size + i]))
        weakest = where(magnitude < smallest, i, weakest)
        smallest = minimum(smallest, magnitude)
    for i in range(size):
        bits[start + i] = to_byte(llr[size + i] < 0.0) ^ (to_byte(weakest == i) & odd)
