"""Exact bit LLRs of Gray-mapped symbols: Caire, Taricco and Biglieri, "Bit-Interleaved Coded
Modulation", IEEE Trans. Inf. Theory, 1998.
"""

from simcore.kernels.arrays import Array
from simcore.kernels.jit import inline, kernel
from simcore.kernels.simd.functions import decay, log
from simcore.kernels.simd.lanes import splat
from simcore.kernels.simd.memory import EIGHT, Rows, float_rows
from simcore.kernels.simd.vector import Vector, maximum
from simcore.modem.mapper import BitMap


@kernel
def demap_symbols(
    bit_map: BitMap, gains: Array, received: Array, metrics: Array, llrs: Array
) -> None:
    """Each part was received as gain × level + w, with w of variance 1.

    Args:
        gains: (symbols, 8) float32.
        received: (symbols, parts, 8).
        metrics: scratch, with a row for each level.
        llrs: (n, 8), which it writes.
    """
    llr, metric = float_rows(llrs, EIGHT), float_rows(metrics, EIGHT)
    symbols, parts, bits = bit_map.places.shape
    for symbol in range(symbols):
        gain = float_rows(gains, EIGHT)[symbol]
        for part in range(parts):
            places, y = bit_map.places[symbol, part], float_rows(received[symbol], EIGHT)[part]
            if bits == 1:
                if places[0] < bit_map.n:
                    llr[places[0]] = (gain + gain) * y
                continue
            for label in range(1 << bits):
                mean = gain * bit_map.levels[label]
                metric[label] = mean * (y - mean * 0.5)
            for bit in range(bits):
                if places[bit] < bit_map.n:
                    llr[places[bit]] = _marginal(metric, 1 << bits, 1 << (bits - 1 - bit))


@inline
def _marginal(metric: Rows, labels: int, bit: int) -> Vector:
    """ln Σ e^metric over the labels without `bit`, less that over the labels with it."""
    top_zero, top_one = metric[0], metric[bit]
    for pair in range(1, labels >> 1):
        label = pair + (pair & -bit)
        top_zero, top_one = maximum(top_zero, metric[label]), maximum(top_one, metric[label + bit])
    zero = one = splat(0.0, EIGHT)
    for pair in range(labels >> 1):
        label = pair + (pair & -bit)
        zero += decay(top_zero - metric[label])[0]
        one += decay(top_one - metric[label + bit])[0]
    return (top_zero - top_one) + log(zero / one)
