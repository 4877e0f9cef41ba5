"""Soft information on one part of a symbol, as a log-weight for each of its levels.

A symbol's LLRs are in the order of its bits, so those of one part lie `step` rows apart.
"""

import numpy as np

from simcore.kernels.arrays import Array
from simcore.kernels.jit import inline
from simcore.kernels.simd.functions import log_sum, quick_decay
from simcore.kernels.simd.lanes import fma, splat
from simcore.kernels.simd.memory import EIGHT, Rows, scalars
from simcore.kernels.simd.vector import Vector, maximum


@inline
def weigh_levels(levels: Array, z: Vector, precision: Vector, weight: Rows) -> None:
    """By z x − precision x² / 2."""
    level, half = scalars(levels, np.float32), precision * -0.5
    for label in range(len(levels)):
        weight[label] = fma(half, level[label], z) * level[label]


@inline
def prior_weight(label: int, bits: int, llr: Rows, first: int, step: int) -> Vector:
    """ln P(label) / P(0), by the LLRs of its bits."""
    total = splat(0.0, EIGHT)
    for bit in range(bits):
        if label >> (bits - 1 - bit) & 1:
            total -= llr[first + bit * step]
    return total


@inline
def bit_llrs(weight: Rows, bits: int, exact: bool, llr: Rows, first: int, step: int) -> None:
    """Unless they are `exact`, they are max-log."""
    for bit in range(bits):
        place = 1 << (bits - 1 - bit)
        zero, one = weight[0], weight[place]
        for pair in range(1, 1 << (bits - 1)):
            label = pair + (pair & -place)
            zero = log_sum(zero, weight[label], exact)
            one = log_sum(one, weight[label + place], exact)
        llr[first + bit * step] = zero - one


@inline
def moments(levels: Array, weight: Rows) -> tuple[Vector, Vector]:
    """The level's mean and variance. It uses up the weights."""
    top, total, mean, variance = weight[0], splat(0.0, EIGHT), splat(0.0, EIGHT), splat(0.0, EIGHT)
    for label in range(1, len(levels)):
        top = maximum(top, weight[label])
    for label in range(len(levels)):
        weight[label] = quick_decay(top - weight[label], 50.0)
        total, mean = total + weight[label], fma(weight[label], levels[label], mean)
    share = 1.0 / total
    mean *= share
    for label in range(len(levels)):
        distance = mean - levels[label]
        variance = fma(weight[label], distance * distance, variance)
    return mean, variance * share
