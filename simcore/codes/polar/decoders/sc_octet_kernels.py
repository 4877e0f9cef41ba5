"""Min-sum SC on a node of eight positions, in registers, with a frame in each of eight lanes.

Bit i of `free` says that a node's position i is free. Decided bits are the sign bits of a vector.
"""

import numpy as np

from simcore.codes.polar.check_node import min_sum
from simcore.kernels.arrays import Array
from simcore.kernels.jit import inline
from simcore.kernels.simd.functions import flip_signs
from simcore.kernels.simd.integers import halves
from simcore.kernels.simd.lanes import SIGN, any_lane, as_bits, to_byte, where
from simcore.kernels.simd.memory import EIGHT, WIDE, Rows, load_rows, scalars
from simcore.kernels.simd.permutation import joined, swap_blocks
from simcore.kernels.simd.vector import Vector


@inline
def decide_octet(llr: Rows, codeword: Array, start: int, free: int) -> None:
    """From rows [8, 16) of `llr`, into bytes [start, start + 8) of the bit-sliced codeword."""
    a, b = load_rows(llr, 8, WIDE), load_rows(llr, 12, WIDE)
    left = _decide_four(min_sum(a, b), free & 15)
    right = _decide_four(b + flip_signs(a, left), free >> 4)
    words = scalars(codeword, np.int32)
    words[start >> 2], words[(start >> 2) + 1] = to_byte(left ^ right < 0), to_byte(right < 0)


@inline
def _decide_four(llrs: Vector, free: int) -> Vector:
    a, b = halves(llrs)
    if free == 0b1000:  # Summed in order, so that it rounds as every repetition node does.
        first, second = halves(a)
        third, fourth = halves(b)
        bit = _signs(first + second + third + fourth)
        return joined(joined(bit, bit), joined(bit, bit))
    left = _decide_two(min_sum(a, b), free & 3)
    right = _decide_two(b + flip_signs(a, left), free >> 2)
    return joined(left ^ right, right)


@inline
def _decide_two(llrs: Vector, free: int) -> Vector:
    """The first position is free only if the second is."""
    if not free:
        return as_bits(llrs) & 0
    other = swap_blocks(llrs, EIGHT)
    if free == 0b10:
        llrs += other
    if not any_lane(llrs == 0.0):
        return as_bits(llrs) & SIGN
    # A tie makes a bit of u zero.
    return _signs(llrs if free == 0b10 else where(llrs == 0.0, other, llrs))


@inline
def _signs(llrs: Vector) -> Vector:
    return as_bits(llrs + 0.0) & SIGN  # The sum clears the sign of a zero.
