"""Gaussian approximation: follow the mean of each bit channel's LLR."""

import numpy as np
from numpy.typing import NDArray

# ln φ(t) is A t² − B t below the pivot and C − D t^E above it: the fit that AFF3CT uses.
_A, _B, _C, _D, _E = 0.0564, 0.4856, 0.0218, 0.4527, 0.86
_PIVOT, _LOG_PHI_AT_PIVOT = 0.867861, np.log(0.6845772418)


def ga_snrs(n: int, snr: float) -> NDArray[np.float64]:
    """Each bit channel's linear Es/N0, for BPSK at the linear Es/N0 `snr`."""
    mean = np.array([4.0 * snr])
    while len(mean) < n:
        mean = np.stack([_check_step(mean), 2 * mean], axis=1).ravel()
    return mean / 4


def _check_step(mean: NDArray[np.float64]) -> NDArray[np.float64]:
    """φ⁻¹(1 − (1 − φ(t))²), in logarithms because φ underflows for long codes."""
    log_phi = np.where(mean < _PIVOT, _A * mean**2 - _B * mean, _C - _D * mean**_E)
    rest = -np.expm1(log_phi)
    near_one = np.log1p(-(np.minimum(rest, 0.5) ** 2))
    target = np.where(rest < 0.5, near_one, log_phi + np.log1p(rest))
    small = -2 * target / (_B + np.sqrt(np.maximum(_B**2 + 4 * _A * target, 0)))
    return np.where(target > _LOG_PHI_AT_PIVOT, small, ((_C - target) / _D) ** (1 / _E))
