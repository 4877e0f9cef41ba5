"""The complex QR decomposition by modified Gram–Schmidt.

R is accurate even where Q is not quite orthogonal, and so is Qᴴ y if y is treated as one more
column: Björck, "Solving Linear Least Squares Problems by Gram–Schmidt Orthogonalization", BIT,
1967. A complex entry is two rows: real, then imaginary.
"""

from simcore.kernels.arrays import Array
from simcore.kernels.jit import inline, kernel
from simcore.kernels.simd.lanes import splat, sqrt
from simcore.kernels.simd.memory import EIGHT, Rows, float_rows
from simcore.kernels.simd.vector import Vector, maximum

_LEAST_NORM = 1e-18


@kernel
def triangulate(columns: Array, triangle: Array) -> None:
    """`columns`, (S, L, 2, 8), become those of Q. Writes R's upper triangle, (S, S, 2, 8)."""
    streams, rows, entry = len(columns), 2 * columns.shape[1], float_rows(triangle, EIGHT)
    for s in range(streams):
        unit, energy = float_rows(columns[s], EIGHT), splat(0.0, EIGHT)
        for r in range(0, rows, 2):
            energy += unit[r] * unit[r] + unit[r + 1] * unit[r + 1]
        norm, row = sqrt(energy), 2 * s * streams
        entry[row + 2 * s], entry[row + 2 * s + 1] = norm, splat(0.0, EIGHT)
        scale = 1.0 / maximum(norm, _LEAST_NORM)
        for r in range(rows):
            unit[r] *= scale
        for later in range(s + 1, streams):
            real, imaginary = project_out(float_rows(columns[later], EIGHT), unit, rows)
            entry[row + 2 * later], entry[row + 2 * later + 1] = real, imaginary


@inline
def project_out(column: Rows, unit: Rows, rows: int) -> tuple[Vector, Vector]:
    """column −= c unit, with c = unitᴴ column, which it returns."""
    real = imaginary = splat(0.0, EIGHT)
    for r in range(0, rows, 2):
        real += unit[r] * column[r] + unit[r + 1] * column[r + 1]
        imaginary += unit[r] * column[r + 1] - unit[r + 1] * column[r]
    for r in range(0, rows, 2):
        column[r] -= real * unit[r] - imaginary * unit[r + 1]
        column[r + 1] -= real * unit[r + 1] + imaginary * unit[r]
    return real, imaginary
