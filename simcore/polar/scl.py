"""List decoding, one frame at a time, with a path in each lane.

No path is ever copied. A node leaves its bits and the lane that each path came from, and its
parent applies that permutation when it next reads its own LLRs or bits.
"""

from typing import NamedTuple

import numpy as np

from simcore.jit import inline, kernel
from simcore.polar import schedule as steps
from simcore.polar.check_node import check_step
from simcore.polar.list_leaves import (
    extend_by_flips,
    extend_frozen,
    extend_repetition,
    odd_parity,
)
from simcore.polar.schedule import SLOTS, WORD
from simcore.polar.sliced import FRAME_ZERO
from simcore.simd.functions import flip_signs
from simcore.simd.lanes import (
    MAGNITUDE,
    any_lane,
    as_bits,
    first_lane,
    lane_numbers,
    least,
    permute,
    splat,
    where,
)
from simcore.simd.memory import (
    EIGHT,
    LANES,
    Array,
    Rows,
    Width,
    aligned_zeros,
    float_rows,
    int_rows,
    scalars,
    width_of,
)
from simcore.simd.vector import Vector


class Paths(NamedTuple):
    size: int
    width: Width  # The list's size, but at least eight. Each width is compiled apart.
    llrs: Array  # (2n, lanes) float32: a node of `size` positions reads [size, 2 size).
    words: Array  # (words, lanes) int32: position i is bit i % 32 of word i // 32.
    origins: Array  # (slots, lanes) int32.
    checks: Array  # (checks, words) int32: packed parity checks on the codeword.


def make_paths(size: int, checks: Array) -> Paths:
    """`checks` is (checks, n) bool: the sets of codeword bits that a valid word sums to 0."""
    n, lanes = checks.shape[1], max(size, LANES)
    padded = np.pad(checks, ((0, 0), (0, -n % WORD)))
    return Paths(
        size=size,
        width=width_of(lanes),
        llrs=aligned_zeros((2 * n, lanes), np.float32),
        words=aligned_zeros((n // WORD + SLOTS, lanes), np.int32),
        origins=aligned_zeros((SLOTS, lanes), np.int32),
        checks=np.packbits(padded, axis=1, bitorder="little").view(np.int32),
    )


@kernel
def decode_scl(schedule: Array, exact: bool, llrs: Array, codeword: Array, paths: Paths) -> None:
    """Decode rows [n, 2n) of `llrs`, (2n, 8) float32, into the bit-sliced `codeword`."""
    n, lanes = len(llrs) >> 1, lane_numbers(splat(0, paths.width))
    channel, llr = scalars(llrs, np.float32), float_rows(paths.llrs, paths.width)
    idle = where(lanes < paths.size, 0, lanes | -1)
    for frame in range(LANES):
        for i in range(n, 2 * n):
            llr[i] = splat(channel[LANES * i + frame], paths.width)
        only_first = where(lanes == 0, 0.0, splat(np.inf, paths.width))
        metric = _walk(schedule, exact, paths, only_first, idle)
        _copy_out(paths, _choose(paths, metric, idle), codeword, frame)


@inline
def _walk(schedule: Array, exact: bool, paths: Paths, metric: Vector, idle: Vector) -> Vector:
    llr, words = float_rows(paths.llrs, paths.width), int_rows(paths.words, paths.width)
    origins, eights = int_rows(paths.origins, paths.width), 1 << (len(paths.width) - len(EIGHT))
    for row in range(len(schedule)):
        step, size = schedule[row, 0], int(schedule[row, 1])
        word, slot = int(schedule[row, 2]), schedule[row, 3]
        if step == steps.CHECK:  # No lane meets another here, so narrow vectors do.
            check_step(float_rows(paths.llrs, EIGHT), (size >> 1) * eights, exact)
        elif step == steps.VARIABLE:
            _variable_step(llr, words, size >> 1, word, origins[slot])
        elif step == steps.JOIN:
            source = origins[schedule[row, 5]]
            origins[slot] = permute(origins[slot], source)
            _join(words, size >> 1, word, int(schedule[row, 4]), source)
        elif step == steps.RATE_0:
            metric = extend_frozen(llr, size, metric, exact)
            origins[slot] = lane_numbers(idle)
            for i in range((size + WORD - 1) >> 5):
                words[word + i] = idle & 0
        elif step == steps.REPETITION:
            metric, words[word], origins[slot] = extend_repetition(llr, size, metric, idle, exact)
        else:
            even = step == steps.PARITY
            metric, words[word], origins[slot] = extend_by_flips(llr, size, metric, idle, even)
    return metric


@inline
def _variable_step(llr: Rows, words: Rows, half: int, word: int, source: Vector) -> None:
    """The right child's LLRs, b + (1 − 2x) a, for the paths that survived the left child."""
    moved = any_lane(source != lane_numbers(source))
    for start in range(0, half, WORD):
        bits = words[word + (start >> 5)]
        for i in range(start, min(half, start + WORD)):
            a, b = llr[2 * half + i], llr[3 * half + i]
            if moved:
                a, b = permute(a, source), permute(b, source)
            llr[half + i] = b + flip_signs(a, bits << 31)
            bits >>= 1


@inline
def _join(words: Rows, half: int, left: int, right: int, source: Vector) -> None:
    """(left, right) becomes (left ⊕ right, right), for the paths that survived the right child."""
    for i in range((half + WORD - 1) >> 5):
        words[left + i] = permute(words[left + i], source) ^ words[right + i]
    if half < WORD:
        words[left] |= words[right] << half


@inline
def _choose(paths: Paths, metric: Vector, idle: Vector) -> int:
    """The lane of the best path that passes every check, or else of the best of all."""
    words, failed = int_rows(paths.words, paths.width), idle
    for check in range(len(paths.checks)):
        total = idle & 0
        for i in range(paths.checks.shape[1]):
            total ^= words[i] & paths.checks[check, i]
        failed |= odd_parity(total)
    barred = failed if any_lane(failed == 0) else idle
    rank = where(barred < 0, MAGNITUDE, as_bits(metric))
    return first_lane(rank == least(rank))


@inline
def _copy_out(paths: Paths, lane: int, codeword: Array, frame: int) -> None:
    packed, octets = scalars(paths.words, np.uint8), scalars(codeword, np.uint64)
    n, lanes, shift = len(paths.llrs) >> 1, 1 << len(paths.width), np.uint64(frame)
    for i in range((n + 7) >> 3):
        byte = np.uint64(packed[4 * ((i >> 2) * lanes + lane) + (i & 3)])
        # Copy the byte eight times, keep bit j of copy j, and carry it to the copy's top.
        marked = ((byte * FRAME_ZERO) & np.uint64(0x8040201008040201)) + FRAME_ZERO * np.uint64(127)
        spread = (marked >> np.uint64(7)) & FRAME_ZERO
        octets[i] = (octets[i] & ~(FRAME_ZERO << shift)) | (spread << shift)
