"""List decoding, one frame at a time, with a path in each lane.

The decoder is that of Tal and Vardy (2015), with the path metric of Balatsoukas-Stimming, Bastani
Parizi and Burg, "LLR-Based Successive Cancellation List Decoding of Polar Codes", 2015.

No path is ever copied. A node leaves its bits and the lane that each path came from, and its
parent applies that permutation when it next reads its own LLRs or bits.
"""

from collections.abc import Callable
from functools import cache
from typing import NamedTuple

import numpy as np

from simcore.codes.polar import schedule as steps
from simcore.codes.polar.check_node import check_step
from simcore.codes.polar.decoders.scl_leaf_kernels import (
    extend_by_flips,
    extend_frozen,
    extend_repetition,
    odd_parity,
)
from simcore.codes.polar.dynamic import DynamicBits
from simcore.codes.polar.dynamic_kernels import enter_coset, leave_coset
from simcore.codes.polar.schedule import WORD, Schedule, new_schedule
from simcore.kernels.arrays import Array
from simcore.kernels.jit import inline, kernel
from simcore.kernels.simd.functions import flip_signs
from simcore.kernels.simd.lanes import (
    MAGNITUDE,
    any_lane,
    as_bits,
    first_lane,
    lane_numbers,
    least,
    popcount,
    splat,
    where,
)
from simcore.kernels.simd.memory import (
    EIGHT,
    LANES,
    SIXTEEN,
    Rows,
    Width,
    aligned_zeros,
    float_rows,
    int_rows,
    load_rows,
    scalars,
    store_rows,
    width_of,
)
from simcore.kernels.simd.permutation import joined, permute
from simcore.kernels.simd.vector import Vector
from simcore.kernels.sliced import FRAME_ZERO

_SLOTS = 18  # One for each level of the deepest tree.


class Paths(NamedTuple):
    """Buffers for the longest list. A shorter one views them as narrower rows."""

    schedule: Schedule
    llrs: Array  # (2n, lanes) float32: a node of `size` positions reads [size, 2 size).
    words: Array  # (words, lanes) int32: position i is bit i % 32 of word i // 32.
    origins: Array  # (slots, lanes) int32.
    checks: Array  # (checks, words) int32: packed parity checks on the codeword.
    tries: int  # How many of the best paths are tested against them.
    dynamic: DynamicBits
    registers: Array  # (2, lanes) int32: each path's state, and its shift at the node in hand.


