"""Mori and Tanaka, "Performance of Polar Codes with the Construction using Density Evolution",
IEEE Commun. Lett., 2009.
"""

import math
from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np

from simcore.codes.parts import DesignChannel
from simcore.codes.polar.approximations import RCA, bit_channel_log_snrs
from simcore.codes.polar.construction import ConstructionAtSnr
from simcore.codes.polar.profile import KNOWN_SNR, Profile
from simcore.interface import OnProgress
from simcore.kernels.arrays import Floats
from simcore.kernels.lazy import LazyModule
from simcore.registry import register

if TYPE_CHECKING:
    from simcore.codes.polar.constructions import density_evolution_kernels as kernels
else:
    kernels = LazyModule(f"{__name__}_kernels")

# Below about 1e-16 a bit channel's error probability rounds to one half. This leaves a margin.
_LEAST_RESOLVED_SNR = 1e-12


@register
class DensityEvolution(ConstructionAtSnr):
    name = "density-evolution"
    short_name = "density evolution"
    label = "Density evolution"
    help = "This follows the whole density of each LLR. It is the most exact, and slower than GA."
    rank = 6

    def corrections(self, count: int, channel: Callable[[float], DesignChannel]) -> int:
        fixed = self.design_snr_db
        return fixed is not None and beyond_resolution(channel(fixed).profile(), count)

    def merits(self, n: int, count: int, channel: DesignChannel, progress: OnProgress) -> Floats:
        profile = channel.profile()
        # A code that is designed at such an SNR for that point alone fails there anyway.
        if self.design_snr_db is not None and beyond_resolution(profile, count):
            return bit_channel_log_snrs(RCA, profile)
        return -kernels.awgn_log_errors(profile, progress)


def beyond_resolution(profile: Profile, count: int) -> bool:
    """Whether the last of `count` positions is so poor that only RCA can still rank it."""
    log_snrs = np.sort(bit_channel_log_snrs(RCA, profile))
    count += int(np.sum(profile.snrs == KNOWN_SNR))  # Shortened positions rank highest.
    return count > 0 and bool(log_snrs[-count] < math.log(_LEAST_RESOLVED_SNR))
