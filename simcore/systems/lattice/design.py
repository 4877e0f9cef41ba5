"""Nested polar codes by the equal error probability rule, and what is predicted of a lattice."""

import math
from functools import lru_cache
from typing import Any

import numpy as np
from scipy.special import logit

from simcore.codes.polar.approximations import RCA, bit_channel_log_snrs
from simcore.codes.polar.capacity import log_snr_at
from simcore.codes.polar.constructions.density_evolution import beyond_resolution
from simcore.codes.polar.constructions.pw import polarisation_weights
from simcore.codes.polar.constructions.rm import reed_muller_merits
from simcore.codes.polar.profile import Profile
from simcore.interface import OnProgress, part_of
from simcore.kernels.arrays import Floats
from simcore.systems.lattice import mod2
from simcore.systems.lattice.basis import LatticeDesign
from simcore.systems.lattice.scenario import LatticeCode

errors_at = lru_cache(maxsize=256)(mod2.log_errors)

_WITHOUT_NOISE = {"pw": polarisation_weights, "rm": reed_muller_merits}


def level_target(code: LatticeCode) -> float:
    return code.target_wer / (code.levels + 1)


def design_noise(code: LatticeCode, level: int) -> float:
    """The noise at which the top level alone meets its share of the target, as `level` sees it."""
    return mod2.noise_for_uncoded_error(level_target(code), code.n) * 4 ** (code.levels - level)


def vnr_at_unit_noise(code: LatticeCode, sizes: list[int]) -> float:
    """In dB: V^(2/n) / (2πe σ²), with σ² = 1."""
    return 10 * math.log10(4 ** (code.levels - sum(sizes) / code.n) / (2 * math.pi * math.e))


def nested_sets(code: LatticeCode, progress: OnProgress) -> list[list[int]]:
    """Each level starts from the set below it, and adds the best other positions."""
    if code.info_sets is not None:
        return [sorted(positions) for positions in code.info_sets]
    sets, taken = [], np.zeros(code.n, bool)
    for level in range(code.levels):
        errors = np.zeros(code.n)
        if ranks_by_rca(code, level):
            errors = -bit_channel_log_snrs(RCA, _profile(code, level))
        elif code.k is None or code.construction not in _WITHOUT_NOISE:
            level_progress = part_of(progress, level, code.levels)
            errors = mod2.log_errors(design_noise(code, level), code.n, level_progress)
        ranked = _best_first(code, errors)
        ranked = ranked[np.argsort(~taken[ranked], kind="stable")]
        size = code.k[level] + code.check.bits if code.k else _most(code, errors[ranked])
        taken[ranked[:size]] = True
        sets.append(np.flatnonzero(taken).tolist())
    return sets


def ranks_by_rca(code: LatticeCode, level: int) -> bool:
    """Whether the level is given more bits than density evolution can rank at its noise."""
    if code.k is None or code.family != "polar" or code.construction != "density-evolution":
        return False
    return beyond_resolution(_profile(code, level), code.k[level] + code.check.bits)


def _profile(code: LatticeCode, level: int) -> Profile:
    """BPSK with the capacity that the level has at its design noise."""
    capacity = np.clip(mod2.capacity(design_noise(code, level)), 1e-300, 1 - 1e-15)
    return Profile(code.n, np.exp(log_snr_at(logit([capacity]))))


def describe(code: LatticeCode, built: LatticeDesign, noise: float) -> dict[str, Any]:
    sizes, top = built["k"], mod2.uncoded_error(noise / 4**code.levels, code.n)
    unit_vnr = vnr_at_unit_noise(code, sizes)
    keys = {
        "k": sizes,
        "log2_volume": code.levels * code.n - sum(sizes),
        "sigma2": noise,
        "vnr_db": unit_vnr - 10 * math.log10(noise),
        "top_level_wer": top,
        "capacity": mod2.capacity(noise),
    }
    if code.family == "bch":
        return keys
    errors = errors_at(noise, code.n)
    keys |= {
        "info_sets": built["info_sets"],
        "design_top_snr_db": -10 * math.log10(design_noise(code, code.levels)),
        "design_vnr_db": unit_vnr - 10 * math.log10(design_noise(code, 0)),
        "rho": _most(code, errors[_best_first(code, errors)]) / code.n,
    }
    if code.check.bits:
        return keys
    level_wer, designed = (_level_wer(code, built, at) for at in (noise, design_noise(code, 0)))
    return keys | {
        "level_wer": level_wer,
        "predicted_wer": mod2.any_fails(np.array(level_wer)),
        "design_wer": mod2.any_fails(np.array(designed)),
    }


def _level_wer(code: LatticeCode, built: LatticeDesign, noise: float) -> list[float]:
    """Of each coded level under SC, and then of the top level."""
    coded = [
        mod2.any_fails(np.exp(errors_at(noise / 4**level, code.n)[positions]))
        for level, positions in enumerate(built["info_sets"])
    ]
    return [*coded, mod2.uncoded_error(noise / 4**code.levels, code.n) * code.top_level]


def _best_first(code: LatticeCode, log_errors: Floats) -> Any:
    rule = _WITHOUT_NOISE.get(code.construction)
    merits = rule(code.n) if rule else -log_errors
    return np.argsort(merits, kind="stable")[::-1]


def _most(code: LatticeCode, log_errors: Floats) -> int:
    """How many of these positions, in order, a level can take within its target."""
    log_right = np.cumsum(np.log1p(-np.exp(log_errors)))
    return int(np.count_nonzero(log_right >= math.log1p(-level_target(code))))
