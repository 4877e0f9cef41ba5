"""How a list decoder extends and prunes its paths at the nodes that it decides whole.

Paths are lanes. A node reads rows [size, 2 size) of `llr`, and returns the new metrics, its bits
packed in a word, and the lane that each path came from. Metrics are never negative, so their
bits order as integers do. `idle` is −1 in the lanes beyond a short list, and 0 in the rest.

Such nodes are those of Hashemi, Condo and Gross, "Fast and Flexible Successive-Cancellation List
Decoders for Polar Codes", IEEE Trans. Signal Process., 2017.
"""

from typing import TypeAlias

from simcore.kernels.jit import inline
from simcore.kernels.simd.functions import absolute, decay, log1p
from simcore.kernels.simd.lanes import (
    MAGNITUDE,
    SIGN,
    any_lane,
    as_bits,
    as_floats,
    first_lane,
    greatest,
    lane_count,
    lane_numbers,
    least,
    where,
)
from simcore.kernels.simd.memory import LANES, Rows
from simcore.kernels.simd.permutation import permute
from simcore.kernels.simd.vector import Vector, maximum, minimum, unsigned_minimum

Outcome: TypeAlias = tuple[Vector, Vector, Vector]

# A bit's key is its |LLR| with its place in the low five bits, so that keys never tie.
_PLACE = 31
_COST = MAGNITUDE - _PLACE


@inline
def _constant_word_costs(llr: Rows, size: int, exact: bool) -> tuple[Vector, Vector, Vector]:
    """What any word costs, and what the all-zero and the all-one word each cost beyond that.

    A bit costs |L| against its sign. The exact rule adds ln(1 + e^−|L|) either way.
    """
    shared = zeros = ones = as_floats(as_bits(llr[size]) & 0)
    if exact:
        for i in range(size):
            shared += log1p(decay(absolute(llr[size + i]))[0])
    for i in range(size):
        zeros -= minimum(llr[size + i], 0.0)
        ones += maximum(llr[size + i], 0.0)
    return shared, zeros, ones


@inline
def extend_frozen(llr: Rows, size: int, metric: Vector, exact: bool) -> Vector:
    """A rate-0 node moves no path, so only the metrics are returned."""
    shared, zeros, _ = _constant_word_costs(llr, size, exact)
    return metric + (shared + zeros)


@inline
def _is_any_better(metric: Vector, rival: Vector, idle: Vector) -> bool:
    """Whether `_admit` would take a rival. This is much quicker to tell than which."""
    return bool(any_lane(as_bits(rival) | (idle >> 1) < greatest(as_bits(metric) | idle)))


@inline
def _admit(metric: Vector, rival: Vector, idle: Vector) -> tuple[Vector, Vector]:
    """Keep the best of the paths and their rivals. On a tie the path stays.

    Returns the lane that each path comes from, and −1 in the lanes that took a rival, else 0.
    """
    kept, offered = as_bits(metric) | idle, as_bits(rival) | (idle >> 1)
    if lane_count(kept) == LANES:
        return _admit_by_rank(kept, offered)
    return _admit_by_swaps(kept, offered)


@inline
def _ranks(keys: Vector) -> Vector:
    """Of eight keys, from 0 for the least. Of two equal ones the lower lane goes first."""
    lanes, ranks = lane_numbers(keys), keys & 0
    for shift in range(1, LANES):
        others = (lanes + shift) & (LANES - 1)
        ahead = permute(keys, others) + where(others < lanes, -1, keys & 0)
        ranks = where(ahead < keys, ranks + 1, ranks)
    return ranks


@inline
def _admit_by_rank(kept: Vector, offered: Vector) -> tuple[Vector, Vector]:
    """The r-th worst path meets the r-th best rival. No branch can be mispredicted."""
    lanes = lane_numbers(kept)
    by_rank = lanes << (_ranks(offered) << 2)  # A nibble for each rank, with its rival's lane.
    for apart in (4, 2, 1):
        by_rank |= permute(by_rank, lanes ^ apart)
    opponent = (by_rank >> (_ranks(MAGNITUDE - 1 - kept) << 2)) & (LANES - 1)
    beaten = permute(offered, opponent) < kept
    return where(beaten, opponent, lanes), where(beaten, -1, lanes & 0)


