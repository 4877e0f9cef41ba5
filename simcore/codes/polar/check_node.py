"""The two check-node rules. An LLR is ln P(0)/P(1), in nats.

Both are in Hagenauer, Offer and Papke, "Iterative Decoding of Binary Block and Convolutional
Codes", IEEE Trans. Inf. Theory, 1996.
"""

from simcore.kernels.jit import inline
from simcore.kernels.simd.functions import absolute, decay, flip_signs, log1p
from simcore.kernels.simd.lanes import SIGN, as_bits
from simcore.kernels.simd.memory import (
    EIGHT,
    SIXTEEN,
    SPAN,
    WIDE,
    Rows,
    Width,
    load_rows,
    store_rows,
)
from simcore.kernels.simd.native import keep_rolled, signed_minimum
from simcore.kernels.simd.vector import Vector, maximum, minimum

_LINEAR_FROM = 20.0  # Above this the exact rule commutes with a shift, to within e^−40.
_FLOOR = 1e-18  # Its square is still a normal float32.


@inline
def min_sum(a: Vector, b: Vector) -> Vector:
    return signed_minimum(a, b)


@inline
def box_plus(a: Vector, b: Vector) -> Vector:
    """2 atanh(tanh(a/2) tanh(b/2)), as ln(1 + (1 − p)(1 − q) / (p + q)) with p, q = e^−|a|, e^−|b|.

    This form keeps its precision for small LLRs, and a shift keeps it finite for large ones.
    """
    return _from_excess(a, b, _excess(a, b))


@inline
def _excess(a: Vector, b: Vector) -> Vector:
    weak, strong = minimum(absolute(a), absolute(b)), maximum(absolute(a), absolute(b))
    near = minimum(weak, _LINEAR_FROM)
    p, rest_p = decay(near)
    q, rest_q = decay((strong - weak) + near)
    return rest_p * rest_q / (p + q)


@inline
def _from_excess(a: Vector, b: Vector, excess: Vector) -> Vector:
    weak = minimum(absolute(a), absolute(b))
    size = (weak - minimum(weak, _LINEAR_FROM)) + log1p(excess)
    # Repeated products would underflow, and so lose the sign that decides the bit.
    size = maximum(size, minimum(weak, _FLOOR))
    return flip_signs(size, (as_bits(a) ^ as_bits(b)) & SIGN)


@inline
def check_step(llr: Rows, half: int, exact: bool) -> None:
    """The left child's LLRs. Reads rows [2 half, 4 half) and writes [half, 2 half)."""
    if half >= SPAN:
        _check_rows(llr, half, exact, WIDE)
    elif half == 2:
        _check_rows(llr, 2, exact, SIXTEEN)
    else:
        _check_rows(llr, 1, exact, EIGHT)


@inline
def _check_rows(llr: Rows, half: int, exact: bool, width: Width) -> None:
    rows = range(half, 2 * half, 1 << (len(width) - len(EIGHT)))
    if exact:
        for i in rows:  # Two short passes wait less on their own results than one long one.
            keep_rolled()
            a, b = load_rows(llr, i + half, width), load_rows(llr, i + 2 * half, width)
            store_rows(llr, i, _excess(a, b))
        for i in rows:
            keep_rolled()
            a, b = load_rows(llr, i + half, width), load_rows(llr, i + 2 * half, width)
            store_rows(llr, i, _from_excess(a, b, load_rows(llr, i, width)))
    else:
        for i in rows:
            keep_rolled()
            a, b = load_rows(llr, i + half, width), load_rows(llr, i + 2 * half, width)
            store_rows(llr, i, min_sum(a, b))
