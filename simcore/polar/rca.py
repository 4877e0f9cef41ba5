"""Reciprocal channel approximation: follow each bit channel's SNR through Ψ(g) = C⁻¹(1 − C(g)).

C is the capacity of BPSK at Es/N0 = g. Its log-odds t = ln C − ln(1 − C) rise with g, and Ψ only
flips their sign, so one table serves both ways. SNRs are held as ln g, since Ψ falls as e^−g.
"""

from functools import cache

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]


def rca_log_snrs(n: int, snr: float) -> Floats:
    """ln of each bit channel's linear Es/N0, for BPSK at the linear Es/N0 `snr`."""
    log_snr = np.log([snr])
    while len(log_snr) < n:
        check = log_reciprocal(log_reciprocal(log_snr) + np.log(2))
        log_snr = np.stack([check, log_snr + np.log(2)], axis=1).ravel()
    return log_snr


def log_reciprocal(log_snr: Floats) -> Floats:
    """ln Ψ(g) from ln g. Off the table, t grows as ln g below it and as g above it."""
    grid, odds = _log_odds_table()
    below, above = np.minimum(log_snr - grid[0], 0), np.maximum(log_snr - grid[-1], 0)
    flipped = -(np.interp(log_snr, grid, odds) + below + np.exp(grid[-1]) * np.expm1(above))
    below, above = np.minimum(flipped - odds[0], 0), np.maximum(flipped - odds[-1], 0)
    return np.interp(flipped, odds, grid) + below + np.log1p(above / np.exp(grid[-1]))


@cache
def _log_odds_table() -> tuple[Floats, Floats]:
    grid = np.linspace(-40, 16, 14001)
    snr = np.exp(grid)
    low, high = snr[snr < 1e-4], snr[snr >= 1e-4]
    capacity = (low - low**2 + 4 * low**3 / 3) / np.log(2)
    log_loss = np.concatenate([_log_capacity_loss(part) for part in np.array_split(high, 64)])
    odds = [np.log(capacity) - np.log1p(-capacity), np.log(-np.expm1(log_loss)) - log_loss]
    return grid, np.concatenate(odds)


def _log_capacity_loss(snr: Floats) -> Floats:
    """ln(1 − C): the mean of log2(1 + e^−l) over LLRs l ~ N(4g, 8g), with e^−g taken outside."""
    llr = np.minimum(12 * np.sqrt(8 * snr), 90)[:, None] * np.linspace(-1, 1, 601)
    integrand = np.exp(llr / 2 - llr**2 / (16 * snr[:, None])) * np.log1p(np.exp(-llr)) / np.log(2)
    return -snr + np.log(np.trapezoid(integrand, llr)) - np.log(16 * np.pi * snr) / 2