@inline
def _admit_by_swaps(kept: Vector, offered: Vector) -> tuple[Vector, Vector]:
    """Swap the worst path for the best rival until that stops paying. Ranking would cost more."""
    lanes = lane_numbers(kept)
    source, took = lanes, lanes & 0
    while True:
        worst, best = greatest(kept), least(offered)
        if best >= worst:
            return source, took
        loser, winner = lanes == first_lane(kept == worst), first_lane(offered == best)
        source, took = where(loser, winner, source), where(loser, -1, took)
        kept |= took
        offered = where(lanes == winner, MAGNITUDE, offered)


@inline
def extend_repetition(llr: Rows, size: int, metric: Vector, idle: Vector, exact: bool) -> Outcome:
    """Each path takes its cheaper word, and offers the other as a rival."""
    shared, zeros, ones = _constant_word_costs(llr, size, exact)
    all_bits = (1 << size) - 1
    word = where(ones < zeros, all_bits, idle & 0)  # Added to a metric, a small gap would vanish.
    metric += shared
    metric, rival = metric + minimum(zeros, ones), metric + maximum(zeros, ones)
    if not _is_any_better(metric, rival, idle):
        return metric, word, lane_numbers(idle)
    source, took = _admit(metric, rival, idle)
    metric = where(took < 0, permute(rival, source), metric)
    return metric, permute(word, source) ^ (took & all_bits), source


@inline
def _key(llr: Rows, size: int, place: int) -> Vector:
    return (as_bits(llr[size + place]) & _COST) | place


@inline
def _next_key(llr: Rows, size: int, key: Vector) -> Vector:
    """The least key above `key`. Those below it wrap around to huge unsigned gaps."""
    floor, gap = key + 1, key | -1
    for place in range(size):
        gap = unsigned_minimum(gap, _key(llr, size, place) - floor)
    return floor + gap


@inline
def odd_parity(word: Vector) -> Vector:
    """The sign bit is set in the lanes whose word has an odd number of ones."""
    word ^= word << 16
    word ^= word << 8
    word ^= word << 4
    word ^= word << 2
    return (word ^ (word << 1)) & SIGN


@inline
def extend_by_flips(llr: Rows, size: int, metric: Vector, idle: Vector, even: bool) -> Outcome:
    """A rate-1 node, or with `even` a parity node, under min-sum.

    Paths start from hard decisions and offer flips from the least reliable bit up, until no offer
    is taken. In a parity node each flip also toggles the weakest bit, `mend`, at a signed cost.
    """
    zero = idle & 0
    word, key, origin = zero, zero + MAGNITUDE, lane_numbers(zero)
    for place in range(size):
        word |= where(llr[size + place] < 0.0, 1 << place, zero)
        key = minimum(key, _key(llr, size, place))
    mend, mend_cost = zero, zero
    if even:
        odd = odd_parity(word)
        mend, mend_cost = (zero + 1) << (key & _PLACE), (key & _COST) | odd
        metric = where(odd < 0, metric + as_floats(key & _COST), metric)
        word = where(odd < 0, word ^ mend, word)
    for turn in range(size - even):
        if turn > 0 or even:
            key = _next_key(llr, size, key)
        path_key = permute(key, origin) if turn > 0 else key  # Keys stay in the lanes of the LLRs.
        rival = metric + (as_floats(path_key & _COST) + as_floats(mend_cost))
        if not _is_any_better(metric, rival, idle):
            break
        source, took = _admit(metric, rival, idle)
        flipped = word ^ mend ^ ((zero + 1) << (path_key & _PLACE))
        metric = where(took < 0, permute(rival, source), metric)
        word, origin = where(took < 0, permute(flipped, source), word), permute(origin, source)
        if even:
            mend, mend_cost = permute(mend, source), permute(mend_cost, source) ^ (took & SIGN)
    return metric, word, origin
