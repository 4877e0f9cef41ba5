"""The code's sizes, its graph and its rate matching: 3GPP TS 38.212 §5.2.2, §5.3.2 and §5.4.2.1.

Bits are counted along the columns of the lifted graph: the block, its fillers, and then parity.
"""

from functools import cache, lru_cache
from pathlib import Path
from typing import NamedTuple

import numpy as np

from simcore.kernels.arrays import Array

LARGEST_BLOCK = {1: 8448, 2: 3840}  # By base graph.
CORE_ROWS = 4  # Each later row has a column of parity bits that no other row checks.
_SET_INDEX = {
    a << j: index
    for index, a in enumerate((2, 3, 5, 7, 9, 11, 13, 15))
    for j in range(8)
    if a << j <= 384
}

Entry = tuple[int, int]  # A column of the base graph, and its shift.


def base_graph(k: int, n: int) -> int:
    """By §7.2.2, with the rate k / n."""
    return 2 if k <= 292 or (k <= 3824 and 100 * k <= 67 * n) or 4 * k <= n else 1


class Lifting(NamedTuple):
    graph: int
    block: int  # Payload and CRC.

    @property
    def z(self) -> int:
        """
        >>> Lifting(2, 256).z, Lifting(1, 8448).z
        (32, 384)
        """
        steps = {640: 10, 560: 9, 192: 8, 0: 6} if self.graph == 2 else {0: 22}
        columns = next(count for above, count in steps.items() if self.block > above)
        return min(z for z in _SET_INDEX if columns * z >= self.block)

    @property
    def systematic_columns(self) -> int:
        return 22 if self.graph == 1 else 10

    @property
    def fillers(self) -> range:
        return range(self.block, self.systematic_columns * self.z)

    def sent_bits(self, n: int) -> Array:
        """Redundancy version 0 of the whole circular buffer."""
        bits = np.arange(2 * self.z, (68 if self.graph == 1 else 52) * self.z)
        return np.resize(bits[(bits < self.fillers.start) | (bits >= self.fillers.stop)], n)

    def length(self, n: int) -> int:
        """The core, and the later parity bits up to the last that is sent."""
        return max(self.fillers.stop + CORE_ROWS * self.z, int(self.sent_bits(n).max()) + 1)

    def rows(self, n: int) -> list[list[Entry]]:
        """Without the columns that hold only fillers, and the rows whose parity is not sent."""
        table, z, fillers = _table(self.graph), self.z, self.fillers
        rows: list[list[Entry]] = [[] for _ in range(-((fillers.stop - self.length(n)) // z))]
        for row, column, shift in table[:, [0, 1, 2 + _SET_INDEX[z]]].tolist():
            if row < len(rows) and column * z not in fillers:
                rows[row].append((column, shift % z))
        return rows

    def bits_of(self, row: list[Entry]) -> Array:
        """(entries, Z). Column i holds the bits that the row's check i joins."""
        (columns, shifts), z = np.array(row).T[:, :, None], self.z
        return columns * z + (np.arange(z) + shifts) % z

    def encoding_rows(self, n: int) -> list[list[Entry]]:
        """Rows that each give their last column from earlier ones.

        The sum of the core's rows has only the first parity column, so it replaces one of them.
        """
        rows, total = self.rows(n), set[Entry]()
        for row in rows[:CORE_ROWS]:
            total ^= set(row)
        return [sorted(total), *rows[: CORE_ROWS - 1], *rows[CORE_ROWS:]]


@cache
def _table(graph: int) -> Array:
    return np.loadtxt(Path(__file__).with_name(f"base_graph_{graph}.txt"), dtype=int)


@lru_cache(maxsize=256)
def is_decodable(lifting: Lifting, n: int) -> bool:
    """Whether BP finds the block without noise. A check then gives its bit if it lacks just one."""
    rows = [lifting.bits_of(row) for row in lifting.rows(n)]
    lacking = np.ones(lifting.fillers.stop + len(rows) * lifting.z, bool)
    lacking[lifting.sent_bits(n)] = lacking[lifting.fillers.start : lifting.fillers.stop] = False
    before = -1
    while lacking[: lifting.block].any() and before != (before := int(lacking.sum())):
        for bits in rows:
            lacking[bits[:, lacking[bits].sum(axis=0) == 1]] = False
    return not lacking[: lifting.block].any()
