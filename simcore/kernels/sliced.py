"""Bit-sliced words: a byte for each position, whose bit f belongs to frame f.

A word is padded with zeros to a multiple of 32 positions, and at least 64. That changes no
transform of a shorter word, and spares every loop a special case.
"""

import numpy as np

from simcore.kernels.arrays import Array
from simcore.kernels.jit import inline, kernel
from simcore.kernels.simd.lanes import lane_numbers, where
from simcore.kernels.simd.memory import (
    EIGHT,
    SIXTEEN,
    Width,
    aligned_zeros,
    int_rows,
    load_rows,
    scalars,
    store_rows,
    width_of,
)
from simcore.kernels.simd.native import keep_rolled
from simcore.kernels.simd.permutation import swap_blocks
from simcore.kernels.simd.vector import Vector

_SHORTEST = 64
_ONE, _TWO, _FOUR = map(width_of, (1, 2, 4))
ROW = 32  # Positions in a vector.
EVERY_FRAME = 255
FRAME_ZERO = np.uint64(0x0101010101010101)  # Frame 0's bits at eight positions.


def new_words(*shape: int) -> Array:
    """Zeroed words; the last size is their length."""
    length = max(-(-shape[-1] // ROW) * ROW, _SHORTEST)
    return aligned_zeros((*shape[:-1], length), np.uint8)


def as_masks(flags: Array) -> Array:
    """Words that have every frame's bit at the flagged positions."""
    words = new_words(*flags.shape)
    words[..., : flags.shape[-1]] = flags * EVERY_FRAME
    return words


@kernel
def transform(source: Array, target: Array) -> None:
    """target = source F^⊗m, which is its own inverse. The two may be one array."""
    given, rows, count = int_rows(source, EIGHT), int_rows(target, EIGHT), len(source) // ROW
    for i in range(0, count, 2):
        keep_rolled()
        store_rows(rows, i, _transform_within(load_rows(given, i, SIXTEEN)))
    span = 2
    while span < count:
        for butterfly in range(0, count >> 1, 2):
            keep_rolled()
            upper = butterfly + (butterfly & -span)
            both = load_rows(rows, upper, SIXTEEN) ^ load_rows(rows, upper + span, SIXTEEN)
            store_rows(rows, upper, both)
        span *= 2


@inline
def _transform_within(x: Vector) -> Vector:
    """Of 64 positions, four to a lane."""
    x ^= (x >> 8) & 0x00FF00FF
    x ^= x >> 16
    return _add_blocks(_add_blocks(_add_blocks(_add_blocks(x, _ONE), _TWO), _FOUR), EIGHT)


@inline
def _add_blocks(x: Vector, width: Width) -> Vector:
    """Add each odd block of lanes to the even one before it."""
    return where((lane_numbers(x) & (1 << len(width))) == 0, x ^ swap_blocks(x, width), x)


@kernel
def checks_on_codeword(on_u: Array, on_x: Array) -> None:
    """Masks of parity checks on u, as checks on x = u F^⊗m: so no decoder need transform a word."""
    count = on_u.shape[1] >> 3
    for j in range(len(on_u)):
        given, octets = scalars(on_u[j], np.uint64), scalars(on_x[j], np.uint64)
        for i in range(count):
            octet = given[i]
            octet ^= (octet << np.uint64(8)) & np.uint64(0xFF00FF00FF00FF00)
            octet ^= (octet << np.uint64(16)) & np.uint64(0xFFFF0000FFFF0000)
            octets[i] = octet ^ (octet << np.uint64(32))
        span = 1
        while span < count:
            for butterfly in range(count >> 1):
                upper = butterfly + (butterfly & -span)
                octets[upper + span] ^= octets[upper]
            span *= 2


@inline
def failed_checks(word: Array, checks: Array) -> int:
    """A byte whose bit f is set if frame f's bits have an odd sum under any of the masks."""
    failed = 0
    for j in range(len(checks)):
        failed |= parity(word, checks[j])
    return failed


@inline
def parity(word: Array, mask: Array) -> int:
    """A byte whose bit f is the sum of frame f's bits under the mask."""
    octets, masks, total = scalars(word, np.uint64), scalars(mask, np.uint64), np.uint64(0)
    for i in range(len(word) >> 3):
        total ^= octets[i] & masks[i]
    for shift in (32, 16, 8):
        total ^= total >> np.uint64(shift)
    return int(total & np.uint64(255))
