"""BPSK over white Gaussian noise."""

import math

import numpy as np

from simcore.arrays import Array
from simcore.jit import kernel
from simcore.simd.functions import flip_signs
from simcore.simd.lanes import byte_signs, splat
from simcore.simd.memory import EIGHT, float_rows, scalars
from simcore.simd.random import fill_normal


@kernel
def bpsk_llrs(stream: Array, codeword: Array, esn0: float, llrs: Array) -> None:
    """L = 2y / σ² for y = (1 − 2x) + w, with σ² = 1 / (2 esn0) and `esn0` linear.

    Args:
        codeword: bit-sliced.
        llrs: (2n, 8) float32, a frame per lane. Writes rows [n, 2n).
    """
    n, llr, bits = len(llrs) >> 1, float_rows(llrs, EIGHT), scalars(codeword, np.uint8)
    mean, spread = splat(4 * esn0, EIGHT), splat(math.sqrt(8 * esn0), EIGHT)
    fill_normal(stream, llrs, n, n)
    for i in range(n):
        llr[n + i] = llr[n + i] * spread + flip_signs(mean, byte_signs(bits[i]))
