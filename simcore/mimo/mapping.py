"""Between a codeword and the grid, (T, S, m, 8) float32. `places` has each code bit's row in it.

The grid is that of Li, You, Li, Ji and Sheng, "Performance Analysis of Spatiotemporal 2-D Polar
Codes for Massive MIMO with MMSE Receivers".
"""

import numpy as np

from simcore.kernels.arrays import Array
from simcore.kernels.jit import inline, kernel
from simcore.kernels.simd.functions import flip_signs
from simcore.kernels.simd.lanes import byte_signs, splat
from simcore.kernels.simd.memory import EIGHT, float_rows, scalars


@inline
def modulate(codeword: Array, places: Array, grid: Array) -> None:
    """Each bit becomes ±1, which is all that BPSK needs."""
    bits, symbols = scalars(codeword, np.uint8), float_rows(grid, EIGHT)
    for i in range(len(places)):
        symbols[places[i]] = flip_signs(splat(1.0, EIGHT), byte_signs(bits[i]))


@kernel
def form_symbols(signs: Array, unit: float, symbols: Array) -> None:
    """From what `modulate` wrote, the symbols of `modem.gray`, (T, S, 2, 8), in steps of `unit`."""
    sign, symbol, m = float_rows(signs, EIGHT), float_rows(symbols, EIGHT), signs.shape[2]
    if m == 2:  # The two signs are the two parts.
        for i in range(2 * len(symbols) * symbols.shape[1]):
            symbol[i] = sign[i] * unit
        return
    parts = min(m, 2)
    for i in range(len(symbols) * symbols.shape[1]):
        for part in range(parts):
            level = splat(0.0, EIGHT)
            for depth in range(m // parts):
                level = ((1 << depth) - level) * sign[(i + 1) * m - (depth + 1) * parts + part]
            symbol[2 * i + part] = level * unit


@inline
def collect(grid: Array, places: Array, llrs: Array) -> None:
    detected, llr = float_rows(grid, EIGHT), float_rows(llrs, EIGHT)
    for i in range(len(places)):
        llr[i] = detected[places[i]]
