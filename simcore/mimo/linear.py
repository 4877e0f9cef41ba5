"""The linear filter on which MMSE, ZF, cancellation and EP all rest.

It works on the real-valued model y = B x + w, in which x has the 2 S levels of the symbols and w
has variance 1. Each x_j has a Gaussian prior, of mean m_j and precision d_j. What y and the *other*
priors say of x_j is the log-weight z_j x − p_j x² / 2: z_j / p_j is the unbiased estimate, and 1 /
p_j the variance of its error.

BᵀB is never formed, since that would square the condition number. Householder reflections take
[√d; B] to a triangle R, as in the square-root information filter of Bierman, Factorization Methods
for Discrete Sequential Estimation, 1977. Neither z nor p is a difference of the posterior and the
prior, which would cancel at low SNR.
"""

import math
from typing import NamedTuple

from simcore.kernels.arrays import Array
from simcore.kernels.jit import inline, kernel
from simcore.kernels.simd.functions import absolute
from simcore.kernels.simd.lanes import fma, splat, sqrt, where
from simcore.kernels.simd.memory import EIGHT, Rows, float_buffer, float_rows
from simcore.kernels.simd.vector import Vector, maximum

_ROOT_TWO = math.sqrt(2)
_ABSURD = 1e24  # Only a channel that is singular to within rounding gets this far.


class RealModel(NamedTuple):
    columns: Array  # (2 S, 2 S, 8): B by columns. It is upper triangular.
    means: Array  # (2 S, 8): m.
    priors: Array  # (2 S, 8): d.
    estimates: Array  # (2 S, 8): z.
    residual: Array
    weights: Array  # Scratch, with a row for each level.


class Filter(NamedTuple):
    normals: Array  # (2 S, 2 S, 8): row j has the j + 1 entries of reflection j.
    triangle: Array  # R by columns, with the reciprocals of its diagonal.
    inverse: Array  # R⁻¹ by rows, each over the posterior variance of its x_j.
    steps: Array  # (2 S, 8): 1 / (R_jj + √d_j).
    precisions: Array  # (2 S, 8): p.


def make_model(streams: int, levels: int, prior: float) -> RealModel:
    size = 2 * streams
    model = RealModel(float_buffer(size, size), *map(float_buffer, [size] * 4 + [levels]))
    model.priors[:] = prior
    return model


def make_filter(streams: int) -> Filter:
    size = 2 * streams
    return Filter(*(float_buffer(size, size) for _ in range(3)), *map(float_buffer, [size] * 2))


@kernel
def set_channel(model: RealModel, gains: Array, unit: float, parts: int) -> None:
    """From one draw's A. With one part, the symbols are known to be real."""
    streams, gain = len(gains), float_rows(gains, EIGHT)
    scale = unit * _ROOT_TWO
    for s in range(streams):
        first = float_rows(model.columns[2 * s], EIGHT)
        second = float_rows(model.columns[2 * s + 1], EIGHT)
        for r in range(s + 1):
            entry = 2 * (r * streams + s)
            real, imaginary = gain[entry] * scale, gain[entry + 1] * scale
            first[2 * r], first[2 * r + 1] = real, imaginary
            second[2 * r], second[2 * r + 1] = imaginary * (1 - parts), real * (parts - 1)


@kernel
def prepare(linear: Filter, model: RealModel) -> None:
    """All the work that depends only on B and d."""
    size, prior = len(model.priors), float_rows(model.priors, EIGHT)
    given, column = float_rows(model.columns, EIGHT), float_rows(linear.normals, EIGHT)
    triangle = float_rows(linear.triangle, EIGHT)
    for j in range(size):
        for entry in range(j * size, j * size + j + 1):
            column[entry] = given[entry]
    for j in range(size):
        energy = dot(column, j * size, column, j * size, j + 1)
        norm = sqrt(prior[j] + energy)
        reciprocal, step = 1.0 / norm, 1.0 / (norm + sqrt(prior[j]))
        triangle[j * size + j], float_rows(linear.steps, EIGHT)[j] = reciprocal, step
        float_rows(linear.precisions, EIGHT)[j] = energy
        for k in range(j + 1, size):
            triangle[k * size + j] = _reflect(
                column, j * size, column, k * size, j + 1, reciprocal, step
            )
    for j in range(size):
        _invert_row(linear, j, prior[j])


@inline
def _invert_row(linear: Filter, j: int, prior: Vector) -> None:
    """The posterior variance is (1 + t) / R_jj², and R_jj² is d + e. So p = (e − d t) / (1 + t)."""
    size, triangle = len(linear.steps), float_rows(linear.triangle, EIGHT)
    row, precision = float_rows(linear.inverse[j], EIGHT), float_rows(linear.precisions, EIGHT)
    row[j], excess = splat(1.0, EIGHT), splat(0.0, EIGHT)
    for k in range(j + 1, size):
        row[k] = 0.0 - dot(row, j, triangle, k * size + j, k - j) * triangle[k * size + k]
        excess = fma(row[k], row[k], excess)
    share = 1.0 / (1.0 + excess)
    precision[j] = maximum((precision[j] - prior * excess) * share, 0.0)
    scale = share / triangle[j * size + j]
    for k in range(j, size):
        row[k] *= scale


@kernel
def estimate(linear: Filter, model: RealModel, received: Array, centred: bool) -> None:
    """From one y, (S, 2, 8), write z. If the priors are `centred`, their means are 0."""
    size, mean = len(model.priors), float_rows(model.means, EIGHT)
    residual, z = float_rows(model.residual, EIGHT), float_rows(model.estimates, EIGHT)
    normal, column = float_rows(linear.normals, EIGHT), float_rows(model.columns, EIGHT)
    for r in range(size):
        total = float_rows(received, EIGHT)[r] * _ROOT_TWO
        for j in range(size if centred else r, size):
            total -= column[j * size + r] * mean[j]
        residual[r] = total
    triangle, step = float_rows(linear.triangle, EIGHT), float_rows(linear.steps, EIGHT)
    for j in range(size):
        z[j] = _reflect(normal, j * size, residual, 0, j + 1, triangle[j * size + j], step[j])
    for j in range(size):
        total = dot(float_rows(linear.inverse, EIGHT), j * size + j, z, j, size - j)
        if not centred:
            total = fma(float_rows(linear.precisions, EIGHT)[j], mean[j], total)
        z[j] = where(absolute(total) < _ABSURD, total, splat(0.0, EIGHT))


@inline
def _reflect(
    normal: Rows, first: int, other: Rows, start: int, size: int, reciprocal: Vector, step: Vector
) -> Vector:
    """Reflect a column, and return the entry that it gives to R."""
    entry = dot(normal, first, other, start, size) * reciprocal
    factor = 0.0 - entry * step
    for i in range(size):
        other[start + i] = fma(normal[first + i], factor, other[start + i])
    return entry


@inline
def dot(a: Rows, first: int, b: Rows, start: int, size: int) -> Vector:
    total = a[first] * b[start]
    for i in range(1, size):
        total = fma(a[first + i], b[start + i], total)
    return total
