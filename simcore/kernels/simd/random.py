"""Random bits, normals and gammas, from xoshiro128++ generators side by side.

The generator is that of Blackman and Vigna (2021). Normals follow Box and Muller (1958), and gammas
Marsaglia and Tsang (2000).
"""

import hashlib
import math
from typing import TypeAlias

import numpy as np

from simcore.kernels.arrays import Array
from simcore.kernels.jit import inline, kernel
from simcore.kernels.simd.functions import flip_signs, log, log_of_scaled
from simcore.kernels.simd.lanes import (
    any_lane,
    fma,
    splat,
    sqrt,
    to_floats,
    where,
)
from simcore.kernels.simd.memory import (
    EIGHT,
    LANES,
    SPAN,
    WIDE,
    Rows,
    Width,
    aligned_zeros,
    float_rows,
    int_rows,
    load_rows,
    scalars,
    store_rows,
)
from simcore.kernels.simd.native import keep_rolled, negate_where
from simcore.kernels.simd.vector import Vector, maximum

State: TypeAlias = tuple[Vector, Vector, Vector, Vector]
Signal: TypeAlias = tuple[Array, np.float32, np.float32]
"""A bit-sliced word of signs, the size of the mean, and the standard deviation."""

_LAG = 4 * SPAN  # Rows.
_STATE_ROWS = 4 + 4 * SPAN


def new_stream(entropy: bytes) -> Array:
    """The state of 8 generators, and of 32 more for long runs of normals. Drawing advances it."""
    return new_streams(entropy, 1)[0]


def new_streams(entropy: bytes, count: int) -> Array:
    streams = aligned_zeros((count, _STATE_ROWS, LANES), np.int32)
    restart(streams, entropy)
    return streams


def restart(stream: Array, entropy: bytes) -> None:
    """Make it the `new_stream` of this entropy."""
    stream.data.cast("B")[:] = hashlib.shake_128(entropy).digest(stream.nbytes)


@inline
def _load(stream: Array, first: int, width: Width) -> State:
    rows, step = int_rows(stream, EIGHT), 1 << (len(width) - len(EIGHT))
    a, b = load_rows(rows, first, width), load_rows(rows, first + step, width)
    return a, b, load_rows(rows, first + 2 * step, width), load_rows(rows, first + 3 * step, width)


@inline
def _store(stream: Array, first: int, width: Width, state: State) -> None:
    for part in range(4):
        row = first + (part << (len(width) - len(EIGHT)))
        store_rows(int_rows(stream, EIGHT), row, state[part])


@inline
def _advance(state: State) -> tuple[Vector, State]:
    """32 bits in each lane, by the generator of Blackman and Vigna, and the next state."""
    a, b, c, d = state
    total = a + d
    c ^= a
    d ^= b
    return ((total << 7) | (total >> 25)) + a, (a ^ d, b ^ c, c ^ (b << 9), (d << 11) | (d >> 21))


@inline
def fill_bits(stream: Array, out: Rows, start: int, stop: int) -> None:
    state = _load(stream, 0, EIGHT)
    for row in range(start, stop):
        out[row], state = _advance(state)
    _store(stream, 0, EIGHT, state)


@inline
def box_muller(first: Vector, second: Vector) -> tuple[Vector, Vector]:
    """Two normals from 64 bits: 40 for the radius, which reaches 7.54 σ, and 24 for the angle."""
    return _on_circle(_squared_radius(_uniform(first, second)), _direction(first, second))


@inline
def _uniform(first: Vector, second: Vector) -> Vector:
    """Times 2³¹."""
    return fma(to_floats(second & 511), 2.0**-9, to_floats(first >> 1)) + 2.0**-10


@inline
def _direction(first: Vector, second: Vector) -> Vector:
    """The top 23 bits are the angle in a half turn, and the lowest says which half."""
    return (second & -2) | (first & 1)


@inline
def _squared_radius(uniform: Vector) -> Vector:
    return log_of_scaled(uniform, -31, -2.0)


