"""BPSK over white Gaussian noise.

The model is that of §3.1 of Tse and Viswanath, Fundamentals of Wireless Communication, 2005.
"""

import math

import numpy as np

from simcore.kernels.arrays import Array
from simcore.kernels.jit import kernel
from simcore.kernels.simd.random import draw_normals


@kernel
def bpsk_llrs(stream: Array, codeword: Array, esn0: float, llrs: Array) -> None:
    """L = 2y / σ² for y = (1 − 2x) + w, with σ² = 1 / (2 esn0) and `esn0` linear.

    Args:
        codeword: bit-sliced.
        llrs: (n, 8) float32, a frame per lane.
    """
    mean, spread = np.float32(4 * esn0), np.float32(math.sqrt(8 * esn0))
    draw_normals(stream, llrs, 0, len(llrs), (codeword, mean, spread))
