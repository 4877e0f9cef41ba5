"""The two check-node rules. An LLR is ln P(0)/P(1), in nats."""

from simcore.jit import inline
from simcore.simd.functions import absolute, decay, flip_signs, log1p
from simcore.simd.lanes import MAGNITUDE, SIGN, as_bits, as_floats
from simcore.simd.memory import Rows
from simcore.simd.vector import Vector, maximum, minimum

_LINEAR_FROM = 20.0  # Above this the exact rule commutes with a shift, to within e^−40.
_FLOOR = 1e-18  # Its square is still a normal float32.


@inline
def min_sum(a: Vector, b: Vector) -> Vector:
    a, b = as_bits(a), as_bits(b)  # The magnitudes of floats order as integers do.
    return as_floats(minimum(a & MAGNITUDE, b & MAGNITUDE) | ((a ^ b) & SIGN))


@inline
def box_plus(a: Vector, b: Vector) -> Vector:
    """2 atanh(tanh(a/2) tanh(b/2)), as ln(1 + (1 − p)(1 − q) / (p + q)) with p, q = e^−|a|, e^−|b|.

    This form keeps its precision for small LLRs, and a shift keeps it finite for large ones.
    """
    weak, strong = minimum(absolute(a), absolute(b)), maximum(absolute(a), absolute(b))
    near = minimum(weak, _LINEAR_FROM)
    p, rest_p = decay(near)
    q, rest_q = decay((strong - weak) + near)
    size = (weak - near) + log1p(rest_p * rest_q / (p + q))
    # Repeated products would underflow, and so lose the sign that decides the bit.
    size = maximum(size, minimum(weak, _FLOOR))
    return flip_signs(size, (as_bits(a) ^ as_bits(b)) & SIGN)


@inline
def check_step(llr: Rows, half: int, exact: bool) -> None:
    """The left child's LLRs. Reads rows [2 half, 4 half) and writes [half, 2 half)."""
    if exact:
        for i in range(half):
            llr[half + i] = box_plus(llr[2 * half + i], llr[3 * half + i])
    else:
        for i in range(half):
            llr[half + i] = min_sum(llr[2 * half + i], llr[3 * half + i])
