"""Random bits, normals and gammas, from eight xoshiro128++ generators side by side."""

import math
from typing import TypeAlias

import numpy as np

from simcore.arrays import Array
from simcore.jit import inline, kernel
from simcore.simd.functions import flip_signs, log
from simcore.simd.lanes import any_lane, splat, sqrt, to_floats, where
from simcore.simd.memory import EIGHT, LANES, Rows, aligned_copy, float_rows, int_rows
from simcore.simd.vector import Vector, maximum

State: TypeAlias = tuple[Vector, Vector, Vector, Vector]
_BLOCK = 64


def new_stream(entropy: bytes) -> Array:
    """The generators' state, (4, 8) int32, from 128 bytes. Drawing from it advances it."""
    return aligned_copy(np.frombuffer(entropy, "<i4").reshape(4, LANES), np.int32)


@inline
def _load(stream: Array) -> State:
    rows = int_rows(stream, EIGHT)
    return rows[0], rows[1], rows[2], rows[3]


@inline
def _store(stream: Array, state: State) -> None:
    rows = int_rows(stream, EIGHT)
    rows[0], rows[1], rows[2], rows[3] = state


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
    state = _load(stream)
    for row in range(start, stop):
        out[row], state = _advance(state)
    _store(stream, state)


@inline
def box_muller(first: Vector, second: Vector) -> tuple[Vector, Vector]:
    """Two normals from 64 bits: 40 for the radius, which reaches 7.54 σ, and 24 for the angle."""
    uniform = to_floats(first >> 1) * 2.0**-31 + (to_floats(second & 511) * 2.0**-40 + 2.0**-41)
    radius = flip_signs(sqrt(log(uniform) * -2.0), first << 31)
    half_angle = to_floats((second & -512) | 256) * (math.pi / 4 * 2.0**-31)
    q = half_angle * half_angle
    sine = half_angle * (1.0 + q * (-1 / 6 + q * (1 / 120 + q * (-1 / 5040 + q * (1 / 362880)))))
    cosine = 1.0 + q * (-1 / 2 + q * (1 / 24 + q * (-1 / 720 + q * (1 / 40320))))
    chord = (radius + radius) * sine
    return chord * cosine, radius - chord * sine


@kernel
def fill_normal(stream: Array, out: Array, start: int, count: int) -> None:
    """Rows [start, start + count) of `out` become standard normals. `count` is even."""
    words, normals = int_rows(out, EIGHT), float_rows(out, EIGHT)
    for block in range(start, start + count, _BLOCK):  # Two short loops overlap better than one.
        stop = min(block + _BLOCK, start + count)
        fill_bits(stream, words, block, stop)
        for row in range(block, stop, 2):
            normals[row], normals[row + 1] = box_muller(words[row], words[row + 1])


@inline
def draw_gamma(stream: Array, shape: int) -> Vector:
    """Gamma(shape, 1) in each lane, for shape ≥ 1, by the rejection of Marsaglia and Tsang."""
    state, centre = _load(stream), shape - 1 / 3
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
    _store(stream, state)
    return result
