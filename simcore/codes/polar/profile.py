from typing import NamedTuple

import numpy as np

from simcore.kernels.arrays import Array, Floats

# They stand for the infinite SNR of a shortened bit, and the SNR 0 of a punctured one.
KNOWN_SNR, UNSENT_SNR = 1e30, 1e-30


class Profile(NamedTuple):
    """What a construction starts from: BPSK at a linear Es/N0 on each of S streams.

    Bit i of the codeword rides stream i // T, or stream i % S if `time_major`.
    """

    n: int
    snrs: Floats
    time_major: bool = False

    @property
    def streams(self) -> Array:
        """The stream of each bit."""
        bits, count = np.arange(self.n), len(self.snrs)
        return bits % count if self.time_major else bits // (self.n // count)

    @property
    def stages(self) -> list[bool]:
        """From the channel inward: does a stage pair two streams, or two times of one stream?

        n must be a power of two, as it is in the profile that a `Matching` gives.
        """
        across = len(self.snrs).bit_length() - 1
        stream_major = [True] * across + [False] * (self.n.bit_length() - 1 - across)
        return stream_major[::-1] if self.time_major else stream_major
