"""The normal approximation of Polyanskiy, Poor and Verdú (2010), for a constellation on AWGN."""

import math

import numpy as np
from scipy.special import logsumexp, ndtr

from simcore.modem.gray import Modulation

_NOISE = np.linspace(-12, 12, 481)
_WEIGHTS = np.exp(-(_NOISE**2) / 2) / np.exp(-(_NOISE**2) / 2).sum()


def normal_approximation(modulation: Modulation, n: int, k: int, esn0: float) -> float:
    """About the least frame error rate of any code with k payload bits in n coded ones.

    It is Q((m C − k + ½ log2 m) / √(m V)), over the frame's m real dimensions.
    """
    uses = n / modulation.part_bits
    capacity, dispersion = information_moments(modulation, esn0)
    margin = uses * capacity - k + math.log2(uses) / 2
    return float(ndtr(-margin / math.sqrt(uses * dispersion + 1e-300)))


def information_moments(modulation: Modulation, esn0: float) -> tuple[float, float]:
    """C and V: the mean and variance of one real dimension's information density, in bits."""
    levels = math.sqrt(2 * esn0 / modulation.energy) * modulation.levels
    apart = (levels[:, None] - levels)[..., None]
    rivals = logsumexp(-apart * (apart / 2 + _NOISE), axis=1)
    density = modulation.part_bits - rivals / math.log(2)
    capacity = (density @ _WEIGHTS).mean()
    return float(capacity), float(((density - capacity) ** 2 @ _WEIGHTS).mean())
