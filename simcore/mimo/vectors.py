"""Products of vectors whose entries are real or complex. Places and sizes count rows.

A complex entry is two rows: real, then imaginary. A number is such a pair, even if it is real.
"""

from typing import TypeAlias

from simcore.kernels.jit import inline
from simcore.kernels.simd.lanes import fma, splat
from simcore.kernels.simd.memory import EIGHT, Rows
from simcore.kernels.simd.native import keep_rolled
from simcore.kernels.simd.vector import Vector

Number: TypeAlias = tuple[Vector, Vector]
Field: TypeAlias = tuple[int, ...]
"""The rows of an entry, as a tuple's length, so that the compiler can see them."""

REAL, COMPLEX = (0,), (0, 0)


@inline
def dot(field: Field, a: Rows, first: int, b: Rows, start: int, size: int, sign: float) -> Number:
    """Σ a_i b_i. With a `sign` of −1, the a_i are conjugated."""
    real = imaginary = crossed = squared = splat(0.0, EIGHT)
    for entry in range(size >> (len(field) - 1)):
        keep_rolled()
        i, j = first + entry * len(field), start + entry * len(field)
        real = fma(a[i], b[j], real)
        if len(field) == 2:
            imaginary, squared = fma(a[i], b[j + 1], imaginary), fma(a[i + 1], b[j + 1], squared)
            crossed = fma(a[i + 1], b[j], crossed)
    return real - squared * sign, imaginary + crossed * sign


@inline
def subtract(field: Field, b: Rows, start: int, c: Number, a: Rows, first: int, size: int) -> None:
    """b −= c a."""
    real, imaginary = 0.0 - c[0], 0.0 - c[1]
    for entry in range(size >> (len(field) - 1)):
        keep_rolled()
        i, j = first + entry * len(field), start + entry * len(field)
        if len(field) == 2:
            x, y = a[i], a[i + 1]
            b[j] = fma(y, c[1], fma(x, real, b[j]))
            b[j + 1] = fma(x, imaginary, fma(y, real, b[j + 1]))
        else:
            b[j] = fma(a[i], real, b[j])


@inline
def energy(field: Field, a: Rows, first: int, size: int) -> Vector:
    return dot(field, a, first, a, first, size, -1.0)[0]