@inline
def _on_circle(squared_radius: Vector, direction: Vector) -> tuple[Vector, Vector]:
    radius = flip_signs(sqrt(squared_radius), direction << 31)
    turn = to_floats((direction & -512) | 256) * 2.0**-31  # The angle, in right angles.
    q = turn * turn  # Chebyshev fits, good to 1e-7.
    sine = fma(
        q,
        fma(q, fma(q, fma(q, 0.000151675118, -0.00467415067), 0.0796899226), -0.64596376),
        1.57079632,
    )
    cosine = fma(
        q,
        fma(q, fma(q, fma(q, 0.000858162543, -0.0208105714), 0.25365071), -1.23369821),
        0.999999953,
    )
    return radius * turn * sine, radius * cosine


@inline
def draw_normals(stream: Array, out: Array, start: int, stop: int, signal: Signal | None) -> None:
    """Rows [start, stop) of `out` become standard normals, or noise around a signal.

    `box_muller` is cut into three stages, each some rows behind the last, so that none waits.
    """
    words, floats, state = int_rows(out, EIGHT), float_rows(out, EIGHT), _load(stream, 4, WIDE)
    rest = stop - ((stop - start) & (2 * SPAN - 1))
    for row in range(start, rest + 2 * _LAG, 2 * SPAN):
        keep_rolled()
        middle, last = row - _LAG, row - 2 * _LAG
        if last >= start:
            pair = _on_circle(load_rows(floats, last, WIDE), load_rows(words, last + SPAN, WIDE))
            store_rows(floats, last, _around(pair[0], last, WIDE, signal))
            store_rows(floats, last + SPAN, _around(pair[1], last + SPAN, WIDE, signal))
        if start <= middle < rest:
            store_rows(floats, middle, _squared_radius(load_rows(floats, middle, WIDE)))
        if row < rest:
            first, state = _advance(state)
            second, state = _advance(state)
            store_rows(floats, row, _uniform(first, second))
            store_rows(words, row + SPAN, _direction(first, second))
    _store(stream, 4, WIDE, state)
    if rest < stop:
        _draw_few(stream, out, rest, stop)
    for row in range(rest, stop):
        keep_rolled()
        floats[row] = _around(floats[row], row, EIGHT, signal)


@inline
def _around(normals: Vector, row: int, width: Width, signal: Signal | None) -> Vector:
    if signal is None:
        return normals
    word, size, spread = signal
    bits = scalars(word, np.uint32)[row >> 2] >> 8 * (row & 3)
    return fma(normals, spread, negate_where(splat(size, width), bits))


@inline
def _draw_few(stream: Array, out: Array, start: int, stop: int) -> None:
    normals, state = float_rows(out, EIGHT), _load(stream, 0, EIGHT)
    for row in range(start, stop, 2):
        keep_rolled()
        first, state = _advance(state)
        second, state = _advance(state)
        pair = box_muller(first, second)
        normals[min(row + 1, stop - 1)] = pair[1]  # An odd count has no room for it.
        normals[row] = pair[0]
    _store(stream, 0, EIGHT, state)


@kernel
def fill_normal(stream: Array, out: Array, start: int, count: int) -> None:
    """Rows [start, start + count) of `out` become standard normals."""
    draw_normals(stream, out, start, start + count, None)


@inline
def draw_gamma(stream: Array, shape: int) -> Vector:
    """Gamma(shape, 1) in each lane, for shape ≥ 1, by the rejection of Marsaglia and Tsang."""
    state, centre = _load(stream, 0, EIGHT), shape - 1 / 3
    result = splat(-1.0, EIGHT)
    while any_lane(result < 0.0):
        first, state = _advance(state)
        second, state = _advance(state)
        third, state = _advance(state)
        normal, _ = box_muller(first, second)
        root = maximum(1.0 + normal * (1 / math.sqrt(9 * centre)), 1e-9)
        cube = root * root * root
        bound = normal * normal * 0.5 + (1.0 - cube + log(cube)) * centre
        uniform = (to_floats(third >> 1) + 0.5) * 2.0**-31
        result = where(result < 0.0, where(log(uniform) < bound, cube * centre, result), result)
    _store(stream, 0, EIGHT, state)
    return result
