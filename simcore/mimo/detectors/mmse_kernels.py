"""The fast path for MMSE detection of BPSK: L_s = 4 Re(M Aᴴ y)_s / M_ss, with M = (I + AᴴA)⁻¹.

Forming AᴴA would square A's condition number, which float32 cannot bear at high SNR. Instead the
columns of [A; I] are made orthonormal, [Q1; Q2]; then M = Q2 Q2ᴴ and M Aᴴ = Q2 Q1ᴴ. No column's
norm falls below 1 on the way, so every LLR is finite. This is the extended QR decomposition of
Wübben, Böhnke, Kühn and Kammeyer, "MMSE Extension of V-BLAST based on Sorted QR Decomposition",
IEEE VTC, 2003.

A complex entry is two rows: real, then imaginary.
"""

from typing import NamedTuple

from simcore.kernels.arrays import Array
from simcore.kernels.binding import BoundKernel, bind, in_order
from simcore.kernels.jit import inline, kernel
from simcore.kernels.simd.lanes import splat, sqrt
from simcore.kernels.simd.memory import EIGHT, Rows, float_buffer, float_rows


class MmseFilter(NamedTuple):
    # (S, S, 4, 8): entry r of column j of Q1, then of Q2. Both are upper triangular, so column j
    # ends after 4 (j + 1) rows.
    basis: Array
    weights: Array  # (S, rows of A, 2, 8): the conjugate of 4 (M Aᴴ)_sr / M_ss.
    errors: Array  # (S, 8): M_ss.


def make_mmse(streams: int, rows: int) -> MmseFilter:
    shapes = (streams, streams, 4), (streams, rows, 2), (streams,)
    return MmseFilter(*(float_buffer(*shape) for shape in shapes))


def mmse_detection(gains: Array, received: Array, llrs: Array) -> BoundKernel:
    mmse = make_mmse(len(gains), len(gains))
    return in_order(bind(prepare_mmse, mmse, gains, 1.0), bind(detect_mmse, mmse, received, llrs))


@kernel
def prepare_mmse(mmse: MmseFilter, gains: Array, scale: float) -> None:
    """All the work that depends only on the channel, A = scale × `gains`.

    Args:
        gains: (rows, S, 2, 8), upper triangular, with no more rows than columns.
    """
    streams, gain, zero = gains.shape[1], float_rows(gains, EIGHT), splat(0.0, EIGHT)
    for j in range(streams):
        column = float_rows(mmse.basis[j], EIGHT)
        for part in range(4 * (j + 1)):
            column[part] = zero
        for r in range(min(j + 1, len(gains))):
            entry = 2 * (r * streams + j)
            column[4 * r], column[4 * r + 1] = gain[entry] * scale, gain[entry + 1] * scale
        column[4 * j + 2] = zero + 1.0
        for i in range(j):
            _remove_projection(column, float_rows(mmse.basis[i], EIGHT), 4 * (i + 1))
        _normalise(column, 4 * (j + 1))
    for s in range(streams):
        _form_weights(mmse, s)


@kernel
def detect_mmse(mmse: MmseFilter, received: Array, llrs: Array) -> None:
    """From `received`, (T, S, 2, 8), write `llrs`, (T, S, 8)."""
    streams, weight = len(mmse.weights), float_rows(mmse.weights, EIGHT)
    for time in range(len(received)):
        y, llr = float_rows(received[time], EIGHT), float_rows(llrs[time], EIGHT)
        for s in range(streams):
            total, first = splat(0.0, EIGHT), 2 * s * streams
            for r in range(0, 2 * streams, 2):
                total += weight[first + r] * y[r] + weight[first + r + 1] * y[r + 1]
            llr[s] = total


@inline
def _remove_projection(column: Rows, unit: Rows, rows: int) -> None:
    """column −= (unitᴴ column) unit."""
    real = imaginary = splat(0.0, EIGHT)
    for r in range(0, rows, 2):
        real += unit[r] * column[r] + unit[r + 1] * column[r + 1]
        imaginary += unit[r] * column[r + 1] - unit[r + 1] * column[r]
    for r in range(0, rows, 2):
        column[r] -= real * unit[r] - imaginary * unit[r + 1]
        column[r + 1] -= real * unit[r + 1] + imaginary * unit[r]


@inline
def _normalise(column: Rows, rows: int) -> None:
    energy = splat(0.0, EIGHT)
    for r in range(rows):
        energy += column[r] * column[r]
    scale = 1.0 / sqrt(energy)
    for r in range(rows):
        column[r] *= scale


@inline
def _form_weights(mmse: MmseFilter, s: int) -> None:
    """weight_r = 4 Σ_j conj(Q2_sj) Q1_rj / Σ_j |Q2_sj|²."""
    basis, weight = mmse.basis, float_rows(mmse.weights[s], EIGHT)
    streams, rows, error = len(basis), mmse.weights.shape[1], splat(0.0, EIGHT)
    for part in range(2 * rows):
        weight[part] = splat(0.0, EIGHT)
    for j in range(s, streams):
        column = float_rows(basis[j], EIGHT)
        real, imaginary = column[4 * s + 2], column[4 * s + 3]
        error += real * real + imaginary * imaginary
        for r in range(min(j + 1, rows)):
            weight[2 * r] += real * column[4 * r] + imaginary * column[4 * r + 1]
            weight[2 * r + 1] += real * column[4 * r + 1] - imaginary * column[4 * r]
    float_rows(mmse.errors, EIGHT)[s], scale = error, 4.0 / error
    for part in range(2 * rows):
        weight[part] *= scale
