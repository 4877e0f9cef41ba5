"""From log-weights of labels to LLRs of their bits."""

import numpy as np

from simcore.jit import inline
from simcore.simd.functions import decay, log
from simcore.simd.lanes import splat, where
from simcore.simd.memory import EIGHT, Rows
from simcore.simd.vector import maximum, minimum

LARGEST_LLR = 50.0
_LEAST_MASS = 1e-30


@inline
def clipped_llrs(weight: Rows, bits: int, missing: float, llr: Rows) -> None:
    """ln Σ₀ e^w − ln Σ₁ e^w for each bit, most significant first. The weights are used up.

    A weight of −inf or NaN is no candidate. A bit with candidates on one side only gets ±`missing`,
    and with none 0. Every result is finite.
    """
    zero, labels = splat(0.0, EIGHT), 1 << bits
    top = other = splat(-np.inf, EIGHT)
    for label in range(0, labels, 2):
        top, other = maximum(weight[label], top), maximum(weight[label + 1], other)
    top = maximum(top, other)
    for label in range(labels):
        weight[label] = where(weight[label] > -np.inf, decay(top - weight[label])[0], zero)
    for bit in range(bits):  # Sum each half for the leading bit, then fold that bit away.
        labels >>= 1
        zeros = ones = zero
        for label in range(labels):
            zeros, ones = zeros + weight[label], ones + weight[labels + label]
            weight[label] += weight[labels + label]
        ratio = log(maximum(zeros, _LEAST_MASS) / maximum(ones, _LEAST_MASS))
        one_sided = where(zeros > 0.0, missing, zero) - where(ones > 0.0, missing, zero)
        clipped = minimum(maximum(ratio, -LARGEST_LLR), LARGEST_LLR)
        llr[bit] = where(minimum(zeros, ones) > 0.0, clipped, one_sided)
