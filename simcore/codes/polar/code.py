from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING

from simcore.codes.parts import LinearCode, no_profile
from simcore.codes.polar.dynamic import DynamicBits
from simcore.codes.polar.matching import Matching
from simcore.codes.polar.profile import Profile
from simcore.kernels.arrays import Array

if TYPE_CHECKING:
    from simcore.codes.message import MessageLayout
    from simcore.kernels.binding import BoundKernel


@dataclass(frozen=True)
class PolarCode(LinearCode):
    """A designed polar code before rate matching, as its decoder sees it. Masks are bit-sliced."""

    layout: "MessageLayout"
    encode: "BoundKernel"
    information: Array  # The positions of u that are not frozen.
    checks: Array  # For each CRC bit, the bits of the codeword that sum to 0.
    matching: Matching
    varying: bool  # Whether the masks change before each run, and differ from frame to frame.
    systematic: bool = False  # Whether the message stands in the codeword, and not in u.
    dynamic: DynamicBits | None = None
    channel: Callable[[], Profile] = no_profile  # Of the bits that are sent.

    @property
    def copies(self) -> Array:
        """How often each code bit is sent."""
        return self.matching.copies

    def profile(self) -> Profile:
        """The channel of its n bits, at the SNR of the point that is being simulated."""
        return self.matching.profile(self.channel())
