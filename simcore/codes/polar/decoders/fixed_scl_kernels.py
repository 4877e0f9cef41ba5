"""List decoding in saturating integers: bit by bit, one frame at a time, with a path in each lane.

Of two paths with equal metrics, the better has a 0 at the first position of u where they differ.
A path's *order* is its place in that dictionary order. As in floating point no path is copied: a
node leaves the lane that each path came from, and its parent applies that.
"""

from collections.abc import Callable
from functools import cache
from typing import NamedTuple

import numpy as np

from simcore.codes.parts import Decoding
from simcore.codes.polar.code import PolarCode
from simcore.codes.polar.decoders.fixed_sc_kernels import (
    check_node,
    magnitude,
    quantiser,
    variable_node,
)
from simcore.codes.polar.dynamic import DynamicBits
from simcore.codes.polar.dynamic_kernels import advance
from simcore.codes.polar.fixed_point import Precision
from simcore.codes.polar.schedule import WORD
from simcore.kernels.arrays import Array
from simcore.kernels.binding import bind, in_order
from simcore.kernels.jit import inline, kernel
from simcore.kernels.simd.integers import SPAN_ROWS
from simcore.kernels.simd.lanes import (
    MAGNITUDE,
    any_lane,
    first_lane,
    greatest,
    lane_numbers,
    least,
    splat,
    where,
)
from simcore.kernels.simd.memory import LANES, Rows, Width, aligned_zeros, int_rows, width_of
from simcore.kernels.simd.permutation import permute
from simcore.kernels.simd.vector import Vector, maximum
from simcore.kernels.sliced import failed_checks, new_words

_EMPTY = MAGNITUDE  # The metric of a lane that has no path.


class FixedList(NamedTuple):
    size: int
    tries: int  # How many of the best paths are tested against the CRC.
    limit: int
    dynamic: DynamicBits
    information: Array  # These two are as in `PolarCode`.
    checks: Array
    channel: Array  # (n, 8) int32, a frame in each lane.
    llrs: Array  # (2n, lanes) int32: a node of `size` positions reads [size, 2 size).
    words: Array  # (·, lanes) int32: the finished nodes' codewords, 32 positions to a word.
    origins: Array  # (levels, lanes) int32: of the paths that left each level's last node.
    codeword: Array  # The decision, bit-sliced.


