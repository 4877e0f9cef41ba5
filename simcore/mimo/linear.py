"""The linear filter on which MMSE, ZF, cancellation and EP all rest.

Its model is y = B x + w, with the symbols' levels in x, and noise of variance 1 in each real part.
The unknowns are the S complex symbols or, for EP, their 2 S parts. Each x_j has a Gaussian prior,
of mean m_j and precision d_j. What y and the *other* priors say of a part of x_j is the log-weight
z x − p_j x² / 2: z / p_j is the unbiased estimate, and 1 / p_j the variance of its error.

BᴴB is never formed, since that would square the condition number. Householder reflections take
[√d; B] to a triangle R, as in the square-root information filter of Bierman, Factorization Methods
for Discrete Sequential Estimation, 1977. Neither z nor p is a difference of the posterior and the
prior, which would cancel at low SNR.
"""

import math
from typing import NamedTuple

from simcore.kernels.arrays import Array
from simcore.kernels.binding import BoundKernel, bind
from simcore.kernels.jit import inline, kernel
from simcore.kernels.simd.functions import absolute
from simcore.kernels.simd.lanes import fma, splat, sqrt, where
from simcore.kernels.simd.memory import EIGHT, Rows, float_buffer, float_rows
from simcore.kernels.simd.native import keep_rolled
from simcore.kernels.simd.vector import Vector, maximum
from simcore.mimo.vectors import Field, dot, energy, subtract

TIMES_AT_ONCE = 4
_ROOT_TWO = math.sqrt(2)
_ABSURD = 1e24  # Only a channel that is singular to within rounding gets this far.


class Model(NamedTuple):
    field: Field
    columns: Array  # (unknowns, 2 S, 8): B by columns. It is upper triangular.
    priors: Array  # (unknowns, 8): d.
    means: Array  # (2 S, 8): m.
    estimates: Array  # (TIMES_AT_ONCE, 2 S, 8): z.


class Filter(NamedTuple):
    prepare: BoundKernel  # Does all the work that depends only on B and d.
    estimate: BoundKernel  # Takes a first time and a number of times, and writes z for their y.
    precisions: Array  # (unknowns, 8): p.


class _Factors(NamedTuple):
    normals: Array  # Of the reflections, laid out as B is.
    triangle: Array  # R by columns.
    inverse: Array  # R⁻¹ by rows, each over the posterior variance of its x_j.
    scales: Array  # (unknowns, 2, 8): 1 / R_jj, and 1 / (R_jj + √d_j).
    precisions: Array
    residual: Array


def make_model(field: Field, streams: int, prior: float) -> Model:
    rows, count = 2 * streams, 2 * streams // len(field)
    shapes = (count, rows), (count,), (rows,), (TIMES_AT_ONCE, rows)
    model = Model(field, *(float_buffer(*shape) for shape in shapes))
    model.priors[:] = prior
    return model


def make_filter(model: Model, received: Array, centred: bool) -> Filter:
    """For `received`, (T, S, 2, 8). If the priors are `centred`, their means are 0."""
    count, rows, _ = model.columns.shape
    shapes = *[(count, rows)] * 3, (count, 2), (count,), (TIMES_AT_ONCE, rows)
    factors = _Factors(*(float_buffer(*shape) for shape in shapes))
    estimate = bind(_estimate, model, factors, received, centred, later=(0, 0))
    return Filter(bind(_prepare, model, factors), estimate, factors.precisions)


@inline
def set_channel(model: Model, gains: Array, draw: int, unit: float, parts: int) -> None:
    """From a draw's A. With one part, the real-valued model knows that the symbols are real."""
    streams, scale = gains.shape[1], unit * _ROOT_TWO
    gain, column, rows = float_rows(gains, EIGHT), float_rows(model.columns, EIGHT), 2 * streams
    for s in range(streams):
        for r in range(s + 1):
            entry = 2 * ((draw * streams + r) * streams + s)
            real, imaginary = gain[entry] * scale, gain[entry + 1] * scale
            place = 2 * s // len(model.field) * rows + 2 * r
            column[place], column[place + 1] = real, imaginary
            if len(model.field) == 1:
                column[place + rows] = imaginary * (1 - parts)
                column[place + rows + 1] = real * (parts - 1)


