"""From a codeword to Gray-mapped symbols, as in §5.1 of 3GPP TS 38.211.

A symbol has one or two real *parts*, and each part is a level that carries some of its bits.
"""

import math
from typing import NamedTuple

import numpy as np

from simcore.kernels.arrays import Array
from simcore.kernels.jit import inline, kernel
from simcore.kernels.seeds import interleaver
from simcore.kernels.simd.functions import flip_signs
from simcore.kernels.simd.lanes import byte_signs, splat, to_byte
from simcore.kernels.simd.memory import EIGHT, Rows, float_rows
from simcore.kernels.simd.vector import Vector
from simcore.modem.gray import Modulation

MAX_FILLERS = 8


class BitMap(NamedTuple):
    n: int
    places: Array  # (symbols, parts, bits): positions in the codeword. From n on they are fillers.
    levels: Array  # By label.


def make_bit_map(modulation: Modulation, n: int, interleaved: bool = True) -> BitMap:
    """Above QPSK, a fixed interleaver spreads the code bits over the symbols."""
    symbols = math.ceil(n / modulation.bits)
    order = np.arange(symbols * modulation.bits)
    if interleaved and modulation.part_bits > 1:
        order[:n] = interleaver(n)
    places = order.reshape(symbols, modulation.part_bits, modulation.parts).mT.copy()
    return BitMap(n, places, modulation.levels.astype(np.float32))


@kernel
def map_symbols(bit_map: BitMap, codeword: Array, fillers: Array, symbols: Array) -> None:
    """Write the levels of `symbols`, (symbols, parts, 8). The signs of `fillers` pad the last."""
    level, filler = float_rows(symbols, EIGHT), float_rows(fillers, EIGHT)
    count, parts, _ = bit_map.places.shape
    for symbol in range(count):
        for part in range(parts):
            places = bit_map.places[symbol, part]
            level[symbol * parts + part] = _level(places, codeword, bit_map.n, filler)


@inline
def _level(places: Array, codeword: Array, n: int, filler: Rows) -> Vector:
    level = splat(0.0, EIGHT)
    for depth in range(len(places)):
        place = places[len(places) - 1 - depth]
        byte = np.int64(codeword[place]) if place < n else to_byte(filler[place - n] < 0.0)
        level = flip_signs((1 << depth) - level, byte_signs(byte))
    return level
