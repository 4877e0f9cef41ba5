"""What the best code of k payload bits can do with n BPSK symbols on AWGN.

The meta-converse and the random-coding union (RCU) bound are Theorems 27 and 16 of Polyanskiy, Poor
and Verdú, "Channel Coding Rate in the Finite Blocklength Regime", IEEE Trans. Inf. Theory, 2010.
Every `esn0` is linear, and is that of one symbol.
"""

import math
from collections.abc import Callable
from functools import lru_cache

import numpy as np
from scipy.special import erfcx, expit, gammaln, log_ndtr

from simcore.kernels.arrays import Floats

_LN2 = math.log(2)
_NODES, _CELLS = 800, 1024
_SILENT, _NOISELESS = 1e-12, 750.0  # Beyond the second, e^−esn0 is below the least float.


@lru_cache(maxsize=8192)
def meta_converse(n: int, k: int, esn0: float) -> float:
    """No code has a lower frame error rate. The test is against the capacity-achieving output.

    With D = Σ ln(1 + e^−L), the bound is P(D > T), at the T for which D ≤ T has the probability
    2^−k under that output, whose density is e^D / 2^n times the true one. The density of D is found
    by FFT, under the tilt e^(sD) that centres it on T.

    >>> round(meta_converse(128, 64, 10**0.15 / 2), 3)
    0.02
    """
    if esn0 > _NOISELESS:
        return 0.0
    llrs, log_weights = _llr_nodes(max(esn0, _SILENT))
    losses, redundancy = np.logaddexp(0, -llrs), (n - k) * _LN2

    def excess(s: float) -> float:
        log_mass, tilted = _normalised(log_weights + s * losses)
        return float(n * (log_mass + (1 - s) * (tilted @ losses)) - redundancy - 0.5)

    s = _root(excess, 0, 1, 0.1 / math.sqrt(n * (1 + esn0)))
    log_mass, tilted = _normalised(log_weights + s * losses)
    sums, masses = _sum_of(n, losses, tilted)
    log_ratios = n * log_mass + (1 - s) * sums - redundancy
    accepted = np.cumsum(masses * np.exp(np.minimum(log_ratios, 99)))
    edge = int(np.argmax(accepted >= 1))
    share = (accepted[edge] - 1) / (accepted[edge] - accepted[edge - 1]) if edge else 1
    beyond = masses[edge:] * np.exp(-s * (sums[edge:] - sums[edge]))
    tail = (beyond[1:].sum() + share * beyond[0]) * math.exp(n * log_mass - s * sums[edge])
    # Far below 1e-16, rounding could lift the tail over what repeating each bit achieves.
    return min(max(float(tail), 0.0), k * math.erfc(math.sqrt(n // k * esn0)) / 2, 1.0)


@lru_cache(maxsize=4096)
def least_esn0(n: int, k: int, fer: float) -> float | None:
    """Below this, no code reaches `fer`. It is None if guessing does."""

    def surplus(log_esn0: float) -> float:
        return math.log(fer) - math.log(meta_converse(n, k, math.exp(log_esn0)) + 1e-320)

    lowest = math.log(1e-6 / n)
    if surplus(lowest) >= 0:
        return None
    return math.exp(_root(surplus, lowest, math.log(_NOISELESS), 1e-4))


@lru_cache(maxsize=8192)
def rcu(n: int, k: int, esn0: float) -> float:
    """Some code has a frame error rate no higher. A tie counts as an error.

    It is E min(1, (2^k − 1) p), where p is the chance that a random word is as likely as the one
    sent. Both p and the mean are saddlepoint approximations, after Font-Segura et al., "Saddlepoint
    Approximations of Lower and Upper Bounds to the Error Probability in Channel Coding", CISS 2018.

    >>> round(rcu(128, 64, 10**0.2 / 2), 3)
    0.008
    """
    esn0 = min(max(esn0, _SILENT), _NOISELESS)
    log_rivals = k * _LN2 + math.log1p(-(0.5**k))
    # The bound without its min. It is exact for one rival, and slow and needless for long codes.
    log_union = log_rivals + _log_pairwise_error(n, esn0) if n <= 1024 or k <= 2 else 0
    log_ties = log_rivals - n * _LN2  # A random word may be the very one that was sent.
    log_mean = np.logaddexp(_log_saddlepoint(n, log_rivals, esn0), log_ties) if k > 2 else 0
    return math.exp(min(log_mean, log_union, 0))


def union_term(distance: int, count: int, esn0: float) -> float:
    """What `count` codewords at that distance add to the union bound on ML decoding, up to 1."""
    return math.exp(min(math.log(count) + log_ndtr(-math.sqrt(2 * distance * esn0)), 0))


def _log_saddlepoint(n: int, log_rivals: float, esn0: float) -> float:
    llrs, log_weights = _llr_nodes(esn0)

    def log_moment(rho: float) -> float:
        """ln E (rivals × Chernoff's bound on p)^ρ."""
        log_mass = _normalised(log_weights + rho * np.logaddexp(0, -llrs / (1 + rho)))[0]
        return n * (log_mass - rho * _LN2) + rho * log_rivals

    def log_factor(rho: float) -> float:
        """Of p over Chernoff's bound."""
        scaled = llrs / (1 + rho)
        tilted = _normalised(log_weights + rho * np.logaddexp(0, -scaled))[1]
        variance = n * (tilted @ (scaled**2 * expit(scaled) * expit(-scaled)))
        return math.log(erfcx(math.sqrt(variance / 2)) / 2)

    def slope(rho: float) -> float:
        return (log_moment(rho + 1e-3) - log_moment(rho - 1e-3)) / 2e-3 + log_factor(rho)

    rho = _root(slope, 0, 1, 0.002 / math.sqrt(n))
    before, at, after = (log_moment(rho + step) for step in (-1e-3, 0, 1e-3))
    mean, deviation = slope(rho), math.sqrt(max(before - 2 * at + after, 1e-15)) / 1e-3
    below, above = (
        rate * (rate * deviation**2 / 2 - side) + log_ndtr(side / deviation - rate * deviation)
        for rate, side in ((rho, mean), (1 - rho, -mean))
    )
    return float(at + rho * log_factor(rho) - math.log1p(rho) / 2 + np.logaddexp(below, above))


def _log_pairwise_error(n: int, esn0: float) -> float:
    """ln E p, exactly."""
    apart = np.arange(n + 1)
    log_ways = gammaln(n + 1) - gammaln(apart + 1) - gammaln(n - apart + 1)
    log_errors = np.where(apart > 0, log_ndtr(-np.sqrt(2 * apart * esn0)), 0)
    return _normalised(log_ways + log_errors)[0] - n * _LN2


def _llr_nodes(esn0: float) -> tuple[Floats, Floats]:
    """LLRs towards the bit sent, as far as any tilt reaches, and the logs of their weights."""
    spread = math.sqrt(8 * esn0)
    normals = np.linspace(-9 - spread, 9, max(_NODES, round(2 * spread * (18 + spread))))
    log_weights = -(normals**2) / 2
    return 4 * esn0 + spread * normals, log_weights - _normalised(log_weights)[0]


def _normalised(log_weights: Floats) -> tuple[float, Floats]:
    """The log of their sum, and their shares of it."""
    weights = np.exp(log_weights - (top := log_weights.max()))
    return top + math.log(total := weights.sum()), weights / total


def _sum_of(n: int, values: Floats, weights: Floats) -> tuple[Floats, Floats]:
    """Evenly spaced values of a sum of n such terms, and their masses.

    Cubic weights share each term among four cells, which keeps its first three moments.
    """
    mean = float(weights @ values)
    reach = 9 * math.sqrt(n * (weights @ (values - mean) ** 2))
    likely = values[weights > 1e-12 / n]
    origin, highest = float(likely.min()), float(likely.max())
    low, high = max(n * (mean - origin) - reach, 0), n * (mean - origin) + reach + highest - mean
    step = (high - low) / (_CELLS - 32)
    cell, f = np.divmod((values - origin) / step, 1)
    shares = [-f * (f - 1) * (f - 2) / 6, (f * f - 1) * (f - 2) / 2]
    shares += [-f * (f + 1) * (f - 2) / 2, f * (f * f - 1) / 6]
    cells = (cell.astype(np.int64) + np.arange(-1, 3)[:, None]) % _CELLS
    one = np.bincount(cells.ravel(), (weights * np.array(shares)).ravel(), _CELLS)
    places = int(low / step) - 16 + np.arange(_CELLS)
    return n * origin + step * places, np.fft.irfft(np.fft.rfft(one) ** n)[places % _CELLS]


def _root(rising: Callable[[float], float], low: float, high: float, tolerance: float) -> float:
    """Or the end that is nearest to one."""
    from scipy.optimize import brentq  # It would slow the site's start.

    if rising(low) >= 0 or rising(high) <= 0:
        return low if rising(low) >= 0 else high
    return float(brentq(rising, low, high, xtol=tolerance))