def make_paths(
    n: int,
    longest: int,
    checks: int,
    exact: bool,
    tries: int | None = None,
    dynamic: DynamicBits | None = None,
) -> Paths:
    lanes = max(longest, LANES)
    return Paths(
        schedule=new_schedule(n, True, exact, dynamic),
        llrs=aligned_zeros((2 * n, lanes), np.float32),
        words=aligned_zeros((n // WORD + _SLOTS, lanes), np.int32),
        origins=aligned_zeros((_SLOTS, lanes), np.int32),
        checks=np.zeros((checks, -(-n // WORD)), np.int32),
        tries=tries or longest,
        dynamic=dynamic or DynamicBits(0, 0, np.zeros(0, np.uint8)),
        registers=aligned_zeros((2, lanes), np.int32),
    )


@kernel
def load_checks(paths: Paths, masks: Array, frame: int) -> None:
    """Pack one frame's checks, from bit-sliced masks."""
    for j in range(len(masks)):
        packed, octets = scalars(paths.checks[j], np.uint8), scalars(masks[j], np.uint64)
        for i in range(4 * paths.checks.shape[1]):
            frame_bits = (octets[i] >> np.uint64(frame)) & FRAME_ZERO
            packed[i] = (frame_bits * np.uint64(0x0102040810204080)) >> np.uint64(56)


def list_kernel(size: int) -> Callable[..., None]:
    """Lists of up to eight share one kernel. Each longer one is compiled apart."""
    return _list_kernel(width_of(max(size, LANES)))


@cache
def _list_kernel(width: Width) -> Callable[..., None]:
    @kernel
    def decode_list(paths: Paths, size: int, llrs: Array, codeword: Array, frame: int) -> None:
        """Decode one lane of rows [n, 2n) of `llrs`, (2n, 8) float32, into sliced `codeword`."""
        n, (metric, idle) = len(llrs) >> 1, open_list(size, width)
        channel, llr = scalars(llrs, np.float32), float_rows(paths.llrs, width)
        for i in range(n, 2 * n):
            llr[i] = splat(channel[LANES * i + frame], width)
        metric = walk(paths, paths.schedule.steps, width, metric, idle)
        _copy_out(paths, width, _choose(paths, width, size, metric, idle), codeword, frame)

    return decode_list


@inline
def open_list(size: int, width: Width) -> tuple[Vector, Vector]:
    """The metrics of a list that has one path so far, and its idle lanes."""
    lanes = lane_numbers(splat(0, width))
    return where(lanes == 0, 0.0, splat(np.inf, width)), where(lanes < size, 0, lanes | -1)


@inline
def walk(paths: Paths, schedule: Array, width: Width, metric: Vector, idle: Vector) -> Vector:
    """Leaves the codewords from word 0 on, and in slot 0 the lane that each path came from."""
    llr, words = float_rows(paths.llrs, width), int_rows(paths.words, width)
    origins, eights = int_rows(paths.origins, width), 1 << (len(width) - len(EIGHT))
    exact, spare = paths.schedule.exact, len(paths.words) - _SLOTS
    int_rows(paths.registers, width)[0] = idle & 0
    for row in range(len(schedule)):
        step, size, start = schedule[row, 0], int(schedule[row, 1]), int(schedule[row, 2])
        word, slot = _home(start, spare)
        if step == steps.CHECK:  # No lane meets another here, so narrow vectors do.
            check_step(float_rows(paths.llrs, EIGHT), (size >> 1) * eights, exact)
        elif step == steps.VARIABLE and eights == 1 and size > 2:
            _variable_pairs(paths, size >> 1, word, slot)
        elif step == steps.VARIABLE:
            _variable_step(llr, words, size >> 1, word, origins[slot])
        elif step == steps.JOIN:
            right_word, right_slot = _home(start + (size >> 1), spare)
            source = origins[right_slot]
            origins[slot] = permute(origins[slot], source)
            _join(words, size >> 1, word, right_word, source)
        elif step == steps.RATE_0:
            metric = extend_frozen(llr, size, metric, exact)
            origins[slot] = lane_numbers(idle)
            for i in range((size + WORD - 1) >> 5):
                words[word + i] = idle & 0
        elif step == steps.REPETITION:
            metric, words[word], origins[slot] = extend_repetition(llr, size, metric, idle, exact)
        elif step < steps.END:
            even = step == steps.PARITY
            metric, words[word], origins[slot] = extend_by_flips(llr, size, metric, idle, even)
        elif step == steps.END:
            break
        else:
            _coset_step(paths, width, step, size, start, int(schedule[row, 3]))
    return metric


@inline
def _coset_step(paths: Paths, width: Width, step: int, size: int, start: int, frozen: int) -> None:
    registers, bits = int_rows(paths.registers, width), paths.dynamic
    if step == steps.ENTER_COSET:
        llr = float_rows(paths.llrs, width)
        registers[0], registers[1] = enter_coset(bits, registers[0], llr, size, start, frozen)
        return
    words, (word, slot) = int_rows(paths.words, width), _home(start, len(paths.words) - _SLOTS)
    if frozen == size:  # No path has moved.
        words[word] = registers[1]
        return
    source = int_rows(paths.origins, width)[slot]
    words[word] ^= permute(registers[1], source)
    state = permute(registers[0], source)
    registers[0] = leave_coset(bits, state, words[word], size, start, frozen)


@inline
def _home(start: int, first_spare: int) -> tuple[int, int]:
    """The first word for the bits of a node that starts here, and the slot for its paths' origins.

    A left child uses its parent's. A right child that fills less than a word gets a spare one.
    """
    level = popcount(np.uint64(start ^ (start - 1))) & 63
    return (first_spare + level if start & (WORD - 1) else start >> 5), level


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
def _variable_pairs(paths: Paths, half: int, word: int, slot: int) -> None:
    """`_variable_step` for eight lanes. Two rows at once fill the widest registers."""
    llr, words = float_rows(paths.llrs, EIGHT), int_rows(paths.words, EIGHT)
    source = int_rows(paths.origins, EIGHT)[slot]
    for start in range(0, half, WORD):
        bits = joined(words[word + (start >> 5)], words[word + (start >> 5)] >> 1)
        for i in range(start, min(half, start + WORD), 2):
            a = permute(load_rows(llr, 2 * half + i, SIXTEEN), source)
            b = permute(load_rows(llr, 3 * half + i, SIXTEEN), source)
            store_rows(llr, half + i, b + flip_signs(a, bits << 31))
            bits >>= 2


@inline
def _join(words: Rows, half: int, left: int, right: int, source: Vector) -> None:
    """(left, right) becomes (left ⊕ right, right), for the paths that survived the right child."""
    for i in range((half + WORD - 1) >> 5):
        words[left + i] = permute(words[left + i], source) ^ words[right + i]
    if half < WORD:
        words[left] |= words[right] << half


@inline
def _choose(paths: Paths, width: Width, size: int, metric: Vector, idle: Vector) -> int:
    words, failed = int_rows(paths.words, width), idle
    for check in range(len(paths.checks)):
        total = idle & 0
        for i in range(paths.checks.shape[1]):
            total ^= words[i] & paths.checks[check, i]
        failed |= odd_parity(total)
    return best_lane(metric, failed | untried(metric, idle, size, paths.tries), idle)


@inline
def untried(metric: Vector, idle: Vector, size: int, tries: int) -> Vector:
    """−1 in the lanes of the paths that are not among the best `tries`."""
    if tries >= size:
        return idle
    rank = where(idle < 0, MAGNITUDE, as_bits(metric))
    for _ in range(tries):
        rank = where(lane_numbers(rank) == first_lane(rank == least(rank)), MAGNITUDE, rank)
    return where(rank < MAGNITUDE, -1, idle)


@inline
def best_lane(metric: Vector, failed: Vector, idle: Vector) -> int:
    """Of the best path that has not `failed` a check, or else of the best of all."""
    barred = failed if any_lane(failed == 0) else idle
    rank = where(barred < 0, MAGNITUDE, as_bits(metric))
    return first_lane(rank == least(rank))


@inline
def _copy_out(paths: Paths, width: Width, lane: int, codeword: Array, frame: int) -> None:
    packed, octets = scalars(paths.words, np.uint8), scalars(codeword, np.uint64)
    n, lanes, shift = len(paths.llrs) >> 1, 1 << len(width), np.uint64(frame)
    for i in range((n + 7) >> 3):
        byte = np.uint64(packed[4 * ((i >> 2) * lanes + lane) + (i & 3)])
        # Copy the byte eight times, keep bit j of copy j, and carry it to the copy's top.
        marked = ((byte * FRAME_ZERO) & np.uint64(0x8040201008040201)) + FRAME_ZERO * np.uint64(127)
        spread = (marked >> np.uint64(7)) & FRAME_ZERO
        octets[i] = (octets[i] & ~(FRAME_ZERO << shift)) | (spread << shift)
