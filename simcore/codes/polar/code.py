from dataclasses import dataclass

from simcore.codes.parts import LinearCode
from simcore.kernels.arrays import Array


@dataclass(frozen=True)
class PolarCode(LinearCode):
    """A designed polar code, as its decoder sees it. The masks are bit-sliced."""

    information: Array  # The positions of u that are not frozen.
    checks: Array  # For each CRC bit, the bits of the codeword that sum to 0.
    varying: bool  # Whether the masks change before each run, and differ from frame to frame.
    systematic: bool = False  # Whether the message stands in the codeword, and not in u.
