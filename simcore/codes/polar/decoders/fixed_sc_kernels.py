"""Successive cancellation in saturating integers, with a frame in each of eight lanes.

The lanes are as narrow as the sums allow, so one vector takes up to eight positions at once.
A node of `size` positions reads rows [size, 2 size) of `llrs`, and writes bytes
[start, start + size) of the bit-sliced codeword. The root is node 1, and node j has the children
2j and 2j + 1.

Saturation and ties break most of the shortcuts that floating point takes. One holds: if a node's
LLRs all have a sign, and those signs spell one of its words, then SC finds that word.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from simcore.codes.parts import Decoding
from simcore.codes.polar.code import PolarCode
from simcore.codes.polar.dynamic import DynamicBits
from simcore.codes.polar.dynamic_kernels import advance
from simcore.codes.polar.fixed_point import Precision
from simcore.kernels.arrays import Array
from simcore.kernels.binding import BoundKernel, bind, in_order
from simcore.kernels.jit import inline, kernel
from simcore.kernels.simd.functions import absolute, flip_signs
from simcore.kernels.simd.integers import (
    load_mask,
    load_span,
    saturating_add,
    store_mask,
    store_span,
)
from simcore.kernels.simd.lanes import (
    SIGN,
    any_lane,
    as_bits,
    byte_signs,
    splat,
    to_byte,
    to_integers,
    where,
)
from simcore.kernels.simd.memory import (
    EIGHT,
    LANES,
    SIXTEEN,
    WIDE,
    Width,
    aligned_zeros,
    float_buffer,
    scalars,
    width_of,
)
from simcore.kernels.simd.vector import Vector, maximum, minimum
from simcore.kernels.sliced import EVERY_FRAME, new_words

_ROWS = 8  # In the widest span.
_WIDEST = width_of(_ROWS * LANES)
_JUST_UNDER_HALF = 0.5 - 2.0**-25  # Adding 0.5 itself would carry this very number up to 1.

# What holds of a node's positions in every frame: all are frozen, none is, or only the first is.
_FROZEN, _FREE, _EVEN = 1, 2, 4


def fixed_sc(code: PolarCode, precision: Precision) -> Decoding:
    rows = aligned_zeros((2 * code.n + _ROWS, LANES), np.min_scalar_type(-precision.limit))
    llrs, quantise = quantiser(precision, code.n, rows[code.n :])
    kinds, codeword = np.zeros(2 * code.n, np.uint8), new_words(code.n)
    if not code.dynamic:  # Otherwise no node is known by its kind, and each bit has its turn.
        _classify(code.information, kinds)
    again = [bind(_classify, code.information, kinds)] if code.varying and not code.dynamic else []
    decode = bind(_decode, kinds, code.information, code.dynamic, precision.limit, rows, codeword)
    return Decoding(llrs, codeword, in_order(quantise, *again, decode))


def quantiser(precision: Precision, n: int, integers: Array) -> tuple[Array, BoundKernel]:
    """A buffer of n LLR rows, and what turns them into `integers`, which has eight rows or more."""
    llrs = float_buffer(max(n, _ROWS))
    return llrs[:n], bind(_quantise, precision.step, precision.channel_limit, llrs, integers)


@kernel
def _quantise(step: float, limit: int, llrs: Array, integers: Array) -> None:
    """Divide in float32, round halves away from 0, and saturate."""
    for i in range(0, len(llrs), _ROWS):
        steps = load_span(llrs, i, _WIDEST) / step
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
    n = len(kinds) >> 1
    for i in range(n):
        frames = information[i]
        kinds[n + i] = (_FROZEN | _EVEN) * (frames == 0) | _FREE * (frames == EVERY_FRAME)
    for node in range(n - 1, 0, -1):
        left, right = kinds[2 * node], kinds[2 * node + 1]
        kinds[node] = left & right & (_FROZEN | _FREE) | (left & _EVEN if right & _FREE else 0)


@kernel
def _decode(
    kinds: Array,
    information: Array,
    dynamic: DynamicBits | None,
    limit: int,
    llrs: Array,
    codeword: Array,
) -> None:
    """Decode rows [n, 2n) of `llrs`, which are integers, into `codeword`. The rest is scratch."""
    kind, free = scalars(kinds, np.uint8), scalars(information, np.uint8)
    node, size, start, state = 1, len(kinds) >> 1, 0, splat(0, EIGHT)
    while True:
        if kind[node] & _FROZEN:
            _clear(size, (codeword, start))
        elif size == 1:
            codeword[start] = to_byte(load_span(llrs, 1, EIGHT) < 0) & free[start]
            if dynamic is not None:
                state = _add_dynamic_bit(dynamic, state, free[start], codeword, start)
        elif not (kind[node] and _signs_decide(llrs, codeword, size, start, kind[node] == _EVEN)):
            node, size = 2 * node, size >> 1
            if not kind[node] & _FROZEN:
                _check_step(size, (llrs,))
            continue
        while node & 1:
            if node == 1:
                return
            _join(size, (codeword, start - size))
            node, size, start = node >> 1, 2 * size, start - size
        _variable_step(size, (llrs, codeword, start, limit))
        node, start = node + 1, start + size


@inline
def _add_dynamic_bit(dynamic: DynamicBits, state: Vector, free: int, u: Array, i: int) -> Vector:
    """Give u_i its value in the frames where it is not `free`, and return the next state."""
    pending = to_byte((state & 1) != 0) & dynamic.mask[i]
    u[i] |= pending & ~free
    return advance(dynamic, state, byte_signs(u[i] ^ pending) >> 31)


def _in_spans(step: Callable[..., int]) -> Callable[[int, Any], int]:
    """Runs `step(i, width, size, ...)` over `size` positions, and sums its answers modulo 2."""
    step = inline(step)

    @inline
    def whole(size: int, arguments: Any) -> int:
        if size == 1:
            return step(0, EIGHT, 1, *arguments)
        if size == 2:
            return step(0, SIXTEEN, 2, *arguments)
        if size == 4:
            return step(0, WIDE, 4, *arguments)
        total = 0
        for i in range(0, size, _ROWS):
            total ^= step(i, _WIDEST, size, *arguments)
        return total

    return whole


@_in_spans
def _check_step(i: int, width: Width, half: int, llrs: Array) -> int:
    a, b = load_span(llrs, 2 * half + i, width), load_span(llrs, 3 * half + i, width)
    store_span(llrs, half + i, check_node(a, b))
    return 0


@_in_spans
def _variable_step(
    i: int, width: Width, half: int, llrs: Array, codeword: Array, start: int, limit: int
) -> int:
    a, b = load_span(llrs, 2 * half + i, width), load_span(llrs, 3 * half + i, width)
    store_span(llrs, half + i, variable_node(a, b, load_mask(codeword, start + i, width), limit))
    return 0


@_in_spans
def _join(i: int, width: Width, half: int, codeword: Array, start: int) -> int:
    left = start + i
    right = load_mask(codeword, left + half, width)
    store_mask(codeword, left, load_mask(codeword, left, width) ^ right)
    return 0


@_in_spans
def _clear(i: int, width: Width, size: int, codeword: Array, start: int) -> int:
    store_mask(codeword, start + i, splat(0, width) < 0)
    return 0


@_in_spans
def _take_signs(i: int, width: Width, size: int, llrs: Array, codeword: Array, start: int) -> int:
    ones = load_span(llrs, size + i, width) < 0
    store_mask(codeword, start + i, ones)
    return to_byte(ones)


@inline
def _signs_decide(llrs: Array, codeword: Array, size: int, start: int, even: bool) -> bool:
    """Write the hard decisions. They are SC's if no LLR is 0, and an `even` node's sum is even."""
    odd = _take_signs(size, (llrs, codeword, start))
    for shift in (32, 16, 8):
        odd ^= odd >> shift
    if even and odd & EVERY_FRAME:
        return False
    if size < _ROWS:
        return not any_lane(load_span(llrs, size, SIXTEEN) == 0) and not any_lane(
            load_span(llrs, 2 * size - 2, SIXTEEN) == 0
        )
    tied = False
    for i in range(0, size, _ROWS):
        tied |= any_lane(load_span(llrs, size + i, _WIDEST) == 0)
    return not tied
