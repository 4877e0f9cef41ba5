"""Approximate message passing for spatial modulation.

As printed it shrinks each entry by a threshold. Calibrated, it takes each user's posterior mean.
The algorithm is that of Donoho, Maleki and Montanari (2009).
"""

import math

import numpy as np

from simcore.kernels.arrays import Array
from simcore.kernels.binding import bind, doing_nothing
from simcore.kernels.jit import inline, kernel
from simcore.kernels.simd.functions import absolute, quick_decay
from simcore.kernels.simd.lanes import splat, sqrt, where
from simcore.kernels.simd.memory import EIGHT, Rows, float_buffer, float_rows
from simcore.kernels.simd.vector import Vector, maximum
from simcore.systems.spatial_modulation.demapper import weigh_levels
from simcore.systems.spatial_modulation.detector import Antennas
from simcore.systems.spatial_modulation.detectors.amp import Amp
from simcore.systems.spatial_modulation.slot import (
    Detection,
    Slot,
    Workspace,
    dot,
    match,
    set_evidence,
)

_ESTIMATE, _RESIDUAL, _EVIDENCE, _MOMENTS, _SHARES = range(5)
_DIVERGED = 1e36  # Beyond this a weight could overflow.
_DEEPEST = 40.0  # Squares of smaller probabilities would be slow subnormal numbers.


def detection(settings: Amp, antennas: Antennas, slot: Slot) -> Detection:
    real = np.unique(antennas.modulation.points.real)
    levels = [real, real * (antennas.modulation.parts - 1)]  # Of the real and the imaginary part.
    work = Workspace(
        matrix=np.array(levels, np.float32)[None, None],
        factor=float_buffer(0, 0, 0),
        scratch=float_buffer(5, 4 * antennas.columns),
        calibrated=settings.variant == "calibrated",
        iterations=settings.iterations,
        threshold=settings.threshold,
    )
    # Of what depends only on the channel it needs just the energies, which the link finds.
    return Detection(doing_nothing(), bind(_detect, slot, work))


@kernel
def _detect(slot: Slot, work: Workspace) -> None:
    b, e = float_rows(work.scratch[_ESTIMATE], EIGHT), float_rows(work.scratch[_RESIDUAL], EIGHT)
    y, zero = float_rows(slot.received, EIGHT), splat(0.0, EIGHT)
    for part in range(2 * len(slot.energies)):
        b[part] = zero
    for part in range(2 * len(slot.received)):
        e[part] = y[part]
    if work.calibrated:
        precision = _iterate_calibrated(slot, work, b, e)
    else:
        precision = _iterate_as_printed(slot, work, b, e)
    evidence, energy = float_rows(work.scratch[_EVIDENCE], EIGHT), float_rows(slot.energies, EIGHT)
    size = precision
    for part in range(2 * len(slot.energies)):
        size += absolute(evidence[part])
    sound = size < _DIVERGED  # False for NaN.
    for j in range(len(slot.energies)):
        real, imaginary = (
            where(sound, evidence[2 * j], zero),
            where(sound, evidence[2 * j + 1], zero),
        )
        antenna_precision = energy[j] * precision if work.calibrated else precision
        set_evidence(slot, j, real, imaginary, where(sound, antenna_precision, zero))


@inline
def _update_residual(slot: Slot, b: Rows, e: Rows, onsager: Vector) -> None:
    """e ← y − A b + onsager e."""
    y = float_rows(slot.received, EIGHT)
    for r in range(len(slot.gains)):
        real, imaginary = dot(float_rows(slot.gains[r], EIGHT), b, r, len(slot.energies))
        e[2 * r] = y[2 * r] - real + e[2 * r] * onsager
        e[2 * r + 1] = y[2 * r + 1] - imaginary + e[2 * r + 1] * onsager


