"""All checks of one layer, four checks and eight frames to a vector.

Row `entry × height + check` of `inputs` holds the LLR that a check gets from one of its bits. The
same row of `messages` takes its answer, which rests on all its other inputs.
"""

import math

from simcore.kernels.arrays import Array
from simcore.kernels.jit import inline, kernel
from simcore.kernels.simd.functions import absolute, decay, flip_signs
from simcore.kernels.simd.lanes import SIGN, as_bits, as_floats, fma, splat, to_floats, where
from simcore.kernels.simd.memory import (
    EIGHT,
    SPAN,
    WIDE,
    Rows,
    float_rows,
    load_rows,
    store_rows,
)
from simcore.kernels.simd.vector import Vector, maximum, minimum

KNOWN = 1e20  # A filler's LLR. No message is larger, so none can overflow.
_LINEAR_FROM = 20.0  # An LLR that exceeds another by this changes their check by only e^−20.
_NEVER = 1e-30  # The odds of an odd sum of no bits. With 0, a check of one bit would divide by it.


@inline
def _two_weakest(llr: Rows, check: int, edges: int, height: int) -> tuple[Vector, Vector, Vector]:
    """The two least magnitudes, and bits whose highest is the product of the signs."""
    weakest = second = splat(KNOWN, WIDE)
    signs = splat(0, WIDE)
    for edge in range(check, edges, height):
        given = load_rows(llr, edge, WIDE)
        second = minimum(second, maximum(weakest, absolute(given)))
        weakest = minimum(weakest, absolute(given))
        signs ^= as_bits(given)
    return weakest, second, signs


@kernel
def min_sum_checks(inputs: Array, height: int, scale: float, messages: Array) -> None:
    llr, message = float_rows(inputs, EIGHT), float_rows(messages, EIGHT)
    for check in range(0, height, SPAN):
        weakest, second, signs = _two_weakest(llr, check, len(messages), height)
        for edge in range(check, len(messages), height):
            given = load_rows(llr, edge, WIDE)
            size = where(absolute(given) == weakest, second * scale, weakest * scale)
            store_rows(message, edge, flip_signs(size, (as_bits(given) ^ signs) & SIGN))


@kernel
def exact_checks(inputs: Array, height: int, scratch: Array, messages: Array) -> None:
    """2 atanh Π tanh(L / 2), as ln(1 + lead / odd), which is precise for small and large LLRs.

    With p = e^−|L|, `odd` weighs the patterns with an odd number of errors, and `lead` = Π (1 − p)
    is by how much the even ones outweigh them. Both are gathered from either end. Large LLRs are
    first moved down, which the rule commutes with, so that nothing saturates.
    """
    llr, message = float_rows(inputs, EIGHT), float_rows(messages, EIGHT)
    kept, degree = float_rows(scratch, WIDE), len(messages) // height
    for check in range(0, height, SPAN):
        weakest, second, signs = _two_weakest(llr, check, len(messages), height)
        near = minimum(weakest, _LINEAR_FROM)
        next_near = minimum(second - weakest, _LINEAR_FROM) + near
        for i in range(degree):  # Short passes wait less on their own results than a long one.
            size = absolute(load_rows(llr, check + i * height, WIDE))
            kept[4 * i] = where(size == weakest, near, (size - second) + next_near)
        for i in range(degree):
            kept[4 * i], kept[4 * i + 1] = decay(kept[4 * i])
        _leave_each_out(kept, degree)
        for i in range(degree):
            given = load_rows(llr, check + i * height, WIDE)
            moved = where(absolute(given) == weakest, second - next_near, weakest - near)
            size = _log1p_of_ratio(kept[4 * i + 3], kept[4 * i + 2], moved)
            answer = flip_signs(size, (as_bits(given) ^ signs) & SIGN)
            store_rows(message, check + i * height, answer)


@inline
def _log1p_of_ratio(lead: Vector, odd: Vector, added: Vector) -> Vector:
    """ln(1 + lead / odd) + added, with one division: a float's bits are nearly its logarithm."""
    doublings = (as_bits(odd + lead) - as_bits(odd) + (1 << 22)) & -(1 << 23)
    near = as_floats(as_bits(odd) + doublings)
    excess = (odd - near) + lead
    t = excess / fma(near, 2.0, excess)
    q = t * t
    series = fma(q, fma(q, fma(q, 2 / 7, 2 / 5), 2 / 3), 2.0)
    return fma(t, series, fma(to_floats(doublings), math.log(2) / 2**23, added))


@inline
def _leave_each_out(kept: Rows, degree: int) -> None:
    """Each input has four rows: p and 1 − p are given, and the others' odd and lead are found."""
    odd, lead = splat(_NEVER, WIDE), splat(1.0, WIDE)
    for i in range(degree):
        kept[4 * i + 2], kept[4 * i + 3] = odd, lead
        odd, lead = fma(odd + lead, kept[4 * i], odd), lead * kept[4 * i + 1]
    odd, lead = splat(_NEVER, WIDE), splat(1.0, WIDE)
    for i in range(degree - 1, -1, -1):
        early_odd, early_lead = kept[4 * i + 2], kept[4 * i + 3]
        kept[4 * i + 2] = fma(early_odd, odd + lead, (early_odd + early_lead) * odd)
        kept[4 * i + 3] = early_lead * lead
        odd, lead = fma(odd + lead, kept[4 * i], odd), lead * kept[4 * i + 1]
