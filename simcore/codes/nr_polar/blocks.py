"""Where the bits of one code block go, by 3GPP TS 38.212. Sections are those of the standard."""

import math
from pathlib import Path
from typing import NamedTuple

import numpy as np

from simcore.codes.crc import Crc, parity_checks
from simcore.codes.polar.constructions.sequence_5g import standard_merits
from simcore.codes.polar.dynamic import DynamicBits, dynamic_bits
from simcore.codes.polar.matching import Matching, length_in_5g, matching_in_5g
from simcore.kernels.arrays import Array

PARITY_BITS = 3
_PARITY_PERIOD = 5


class Block(NamedTuple):
    """Its bits are the payload, with any zeros that fill it up, and then the CRC."""

    n: int  # The standard's E.
    k: int  # Without the zeros.
    crc: Crc
    uplink: bool
    zeros_before: int = 0
    zeros_after: int = 0

    @property
    def bits(self) -> int:
        """The standard's K."""
        return self.zeros_before + self.k + self.zeros_after + self.crc.bits

    @property
    def parity_bits(self) -> int:
        return PARITY_BITS if self.uplink and self.bits <= 25 else 0

    @property
    def length(self) -> int:
        """The standard's N."""
        return length_in_5g(self.n, self.bits, 1024 if self.uplink else 512)


class Placed(NamedTuple):
    positions: Array  # Of the payload and then the CRC, in the standard's order.
    checks: Array  # As from `parity_checks`.
    matching: Matching
    parity: Array  # The positions of the parity-check bits.

    @property
    def dynamic(self) -> DynamicBits | None:
        """A parity-check bit is the sum of the bits 5, 10, 15 ... positions before it."""
        if not len(self.parity):
            return None
        delay = 1 << _PARITY_PERIOD - 1
        return dynamic_bits(delay, delay, np.isin(np.arange(self.matching.length), self.parity))


def place(block: Block) -> Placed:
    """The receiver knows the zeros that fill up a payload, so their positions are frozen."""
    matching = matching_in_5g(block.n, block.bits, block.length)
    ranked = np.argsort(-standard_merits(block.length))
    best_first = ranked[~matching.frozen[ranked]][: block.bits + block.parity_bits]
    parity = _parity_positions(block, best_first)
    positions = np.setdiff1d(best_first, parity)
    if block.uplink:
        matching = matching._replace(sent=matching.sent[_triangle(block.n)])
    else:
        positions = positions[np.argsort(_interleaver(block.bits))]
    checks = parity_checks(block.crc, positions, block.length)
    end = block.zeros_before + block.k
    zeros = np.r_[: block.zeros_before, end : end + block.zeros_after]
    checks[:, positions[zeros]] = False
    return Placed(np.delete(positions, zeros), checks, matching, parity)


def control_mask(block: Block, rnti: int) -> Array:
    """§7.3.2: what 24 ones before the payload, and then the RNTI, add to the CRC's bits."""
    ones = block.crc.bits
    checks = parity_checks(block.crc, np.arange(ones + block.bits), ones + block.bits)
    return (checks[:, :ones].sum(axis=1) ^ rnti >> np.arange(block.crc.bits)[::-1]) & 1


def _parity_positions(block: Block, best_first: Array) -> Array:
    """§5.3.1.2: the least reliable. At a low rate, one is the best of the lightest rows instead."""
    parity = best_first[block.bits :].copy()
    if block.parity_bits and block.n - block.bits + PARITY_BITS > 192:
        parity[0] = best_first[np.bitwise_count(best_first[: block.bits]).argmin()]
    return np.sort(parity)


def _interleaver(bits: int) -> Array:
    """§5.3.1.1: the bit that each output is."""
    table = np.loadtxt(Path(__file__).with_name("interleaver.txt"), dtype=np.int64).ravel()
    return table[table >= len(table) - bits] - (len(table) - bits)


def _triangle(n: int) -> Array:
    """§5.4.1.3: the bit that each output is. They are written in rows, and read in columns."""
    side = (math.isqrt(8 * n - 7) + 1) // 2
    columns = np.concatenate([np.arange(width) for width in range(side, 0, -1)])
    return np.argsort(columns[:n], kind="stable")
