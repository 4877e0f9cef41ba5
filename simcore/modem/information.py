"""The BPSK AWGN channel that carries as much as a coded bit of another link does."""

import math
from functools import cache

import numpy as np
from scipy.special import log_expit, logsumexp

from simcore.codes.polar.capacity import capacity_odds, log_snr_at, snr_of_mean_capacity
from simcore.kernels.arrays import Floats
from simcore.modem.gray import Modulation

# In g, the Es/N0 of two neighbouring levels taken as BPSK. Below the first, information grows as
# g. Above the second only neighbours are confused, to within e^−3g.
_LINEAR_BELOW, _NEIGHBOURS_ABOVE = 1e-7, 8.0
_LEAST_INFORMATION = 1e-12  # Below this, the integral of a weak bit is lost to rounding.
_LOG_FADES = np.arange(-60, 4, 0.25)  # ln |h|². The trapezoid rule converges geometrically here.


def equivalent_bpsk_snr(modulation: Modulation, esn0: float, rayleigh: bool) -> float:
    """Both SNRs are linear Es/N0."""
    snr = esn0 / modulation.energy
    if modulation.part_bits == 1 and not rayleigh:
        return snr
    fades = np.exp(_LOG_FADES) if rayleigh else np.ones(1)
    odds = np.array([_information_odds(modulation, snr * fade) for fade in fades])
    return snr_of_mean_capacity(odds, fades * np.exp(-fades))


def bit_level_snrs(modulation: Modulation, esn0: Floats) -> Floats:
    """(..., m): for each bit of a symbol on AWGN by itself. Both SNRs are linear Es/N0."""
    snr = esn0[..., None] / modulation.energy
    if modulation.part_bits > 1:
        grid, ratios = _level_table(modulation)
        snr = snr * np.exp(np.hstack([np.interp(np.log(snr), grid, ratio) for ratio in ratios]))
    return snr.repeat(modulation.parts, axis=-1)


@cache
def _level_table(modulation: Modulation) -> tuple[Floats, Floats]:
    """Over ln g, the logarithm of the BPSK SNR of each bit of a part, less ln g."""
    grid = np.arange(math.log(_LINEAR_BELOW), 12, 0.125)
    near = np.exp(grid) <= _NEIGHBOURS_ABOVE
    losses = np.array([_equivocations(modulation, snr) for snr in np.exp(grid[near])])
    borders = np.log(2.0) * np.arange(1 - modulation.part_bits, 1)
    far = log_expit(-capacity_odds(grid[~near, None])) + borders
    log_losses = np.vstack([np.log(losses), far]).clip(max=-_LEAST_INFORMATION)
    return grid, log_snr_at(np.log(-np.expm1(log_losses)) - log_losses).T - grid


def _information_odds(modulation: Modulation, snr: float) -> float:
    """ln I − ln(1 − I), with I the mean mutual information of a bit and its exact LLR."""
    bits, count = modulation.part_bits, 2**modulation.part_bits
    if snr < _LINEAR_BELOW:
        return _information_odds(modulation, _LINEAR_BELOW) + math.log(snr / _LINEAR_BELOW)
    if snr > _NEIGHBOURS_ABOVE:
        borders = 2 * (count - 1) / (count * bits)
        log_loss = log_expit(-capacity_odds(np.log(np.array(snr)))) + math.log(borders)
    else:
        log_loss = math.log(_equivocations(modulation, snr).mean())
    return math.log(-math.expm1(log_loss)) - log_loss


def _equivocations(modulation: Modulation, snr: float) -> Floats:
    """H(bit | y) in bits, for each bit of a part, first bit first."""
    levels, step = math.sqrt(2 * snr) * modulation.levels, 0.1
    received = np.arange(levels.min() - 9, levels.max() + 9, step)
    joint = -((received - levels[:, None]) ** 2) / 2 - math.log(len(levels) * math.sqrt(2 * np.pi))
    totals = []
    for place in reversed(range(modulation.part_bits)):
        sides = logsumexp(joint.reshape(-1, 2, 2**place, len(received)), axis=(0, 2))
        totals.append((np.exp(sides) * np.logaddexp(0, sides[::-1] - sides)).sum())
    return np.array(totals) * step / math.log(2)
