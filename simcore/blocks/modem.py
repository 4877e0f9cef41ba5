"""The mapper and the demapper as a block."""

from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from simcore.blocks.checks import as_bits, common_shape, finite, positive, within_range
from simcore.kernels.arrays import Array
from simcore.kernels.lazy import LazyModule
from simcore.modem.gray import MODULATIONS, Modulation
from simcore.scenario.errors import echo, refusal

if TYPE_CHECKING:
    from simcore.blocks import symbol_kernels as kernels
else:
    kernels = LazyModule("simcore.blocks.symbol_kernels")


def modulation_named(given: object) -> Modulation:
    name = given.strip().lower() if isinstance(given, str) else ""
    if name not in MODULATIONS:
        raise refusal("modulation", f"{echo(given)} is not one of these: {', '.join(MODULATIONS)}.")
    return MODULATIONS[name]


class Modem:
    """The Gray maps of 3GPP TS 38.211, but with BPSK on the real axis. It has no interleaver.

    Args:
        modulation: bpsk, qpsk, 16qam, 64qam or 256qam.

    Attributes:
        bits: m, the bits in a symbol.
        points: (2^m,) complex, of mean energy 1, by label with the first bit most significant.

    >>> modem = Modem("16qam")
    >>> (modem.demap(modem.map([0, 1, 1, 0]), noise_variance=0.1) < 0).tolist()
    [False, True, True, False]
    """

    def __init__(self, modulation: str = "bpsk") -> None:
        self._modulation = modulation_named(modulation)
        self.bits, self.points = self._modulation.bits, self._modulation.points

    def map(self, bits: ArrayLike) -> Array:
        """From bits, (..., m × symbols), the symbols, (..., symbols) complex128.

        >>> Modem("bpsk").map([0, 1]).tolist()
        [(1+0j), (-1+0j)]
        """
        given = as_bits("bits", bits)
        if not given.ndim or given.shape[-1] % self.bits:
            raise ValueError(
                f"bits has the shape {given.shape}, but its last axis must hold whole symbols of "
                f"{self.bits} bits."
            )
        labels = given.reshape(*given.shape[:-1], given.shape[-1] // self.bits, self.bits)
        return self._modulation.points[labels @ 2 ** np.arange(self.bits)[::-1]]

    def demap(self, received: ArrayLike, noise_variance: ArrayLike, gain: ArrayLike = 1) -> Array:
        """The exact LLRs, (..., m × symbols) float32, of received = gain × symbol + noise.

        Args:
            received: (..., symbols).
            noise_variance: N0, of the complex noise. Its real part has half of that, so real
                noise of variance σ² on BPSK has N0 = 2σ². It may differ from symbol to symbol.
            gain: the complex fade, which may differ too.

        >>> Modem("bpsk").demap([0.5, -1.0], noise_variance=2).tolist()  # 4 y / N0
        [1.0, -2.0]
        """
        y, h = finite("received", received), finite("gain", gain)
        variance = positive("noise_variance", noise_variance)
        shape = common_shape(received=y.shape, noise_variance=variance.shape, gain=h.shape) or (1,)
        with np.errstate(all="ignore"):
            scale = np.sqrt(2 / variance)  # To noise of variance 1 in each part.
            turned = np.broadcast_to(y * np.exp(-1j * np.angle(h)) * scale, shape)
            gains = np.broadcast_to(abs(h) * scale / np.sqrt(self._modulation.energy), shape)
        within_range(turned, gains)
        llrs = kernels.demap(self._modulation, turned.ravel(), gains.ravel())
        return llrs.reshape(*shape[:-1], shape[-1] * self.bits)

    def __repr__(self) -> str:
        return f"<simcore.Modem: {self._modulation.label}>"
