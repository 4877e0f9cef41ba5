"""Successive cancellation in saturating integers, with a frame in each of eight lanes.

The lanes are as narrow as the sums allow, and a vector is a *span* of eight positions. A node of
`size` spans reads spans [size, 2 size) of `llrs`, and writes octets [start, start + size) of the
bit-sliced codeword. The root is node 1, and node j has the children 2j and 2j + 1. Within a span,
everything stays in registers.

Saturation and ties break most of the shortcuts that floating point takes. One holds: if a node's
LLRs all have a sign, and those signs spell one of its words, then SC finds that word.
"""

from collections.abc import Callable

import numpy as np

from simcore.codes.parts import Decoding
from simcore.codes.polar.code import PolarCode
from simcore.codes.polar.fixed_point import Precision
from simcore.kernels.arrays import Array
from simcore.kernels.binding import BoundKernel, bind, in_order
from simcore.kernels.jit import inline, kernel
from simcore.kernels.simd.functions import absolute, flip_signs
from simcore.kernels.simd.integers import (
    SPAN_ROWS,
    halves,
    load_span,
    saturating_add,
    store_span,
    to_mask,
)
from simcore.kernels.simd.lanes import SIGN, any_lane, as_bits, to_byte, to_integers, where
from simcore.kernels.simd.memory import LANES, Rows, aligned_zeros, float_buffer, scalars
from simcore.kernels.simd.native import keep_rolled
from simcore.kernels.simd.vector import Vector, maximum, minimum
from simcore.kernels.sliced import EVERY_FRAME, new_words

_JUST_UNDER_HALF = 0.5 - 2.0**-25  # Adding 0.5 itself would carry this very number up to 1.

# What holds of a node's positions in every frame: all are frozen, none is, or only the first is.
_FROZEN, _FREE, _EVEN = 1, 2, 4

Decide = Callable[[Vector, int, int], int]


