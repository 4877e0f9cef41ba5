"""The Gray maps of 3GPP TS 38.211 §5.1, but with BPSK on the real axis.

A symbol's even bits choose its real part, and its odd bits its imaginary part.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray


class Modulation(NamedTuple):
    label: str
    parts: int  # Real dimensions.
    part_bits: int

    @property
    def bits(self) -> int:
        return self.parts * self.part_bits

    @property
    def energy(self) -> float:
        """The mean, before scaling, of a symbol whose parts are `levels`."""
        return self.parts * (4**self.part_bits - 1) / 3

    @property
    def levels(self) -> NDArray[np.float64]:
        """A part's odd amplitudes, by its label with the first bit most significant."""
        labels, levels = np.arange(2**self.part_bits), np.zeros(2**self.part_bits)
        for place in range(self.part_bits):
            levels = (1 - 2 * (labels >> place & 1)) * (2**place - levels)
        return levels

    @property
    def points(self) -> NDArray[np.complex128]:
        """By label with the first bit most significant, and of mean energy 1."""
        bits = np.arange(2**self.bits)[:, None] >> np.arange(self.bits)[::-1] & 1
        labels = (
            bits.reshape(-1, self.part_bits, self.parts).mT @ 2 ** np.arange(self.part_bits)[::-1]
        )
        return self.levels[labels] @ np.array([1, 1j])[: self.parts] / np.sqrt(self.energy)


MODULATIONS = {
    "bpsk": Modulation("BPSK", 1, 1),
    "qpsk": Modulation("QPSK", 2, 1),
    "16qam": Modulation("16-QAM", 2, 2),
    "64qam": Modulation("64-QAM", 2, 3),
    "256qam": Modulation("256-QAM", 2, 4),
}
LABELS = {name: modulation.label for name, modulation in MODULATIONS.items()}
