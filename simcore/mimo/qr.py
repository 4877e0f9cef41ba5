"""The complex QR decomposition by modified Gram–Schmidt.

R is accurate even where Q is not quite orthogonal, and so is Qᴴ y if y is treated as one more
column: Björck, "Solving Linear Least Squares Problems by Gram–Schmidt Orthogonalization", BIT,
1967. A complex entry is two rows: real, then imaginary.
"""

from simcore.kernels.arrays import Array
from simcore.kernels.jit import inline, kernel
from simcore.kernels.simd.lanes import splat, sqrt
from simcore.kernels.simd.memory import EIGHT, Rows, float_rows
from simcore.kernels.simd.vector import maximum
from simcore.mimo.vectors import COMPLEX, Number, dot, energy, subtract

_LEAST_NORM = 1e-18


@kernel
def triangulate(columns: Array, triangles: Array, which: int) -> None:
    """`columns`, (S, L, 2, 8), become those of Q. R goes to one of `triangles`, (·, S, S, 2, 8)."""
    streams, rows = len(columns), 2 * columns.shape[1]
    column, entry = float_rows(columns, EIGHT), float_rows(triangles, EIGHT)
    for s in range(streams):
        norm = sqrt(energy(COMPLEX, column, s * rows, rows))
        row = 2 * (which * streams + s) * streams
        entry[row + 2 * s], entry[row + 2 * s + 1] = norm, splat(0.0, EIGHT)
        scale = 1.0 / maximum(norm, _LEAST_NORM)
        for r in range(s * rows, (s + 1) * rows):
            column[r] *= scale
        for later in range(s + 1, streams):
            real, imaginary = project_out(column, later * rows, column, s * rows, rows)
            entry[row + 2 * later], entry[row + 2 * later + 1] = real, imaginary


@inline
def project_out(column: Rows, start: int, unit: Rows, first: int, rows: int) -> Number:
    """column −= c unit, with c = unitᴴ column, which it returns."""
    share = dot(COMPLEX, unit, first, column, start, rows, -1.0)
    subtract(COMPLEX, column, start, share, unit, first, rows)
    return share