def fixed_sc(code: PolarCode, precision: Precision) -> Decoding:
    """For a code whose frozen bits are 0."""
    length = max(code.n, SPAN_ROWS)
    rows = aligned_zeros((2 * length, LANES), np.min_scalar_type(-precision.limit))
    llrs, quantise = quantiser(precision, code.n, rows[length:])
    kinds, codeword = np.zeros(2 * length // SPAN_ROWS, np.uint8), new_words(code.n)
    _classify(code.information, kinds)
    again = [bind(_classify, code.information, kinds)] if code.varying else []
    decode = bind(_decode, kinds, code.information, precision.limit, rows, codeword)
    return Decoding(llrs, codeword, in_order(quantise, *again, decode))


def quantiser(precision: Precision, n: int, integers: Array) -> tuple[Array, BoundKernel]:
    """A buffer of n LLR rows, and what turns them into `integers`, which has a span or more."""
    llrs = float_buffer(len(integers))
    llrs[n:] = np.inf  # A code of less than a span is that of a span, shortened.
    return llrs[:n], bind(_quantise, precision.step, precision.channel_limit, llrs, integers)


@kernel
def _quantise(step: float, limit: int, llrs: Array, integers: Array) -> None:
    """Divide in float32, round halves away from 0, and saturate."""
    for i in range(len(llrs) // SPAN_ROWS):
        steps = load_span(llrs, i) / step
        size = minimum(absolute(steps), limit) + _JUST_UNDER_HALF
        store_span(integers, i, to_integers(flip_signs(size, as_bits(steps) & SIGN)))


@inline
def magnitude(x: Vector) -> Vector:
    return maximum(x, 0 - x)


@inline
def check_node(a: Vector, b: Vector) -> Vector:
    weaker = minimum(magnitude(a), magnitude(b))
    return where((a ^ b) < 0, 0 - weaker, weaker)


@inline
def variable_node(a: Vector, b: Vector, ones: Vector, limit: int) -> Vector:
    """b + (1 − 2x) a, held within ±limit. `ones` is the mask of x."""
    return maximum(minimum(saturating_add(b, where(ones, 0 - a, a)), limit), -limit)


@kernel
def _classify(information: Array, kinds: Array) -> None:
    spans, free = len(kinds) >> 1, scalars(information, np.int64)
    for i in range(spans):
        kinds[spans + i] = (
            _FROZEN * (free[i] == 0) | _FREE * (free[i] == -1) | _EVEN * (free[i] == ~EVERY_FRAME)
        )
    for node in range(spans - 1, 0, -1):
        left, right = kinds[2 * node], kinds[2 * node + 1]
        kinds[node] = left & right & (_FROZEN | _FREE) | (left & _EVEN if right == _FREE else 0)


@kernel
def _decode(kinds: Array, information: Array, limit: int, llrs: Array, codeword: Array) -> None:
    """Decode the second half of `llrs`, which are integers, into `codeword`."""
    kind, free = scalars(kinds, np.uint8), scalars(information, np.int64)
    bits, node, size, start = scalars(codeword, np.int64), 1, len(kinds) >> 1, 0
    while True:
        if kind[node] == _FROZEN:
            for i in range(size):
                keep_rolled()
                bits[start + i] = 0
        elif size == 1:
            bits[start] = _decide_span(load_span(llrs, 1), free[start], limit)
        elif not (kind[node] and _signs_decide(llrs, bits, size, start, kind[node] == _EVEN)):
            node, size = 2 * node, size >> 1
            for i in range(size, size if kind[node] == _FROZEN else 2 * size):
                keep_rolled()
                a, b = load_span(llrs, i + size), load_span(llrs, i + 2 * size)
                store_span(llrs, i, check_node(a, b))
            continue
        while node & 1:
            if node == 1:
                return
            for i in range(start - size, start):
                keep_rolled()
                bits[i] ^= bits[i + size]
            node, size, start = node >> 1, 2 * size, start - size
        for i in range(size):
            keep_rolled()
            a, b = load_span(llrs, 2 * size + i), load_span(llrs, 3 * size + i)
            store_span(llrs, size + i, variable_node(a, b, to_mask(bits[start + i], a), limit))
        node, start = node + 1, start + size


@inline
def _signs_decide(llrs: Array, bits: Rows, size: int, start: int, even: bool) -> bool:
    """Write the hard decisions. They are SC's if no LLR is 0, and an `even` node's sum is even."""
    total, tied = 0, False
    for i in range(size):
        keep_rolled()
        llr = load_span(llrs, size + i)
        bits[start + i] = to_byte(llr < 0)
        total, tied = total ^ bits[start + i], tied | any_lane(llr == 0)
    return not (tied or (even and _odd_frames(total)))


@inline
def _odd_frames(octet: int) -> int:
    octet ^= octet >> 32
    octet ^= octet >> 16
    return (octet ^ octet >> 8) & EVERY_FRAME


@inline
def _decide_bit(llr: Vector, free: int, limit: int) -> int:
    return int(to_byte(llr < 0) & free)


def _doubled(decide_half: Decide, half: int) -> Decide:
    """What decides a node of twice `half` positions, from its LLRs and its mask of free bits."""
    shift = LANES * half
    every = -1 if 2 * half == SPAN_ROWS else (1 << 2 * shift) - 1

    @inline
    def decide(llr: Vector, free: int, limit: int) -> int:
        if not free & every:
            return 0
        if free & every | EVERY_FRAME == every and not any_lane(llr == 0):
            signs = to_byte(llr < 0)
            if not _odd_frames(signs) & ~free:
                return int(signs)
        a, b = halves(llr)
        left = decide_half(check_node(a, b), free, limit)
        right = decide_half(variable_node(a, b, to_mask(left, a), limit), free >> shift, limit)
        return left ^ right | right << shift

    return decide


_decide_span = _doubled(_doubled(_doubled(_decide_bit, 1), 2), 4)