def fixed_list(code: PolarCode, precision: Precision, size: int, tries: int) -> Decoding:
    n, lanes = code.n, max(size, LANES)
    paths = FixedList(
        size=size,
        tries=tries,
        limit=precision.limit,
        dynamic=code.dynamic or DynamicBits(0, 0, new_words(n)),
        information=code.information,
        checks=code.checks,
        channel=aligned_zeros((max(n, SPAN_ROWS), LANES), np.int32),
        llrs=aligned_zeros((2 * n, lanes), np.int32),
        words=aligned_zeros((-(-n // WORD), lanes), np.int32),
        origins=aligned_zeros((n.bit_length(), lanes), np.int32),
        codeword=new_words(n),
    )
    llrs, quantise = quantiser(precision, n, paths.channel)
    decode = bind(_list_kernel(width_of(lanes)), paths)
    return Decoding(llrs, paths.codeword, in_order(quantise, decode))


@cache
def _list_kernel(width: Width) -> Callable[..., None]:
    @kernel
    def decode_lists(paths: FixedList) -> None:
        n, llr = len(paths.llrs) >> 1, int_rows(paths.llrs, width)
        for frame in range(LANES):
            for i in range(n):
                llr[n + i] = splat(paths.channel[i, frame], width)
            metric, order = _walk(paths, width, frame)
            _choose(paths, metric, order, frame)

    return decode_lists


@inline
def _walk(paths: FixedList, width: Width, frame: int) -> tuple[Vector, Vector]:
    """Leaves the codewords in `paths.words`, and returns their metrics and their order."""
    llr, words = int_rows(paths.llrs, width), int_rows(paths.words, width)
    origins, n, zero = int_rows(paths.origins, width), len(paths.llrs) >> 1, splat(0, width)
    lanes = lane_numbers(zero)
    metric, order, source, span = where(lanes == 0, 0, zero + _EMPTY), lanes, lanes, n
    state = zero  # Of the dynamic bits.
    for i in range(n):
        if i:
            _variable_step(llr, words, span, i - span, source, paths.limit)
        while span > 1:
            span >>= 1
            for j in range(span, 2 * span):
                llr[j] = check_node(llr[j + span], llr[j + 2 * span])
        word = words[i >> 5] if i % WORD else zero
        if paths.information[i] >> frame & 1:
            metric, order, source, bit = _fork(llr[1], metric, order, paths.size)
            state, word = permute(state, source), permute(word, source)
        else:
            source, bit = lanes, state & (paths.dynamic.mask[i] & 1)
            metric = _charged(metric, maximum(where(bit == 0, 0 - llr[1], llr[1]), 0))
        state = advance(paths.dynamic, state, bit ^ (state & paths.dynamic.mask[i]))
        words[i >> 5], level = word | bit << (i % WORD), 0
        while i & span:  # A right child completes its parent.
            _join(words, span, i + 1 - 2 * span, source)
            source, span, level = permute(origins[level], source), 2 * span, level + 1
        origins[level] = source
    return metric, order


@inline
def _variable_step(
    llr: Rows, words: Rows, half: int, start: int, source: Vector, limit: int
) -> None:
    """The right child's LLRs, for the paths that survived the left child."""
    moved = any_lane(source != lane_numbers(source))
    for i in range(half):
        a, b = llr[2 * half + i], llr[3 * half + i]
        if moved:
            a, b = permute(a, source), permute(b, source)
        ones = words[(start + i) >> 5] & (1 << ((start + i) % WORD)) != 0
        llr[half + i] = variable_node(a, b, ones, limit)


@inline
def _join(words: Rows, half: int, start: int, source: Vector) -> None:
    """(left, right) becomes (left ⊕ right, right). The word in hand has followed every fork."""
    first = start >> 5
    if half < WORD:
        words[first] ^= (words[first] >> half) & (((1 << half) - 1) << (start % WORD))
    for j in range(first, first + (half >> 5)):
        words[j] = permute(words[j], source) ^ words[j + (half >> 5)]


@inline
def _charged(metric: Vector, cost: Vector) -> Vector:
    return where(metric == _EMPTY, _EMPTY, metric + cost)


@inline
def _fork(llr: Vector, metric: Vector, order: Vector, size: int) -> tuple[Vector, ...]:
    """Each path follows its LLR's sign, and offers the other bit as a rival.

    The best rival replaces the worst path for as long as it is better. Returns the new metrics and
    order, the lane that each path came from, and its bit.
    """
    lanes = lane_numbers(llr)
    bit, source = where(llr < 0, 1, lanes & 0), lanes
    # `kept` is −1 where there is nothing to replace. A tag orders both children of all paths.
    kept, rivals = where(lanes < size, metric, lanes | -1), _charged(metric, magnitude(llr))
    tags = 2 * order + bit
    while True:
        worst, best = greatest(kept), least(rivals)
        if best > worst or best == _EMPTY:
            return metric, order, source, bit
        last = greatest(where(kept == worst, tags, lanes | -1))
        first = least(where(rivals == best, tags ^ 1, lanes | MAGNITUDE))
        if best == worst and first > last:
            return metric, order, source, bit
        loser, parent = tags >> 1 == last >> 1, tags >> 1 == first >> 1
        order = _reordered(order, loser, parent, first & 1)
        metric, bit = where(loser, best, metric), where(loser, first & 1, bit)
        source = where(loser, first_lane(parent), source)
        kept, rivals = where(loser, -1, kept), where(parent, _EMPTY, rivals)


@inline
def _reordered(order: Vector, loser: Vector, parent: Vector, bit: int) -> Vector:
    """The lane `loser` takes a child of `parent`, just before or just after its sibling."""
    order = where(order > greatest(where(loser, order, order & 0)), order - 1, order)
    place = greatest(where(parent, order, order & 0)) + bit
    return where(loser, place, where(order < place, order, order + 1))


@inline
def _choose(paths: FixedList, metric: Vector, order: Vector, frame: int) -> None:
    """The best path that is tried and passes the CRC, or else the best of all."""
    best = _best_lane(metric, order)
    for _ in range(paths.tries):
        if least(metric) == _EMPTY:
            break
        lane = _best_lane(metric, order)
        _copy_out(paths, lane, frame)
        if not failed_checks(paths.codeword, paths.checks) >> frame & 1:
            return
        metric = where(lane_numbers(metric) == lane, _EMPTY, metric)
    _copy_out(paths, best, frame)


@inline
def _best_lane(metric: Vector, order: Vector) -> int:
    tied = where(metric == least(metric), order, order | MAGNITUDE)
    return first_lane(tied == least(tied))


@inline
def _copy_out(paths: FixedList, lane: int, frame: int) -> None:
    for i in range(len(paths.llrs) >> 1):
        bit = paths.words[i >> 5, lane] >> (i % WORD) & 1
        paths.codeword[i] = paths.codeword[i] & ~(1 << frame) | bit << frame