@kernel
def _prepare(model: Model, factors: _Factors) -> None:
    field, (count, rows, _), width = model.field, model.columns.shape, len(model.field)
    prior, normal = float_rows(model.priors, EIGHT), float_rows(factors.normals, EIGHT)
    triangle, scale = float_rows(factors.triangle, EIGHT), float_rows(factors.scales, EIGHT)
    for j in range(count):
        for place in range(j * rows, j * rows + (j + 1) * width):
            normal[place] = float_rows(model.columns, EIGHT)[place]
    for j in range(count):
        own = energy(field, normal, j * rows, (j + 1) * width)
        norm, float_rows(factors.precisions, EIGHT)[j] = sqrt(prior[j] + own), own
        scale[2 * j], scale[2 * j + 1] = 1.0 / norm, 1.0 / (norm + sqrt(prior[j]))
        for k in range(j + 1, count):
            _reflect(field, factors, j, normal, k * rows, triangle, k * rows + j * width)
    for j in range(count):
        _invert_row(field, factors, j, prior[j])


@inline
def _reflect(
    field: Field, factors: _Factors, j: int, column: Rows, start: int, out: Rows, place: int
) -> None:
    """Apply reflection j to a column, and write the entry that this gives to row j of R."""
    normal, scale = float_rows(factors.normals, EIGHT), float_rows(factors.scales, EIGHT)
    first, size = j * factors.normals.shape[1], (j + 1) * len(field)
    real, imaginary = dot(field, normal, first, column, start, size, -1.0)
    real, imaginary, step = real * scale[2 * j], imaginary * scale[2 * j], scale[2 * j + 1]
    subtract(field, column, start, (real * step, imaginary * step), normal, first, size)
    out[place + len(field) - 1], out[place] = imaginary, real  # A real entry keeps only the last.


@inline
def _invert_row(field: Field, factors: _Factors, j: int, prior: Vector) -> None:
    """The posterior variance is (1 + t) / R_jj², and R_jj² is d + e. So p = (e − d t) / (1 + t)."""
    (count, rows, _), width = factors.normals.shape, len(field)
    row, triangle = float_rows(factors.inverse, EIGHT), float_rows(factors.triangle, EIGHT)
    scale, precision = float_rows(factors.scales, EIGHT), float_rows(factors.precisions, EIGHT)
    first, excess = j * (rows + width), splat(0.0, EIGHT)
    row[first + width - 1], row[first] = excess, excess + 1.0
    for k in range(j + 1, count):
        size, factor = (k - j) * width, 0.0 - scale[2 * k]
        real, imaginary = dot(field, row, first, triangle, k * rows + j * width, size, 1.0)
        row[first + size + width - 1], row[first + size] = imaginary * factor, real * factor
        excess += energy(field, row, first + size, width)
    share = 1.0 / (1.0 + excess)
    precision[j] = maximum((precision[j] - prior * excess) * share, 0.0)
    factor = share / scale[2 * j]
    for place in range(first, (j + 1) * rows):
        row[place] *= factor


@kernel
def _estimate(
    model: Model, factors: _Factors, received: Array, centred: bool, time: int, times: int
) -> None:
    """Each step is taken for all the times, so that none waits for its own last result."""
    field, (count, rows, _), width = model.field, model.columns.shape, len(model.field)
    residual, z = float_rows(factors.residual, EIGHT), float_rows(model.estimates, EIGHT)
    mean, inverse = float_rows(model.means, EIGHT), float_rows(factors.inverse, EIGHT)
    for r in range(times * rows):
        keep_rolled()
        residual[r] = float_rows(received, EIGHT)[time * rows + r] * _ROOT_TWO
    for j in range(0 if centred else count):
        expected = mean[j * width], mean[(j + 1) * width - 1]
        column = float_rows(model.columns, EIGHT)
        for t in range(times):
            subtract(field, residual, t * rows, expected, column, j * rows, (j + 1) * width)
    for j in range(count):
        for t in range(times):
            _reflect(field, factors, j, residual, t * rows, z, t * rows + j * width)
    for j in range(count):
        for t in range(times):
            place = t * rows + j * width
            found = dot(field, inverse, j * (rows + width), z, place, rows - j * width, 1.0)
            for part in range(width):
                total = found[1] if part else found[0]
                if not centred:
                    precision = float_rows(factors.precisions, EIGHT)[j]
                    total = fma(precision, mean[j * width + part], total)
                z[place + part] = where(absolute(total) < _ABSURD, total, splat(0.0, EIGHT))
