"""The Fano algorithm on SC's tree, one frame at a time, with a node's positions as the lanes.

Every node has rows of its own, and its LLRs rest only on the bits before it. So a move back
computes nothing, and a move forward computes only the nodes that start at the new bit.
"""

import math
from typing import NamedTuple

import numpy as np

from simcore.codes.parts import Decoding, Extras
from simcore.codes.polar.check_node import box_plus, min_sum
from simcore.codes.polar.code import PolarCode
from simcore.codes.polar.dynamic import DynamicBits
from simcore.kernels.arrays import Array, Floats
from simcore.kernels.binding import bind
from simcore.kernels.jit import inline, kernel
from simcore.kernels.simd.functions import absolute, decay, flip_signs, log1p
from simcore.kernels.simd.lanes import byte_signs, lane_numbers, popcount
from simcore.kernels.simd.memory import EIGHT, LANES, Rows, float_buffer, float_rows, scalars
from simcore.kernels.simd.permutation import permute
from simcore.kernels.simd.vector import Vector
from simcore.kernels.sliced import new_words

# Of each bit on the path in hand. Metrics are in units of the threshold's step.
_BIT = np.dtype(
    [
        ("head_start", np.float64),  # What the bit adds if its LLR is infinite: 1 less its bias.
        ("metric", np.float64),  # Of the path before it.
        ("gain", np.float64),  # What its likelier value adds.
        ("loss", np.float64),  # How much less the other adds.
        ("state", np.int32),  # Of the dynamic bits, before it.
        ("free", np.bool_),
        ("likelier", np.bool_),
        ("second", np.bool_),  # Whether the other value has its turn.
    ],
    align=True,
)


class Search(NamedTuple):
    bits: Array  # (n + 1,) of `_BIT`.
    dynamic: DynamicBits
    exact: bool
    per_nat: float  # Threshold steps.
    max_visits: int
    tree: Array  # (·, 8) float32. A node of fewer than eight positions has a row to itself.
    levels: Array  # The first row of the nodes of 1, 2, 4, ... positions. Row 0 is scratch.
    u: Array  # Packed, eight bits to a byte.
    x: Array  # Likewise: the codeword of one node.


def fano(code: PolarCode, biases: Floats, delta: float, max_visits: int, exact: bool) -> Decoding:
    n, bits = code.n, np.zeros(code.n + 1, _BIT)
    bits["head_start"][:n], bits["free"][:n] = (1 - biases) / delta, code.information[:n] != 0
    rows = np.cumsum([1, *(n >> min(level, 3) for level in range(n.bit_length()))])
    dynamic = code.dynamic or DynamicBits(0, 0, new_words(n))
    buffers = float_buffer(rows[-1]), rows, new_words(n), new_words(n)
    search = Search(bits, dynamic, exact, 1 / (delta * math.log(2)), max_visits, *buffers)
    llrs, codeword = float_buffer(n), new_words(n)
    visits, gave_up = np.zeros(LANES, np.int64), np.zeros(LANES, bool)
    run = bind(_decode, search, llrs, codeword, visits, gave_up)
    return Decoding(llrs, codeword, run, Extras(work=visits, gave_up=gave_up))


@kernel
def _decode(search: Search, llrs: Array, codeword: Array, visits: Array, gave_up: Array) -> None:
    n, root = len(llrs), scalars(search.tree[search.levels[-2]], np.float32)
    for frame in range(LANES):
        for i in range(n):
            root[i] = llrs[i, frame]
        taken = _search(search)
        visits[frame], gave_up[frame] = min(taken, search.max_visits), taken > search.max_visits
        _encode(search, 0, n)
        for i in range(n):
            codeword[i] = codeword[i] & ~(1 << frame) | (search.x[i >> 3] >> (i & 7) & 1) << frame


@inline
def _search(search: Search) -> int:
    """Leaves a whole path in `u`, and returns its visits. Once they run out it goes on as SC."""
    bits, n, i, visits, threshold = search.bits, len(search.bits) - 1, 0, 0, 0.0
    while i < n:
        _weigh(search, i)
        value, ahead = _branch(search, i)
        while ahead < threshold:
            i, threshold = _look_back(search, i, threshold)
            value, ahead = _branch(search, i)
        if bits[i].metric < threshold + 1:  # Only then is this the first visit.
            threshold = np.floor(ahead)
        _move_forward(search, i, value, ahead)
        i, visits = i + 1, visits + 1
        if visits >= search.max_visits:
            threshold = -np.inf
    return visits


