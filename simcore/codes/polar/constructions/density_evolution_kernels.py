"""Density evolution: each bit channel's error probability under SC with the exact check node.

A channel is a (2, 256) array: the masses of right and of wrong decisions, in bins of |LLR|. A step
moves exact masses, and only lumps them. That can only make a channel worse, so every result is an
upper bound. Bins end at |LLR| = 64; past it Bhattacharyya's bound is the tighter, and takes over.

The method is that of Mori and Tanaka (2009). Lumping degrades a channel, as in Tal and Vardy, "How
to Construct Polar Codes", IEEE Trans. Inf. Theory, 2013.
"""

import math
from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

import numpy as np
from scipy.special import ndtr

from simcore.codes.polar.profile import Profile
from simcore.interface import OnProgress
from simcore.kernels.arrays import Array
from simcore.kernels.jit import kernel

BINS = 256
_EDGES = (np.arange(BINS) / 32) ** 2
_NEGLIGIBLE = 1e-140  # Products of such masses would be slow subnormal numbers.
_PERFECT = -200.0  # Below this ln Z, no later step brings the masses back into play.
_REPORT_EVERY = 256


class Channel(NamedTuple):
    masses: Array
    log_z: float  # A bound on the Bhattacharyya parameter.


def bin_of(llr: Array) -> Array:
    return np.searchsorted(_EDGES, llr, side="right") - 1


def awgn_log_errors(profile: Profile, progress: OnProgress) -> Array:
    """ln of each u_i's error probability."""
    return log_errors([*map(cache(_awgn), profile.snrs)], profile.stages, progress)


def log_errors(streams: list[Channel], stages: list[bool], progress: OnProgress) -> Array:
    """`stages` are as in `Profile`."""
    found = np.empty(2 ** len(stages))
    for position, (masses, log_z) in enumerate(_bit_channels(streams, stages)):
        wrong = masses[1].sum()
        found[position] = min(math.log(wrong) if wrong > 1e-100 else 0, log_z - math.log(2))
        if position % _REPORT_EVERY == 0:
            progress(position / len(found))
    return found


def _awgn(snr: float) -> Channel:
    edges, spread = np.append(_EDGES, np.inf), math.sqrt(8 * snr)
    right, wrong = np.diff(ndtr((edges - 4 * snr) / spread)), ndtr(-(edges + 4 * snr) / spread)
    return Channel(np.array([right, -np.diff(wrong)]), -snr)


def _bit_channels(streams: list[Channel], stages: list[bool]) -> Iterator[Channel]:
    if not stages:
        yield streams[0]
        return
    half = len(streams) // 2
    sides = (streams[:half], streams[half:]) if stages[0] else (streams, streams)
    # After rate matching each bit has its own channel, but most of them are alike.
    pairs = {(id(a), id(b)): (a, b) for a, b in zip(*sides, strict=True)}
    found = {key: _polarise(*pair) for key, pair in pairs.items()}
    for children in zip(*(found[id(a), id(b)] for a, b in zip(*sides, strict=True)), strict=True):
        yield from _bit_channels(list(children), stages[1:])


def _polarise(a: Channel, b: Channel) -> tuple[Channel, Channel]:
    """After the check step, and after the variable step."""
    check, variable = np.zeros((2, 2, BINS))
    worse, better = max(a.log_z, b.log_z), min(a.log_z, b.log_z)
    bounds = worse + math.log1p(math.exp(better - worse) - math.exp(better)), worse + better
    if worse < _PERFECT:
        return Channel(a.masses, bounds[0]), Channel(a.masses, bounds[1])
    _combine(a.masses, b.masses, a is b, _destinations(), check, variable)
    return Channel(check, _tighten(check, bounds[0])), Channel(
        variable, _tighten(variable, bounds[1])
    )


def _tighten(masses: Array, log_z: float) -> float:
    z = 2 * np.sqrt(masses[0] * masses[1]).sum()
    return min(log_z, math.log(z)) if z > 1e-50 else log_z


@cache
def _destinations() -> Array:
    """(bin, bin, 3): the bin after the check step, and of agreeing and of clashing LLRs' sums."""
    b = ((np.arange(BINS) + 0.5) / 32) ** 2
    a = b[:, None]
    check = np.logaddexp(0, a + b) - np.logaddexp(a, b)
    return bin_of(np.stack([np.abs(check), a + b, np.abs(a - b)], axis=-1)).astype(np.uint8)


@kernel
def _combine(a: Array, b: Array, same: bool, to: Array, check: Array, variable: Array) -> None:
    for i in range(BINS):
        if a[0, i] < _NEGLIGIBLE:
            continue
        for j in range(i if same else 0, BINS):
            if b[0, j] < _NEGLIGIBLE:
                continue
            times = 2.0 if same and j > i else 1.0
            right, wrong = times * a[0, i], times * a[1, i]
            both, neither = right * b[0, j], wrong * b[1, j]
            first, second = right * b[1, j], wrong * b[0, j]
            check[0, to[i, j, 0]] += both + neither
            check[1, to[i, j, 0]] += first + second
            variable[0, to[i, j, 1]] += both
            variable[1, to[i, j, 1]] += neither
            variable[0, to[i, j, 2]] += max(first, second)
            variable[1, to[i, j, 2]] += min(first, second)
    for i in range(BINS):
        for side in range(2):
            check[side, i] *= check[side, i] > _NEGLIGIBLE
            variable[side, i] *= variable[side, i] > _NEGLIGIBLE
