"""Elementary functions on vectors of float32. Unless one says so, it is good to a few ulp."""

import math

from simcore.kernels.jit import inline
from simcore.kernels.simd.lanes import (
    MAGNITUDE,
    SIGN,
    as_bits,
    as_floats,
    fma,
    to_floats,
    where,
)
from simcore.kernels.simd.vector import Vector, maximum, minimum

_LN2 = math.log(2)
_LN2_HIGH = 0.693359375  # Has few bits, so that its multiples are exact.
_ROUNDER = 1.5 * 2**23  # Adding it leaves a float32 no fraction, and the integer in its low bits.
_ONE_BITS, _ROOT_HALF_BITS, _MANTISSA = 0x3F800000, 0x3F3504F3, 0x7FFFFF


@inline
def absolute(x: Vector) -> Vector:
    return as_floats(as_bits(x) & MAGNITUDE)


@inline
def flip_signs(x: Vector, signs: Vector) -> Vector:
    """−x in the lanes where `signs` has its top bit. It must have no other."""
    return as_floats(as_bits(x) ^ signs)


@inline
def _split(x: Vector) -> tuple[Vector, Vector]:
    """(m, e) with x = m 2^e and m within √2 of 1."""
    moved = as_bits(x) + (_ONE_BITS - _ROOT_HALF_BITS)
    return as_floats((moved & _MANTISSA) + _ROOT_HALF_BITS), (moved >> 23) - 127


@inline
def _logarithm(exponent: Vector, t: Vector, factor: float) -> Vector:
    """factor × (exponent ln 2 + 2 atanh t)."""
    q = t * t
    series = fma(q, fma(q, fma(q, factor * 2 / 7, factor * 2 / 5), factor * 2 / 3), factor * 2)
    return fma(to_floats(exponent), factor * _LN2, t * series)


@inline
def log_of_scaled(x: Vector, power: int, factor: float) -> Vector:
    """factor × ln(x 2^power) for positive, normal x. Constant scales cost nothing."""
    mantissa, exponent = _split(x)
    return _logarithm(exponent + power, (mantissa - 1.0) / (mantissa + 1.0), factor)


@inline
def log(x: Vector) -> Vector:
    return log_of_scaled(x, 0, 1.0)


@inline
def log1p(x: Vector) -> Vector:
    """ln(1 + x) for x ≥ 0, keeping the precision of a small x."""
    mantissa, exponent = _split(x + 1.0)
    excess = where(exponent == 0, x, mantissa - 1.0)
    return _logarithm(exponent, excess / (excess + 2.0), 1.0)


@inline
def decay(x: Vector) -> tuple[Vector, Vector]:
    """(e^−x, 1 − e^−x) for x ≥ 0. Past x = 60 they stay put, clear of slow subnormal numbers."""
    x = minimum(x, 60.0)
    rounded = fma(x, -1 / _LN2, _ROUNDER)
    steps = _ROUNDER - rounded
    r = fma(steps, _LN2 - _LN2_HIGH, fma(steps, _LN2_HIGH, flip_signs(x, SIGN)))
    series = fma(r, fma(r, fma(r, fma(r, 1 / 720, 1 / 120), 1 / 24), 1 / 6), 1 / 2)
    scale = as_floats((as_bits(rounded) << 23) + _ONE_BITS)
    excess = scale * fma(r * r, series, r)
    return scale + excess, (1.0 - scale) - excess


@inline
def nearest_integer(x: Vector) -> Vector:
    """As a float, for |x| below 2²²."""
    return (x + _ROUNDER) - _ROUNDER


@inline
def quick_decay(x: Vector, most: float) -> Vector:
    """e^−min(x, most) for x ≥ 0, to within 1e-5 of its value. It is exactly 1 at 0."""
    halvings = minimum(x, most) * (1 / _LN2)
    r = halvings - nearest_integer(halvings)
    series = fma(r, fma(r, fma(r, fma(r, 0.00960042, -0.05591706), 0.24023719), -0.69312197), 1.0)
    return as_floats(as_bits(series) - (as_bits(halvings + _ROUNDER) << 23))


@inline
def log_sum(a: Vector, b: Vector, exact: bool) -> Vector:
    """ln(e^a + e^b), to within 1e-5. Unless `exact`, just the larger."""
    if not exact:
        return maximum(a, b)
    d = minimum(absolute(a - b), 20.0)  # The ratio is a fit to the eighth root of ln(1 + e^−d).
    above = 0.955220291 + d * (0.255521561 + d * (0.0439771798 - d * 0.00253143435))
    root = above / (1.0 + d * (0.357699065 + d * (0.0840362555 + d * 0.00597482235)))
    root *= root
    root *= root
    return maximum(a, b) + root * root