@inline
def _branch(search: Search, i: int) -> tuple[int, float]:
    """The value of u_i whose turn it is, and the path's metric with it."""
    bit = search.bits[i]
    value = int(bit.likelier != bit.second) if bit.free else bit.state & search.dynamic.mask[i] & 1
    return value, bit.metric + (bit.gain - bit.loss * (value != bit.likelier))


@inline
def _look_back(search: Search, i: int, threshold: float) -> tuple[int, float]:
    """Go back to a bit with a value left to try, or lower the threshold where that is barred."""
    bits = search.bits
    while i and bits[i - 1].metric >= threshold:
        i -= 1
        if bits[i].free and not bits[i].second:
            bits[i].second = True
            return i, threshold
    bits[i].second = False
    # All at once, take the steps that would open neither way.
    opens = max(_branch(search, i)[1], bits[i - 1].metric if i else -np.inf)
    return i, min(threshold - 1, np.floor(opens))


@inline
def _move_forward(search: Search, i: int, value: int, metric: float) -> None:
    u, state, dynamic = scalars(search.u, np.uint8), search.bits[i].state, search.dynamic
    u[i >> 3] = u[i >> 3] & ~(1 << (i & 7)) | value << (i & 7)
    message = value ^ (state & dynamic.mask[i] & 1)
    after = search.bits[i + 1]
    after.metric = metric
    after.state = (state >> 1) ^ (dynamic.feedback & -(state & 1)) ^ (dynamic.taps & -message)


@inline
def _weigh(search: Search, i: int) -> None:
    """Find bit i's LLR, and what each of its values would add to the metric."""
    tree, level = float_rows(search.tree, EIGHT), len(search.levels) - 2
    if i:
        level = popcount(np.uint64((i & -i) - 1))
        _variable_step(search, tree, level, i)
    while level:
        level -= 1
        parent, child = _row(search, level + 1, i), _row(search, level, i)
        for row in range(max(1 << level >> 3, 1)):
            a, b = _halves(tree, parent + row, level)
            tree[child + row] = box_plus(a, b) if search.exact else min_sum(a, b)
    leaf, lanes, bit = _row(search, 0, i), scalars(search.tree, np.float32), search.bits[i]
    tree[0] = log1p(decay(absolute(tree[leaf]))[0])
    bit.gain = bit.head_start - search.per_nat * lanes[0]
    bit.loss = search.per_nat * abs(lanes[LANES * leaf])
    bit.likelier, bit.second = lanes[LANES * leaf] < 0, False


@inline
def _row(search: Search, level: int, start: int) -> int:
    return int(scalars(search.levels, np.int64)[level] + (start >> min(level, 3)))


@inline
def _halves(tree: Rows, row: int, level: int) -> tuple[Vector, Vector]:
    """A row of a node's first half, and the LLRs that lie 2^level positions further on."""
    a = tree[row]
    if level >= 3:
        return a, tree[row + (1 << (level - 3))]
    return a, permute(a, lane_numbers(a) ^ (1 << level))


@inline
def _variable_step(search: Search, tree: Rows, level: int, start: int) -> None:
    half, left = 1 << level, scalars(search.x, np.uint8)
    _encode(search, start - half, half)
    parent, child = _row(search, level + 1, start - half), _row(search, level, start)
    for row in range(max(half >> 3, 1)):
        a, b = _halves(tree, parent + row, level)
        tree[child + row] = b + flip_signs(a, byte_signs(left[row]))


@inline
def _encode(search: Search, start: int, size: int) -> None:
    """Write a node's codeword to `x`."""
    u, x, count = scalars(search.u, np.uint8), scalars(search.x, np.uint8), max(size >> 3, 1)
    for j in range(count):
        byte = u[(start >> 3) + j] >> (start & 7) & ((1 << min(size, 8)) - 1)
        byte ^= byte >> 1 & 0x55
        byte ^= byte >> 2 & 0x33
        x[j] = byte ^ byte >> 4
    span = 1
    while span < count:
        for butterfly in range(count >> 1):
            upper = butterfly + (butterfly & -span)
            x[upper] ^= x[upper + span]
        span *= 2