@inline
def _iterate_as_printed(slot: Slot, work: Workspace, b: Rows, e: Rows) -> Vector:
    """Leaves each r_j / τ as the evidence, and returns 1 / τ."""
    zero, unexplained = splat(0.0, EIGHT), float_rows(slot.unexplained, EIGHT)[0]
    evidence = float_rows(work.scratch[_EVIDENCE], EIGHT)
    threshold, beyond = zero, zero + 1.0  # e is `beyond` times y where A does not reach.
    for iteration in range(work.iterations):
        energy = unexplained * beyond * beyond
        for part in range(2 * len(slot.received)):
            energy += e[part] * e[part]
        threshold, onsager = sqrt(energy) * (work.threshold / math.sqrt(slot.rx_antennas)), zero
        match(slot, e, evidence)
        for j in range(len(slot.energies)):
            real, imaginary = evidence[2 * j] + b[2 * j], evidence[2 * j + 1] + b[2 * j + 1]
            cut = threshold / sqrt(real * real + imaginary * imaginary)
            kept = where(cut < 1.0, 1.0 - cut, zero)
            b[2 * j], b[2 * j + 1] = real * kept, imaginary * kept
            onsager += where(cut < 1.0, 1.0 - cut * 0.5, zero)
        if iteration + 1 < work.iterations:
            onsager /= slot.rx_antennas
            _update_residual(slot, b, e, onsager)
            beyond = 1.0 + beyond * onsager
    precision = threshold * 0.0 + 1 / slot.noise  # An overflow must show: it would shrink b to 0.
    for part in range(2 * len(slot.energies)):
        evidence[part] = b[part] * precision
    return precision


@inline
def _iterate_calibrated(slot: Slot, work: Workspace, b: Rows, e: Rows) -> Vector:
    """Leaves each r_j / τ_j as the evidence, and returns 1 / σ = 1 / (g_j τ_j)."""
    energy, evidence = float_rows(slot.energies, EIGHT), float_rows(work.scratch[_EVIDENCE], EIGHT)
    columns, variance = len(slot.energies), splat(0.0, EIGHT)
    for j in range(columns):
        variance += energy[j] / (slot.antennas * slot.rx_antennas)
    precision = 1.0 / (variance + slot.noise)
    for iteration in range(work.iterations):
        match(slot, e, evidence)
        for part in range(2 * columns):
            evidence[part] = (b[part] * energy[part >> 1] + evidence[part]) * precision
        if iteration + 1 == work.iterations:
            break
        variance = splat(0.0, EIGHT)
        for first in range(0, columns, slot.antennas):
            variance += _posterior(slot, work, first, precision, b) / slot.rx_antennas
        _update_residual(slot, b, e, variance * precision)
        precision = 1.0 / (variance + slot.noise)
    return precision


@inline
def _posterior(slot: Slot, work: Workspace, first: int, precision: Vector, b: Rows) -> Vector:
    """Write one user's mean to `b`, and return Σ g_j var(b_j). A symbol's two parts separate."""
    energy, evidence = float_rows(slot.energies, EIGHT), float_rows(work.scratch[_EVIDENCE], EIGHT)
    moment, levels = float_rows(work.scratch[_MOMENTS], EIGHT), work.matrix[0, 0]
    share = float_rows(work.scratch[_SHARES], EIGHT)
    top, total, variance = splat(-np.inf, EIGHT), splat(0.0, EIGHT), splat(0.0, EIGHT)
    for j in range(first, first + slot.antennas):
        peak, mass = splat(0.0, EIGHT), splat(1.0, EIGHT)
        for part in range(2):
            own_peak, own_mass, b[2 * j + part], moment[4 * j + part] = _moments(
                levels[part], evidence[2 * j + part], energy[j] * precision, share
            )
            peak, mass = peak + own_peak, mass * own_mass
        moment[4 * j + 2], moment[4 * j + 3], top = peak, mass, maximum(top, peak)
    for j in range(first, first + slot.antennas):
        moment[4 * j + 3] *= quick_decay(top - moment[4 * j + 2], _DEEPEST)
        total += moment[4 * j + 3]
    for j in range(first, first + slot.antennas):
        active = moment[4 * j + 3] / total
        for part in range(2):
            b[2 * j + part] *= active
            spread = active * moment[4 * j + part] - b[2 * j + part] * b[2 * j + part]
            variance += energy[j] * maximum(spread, 0.0)
    return variance


@inline
def _moments(
    levels: Array, evidence: Vector, precision: Vector, share: Rows
) -> tuple[Vector, Vector, Vector, Vector]:
    """Of one part: the largest log-weight, the mass beside it, the mean and the mean square."""
    peak, mass = weigh_levels(levels, evidence, precision, _DEEPEST, share)
    mean = square = splat(0.0, EIGHT)
    for level in range(len(levels)):
        x = levels[level]
        mean, square = mean + share[level] * x, square + share[level] * x * x
    return peak, mass, mean / mass, square / mass
