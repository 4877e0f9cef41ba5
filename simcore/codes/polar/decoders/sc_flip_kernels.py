"""SC-flip. The first pass has a frame in each lane, and every later one eight tries of one frame.

A try is plain SC on a coset: its inverted bits are frozen, and the word that holds their values
is taken out of the LLRs' signs.

Tries are made by rising metric, and one that adds a flip to another never has a lower metric. So a
frame's tries are the head of one sorted queue, and making some ahead of their turn changes nothing.
"""

from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from simcore.codes.parts import Decoding, Extras
from simcore.codes.polar.code import PolarCode
from simcore.codes.polar.constructions.monte_carlo_kernels import follow_genie
from simcore.codes.polar.dynamic_kernels import transforms
from simcore.kernels.arrays import Array
from simcore.kernels.binding import BoundKernel, bind, invoke
from simcore.kernels.jit import inline, kernel
from simcore.kernels.simd.functions import absolute, decay, flip_signs, log1p
from simcore.kernels.simd.lanes import byte_signs, splat, where
from simcore.kernels.simd.memory import EIGHT, LANES, float_buffer, float_rows, scalars
from simcore.kernels.sliced import EVERY_FRAME, FRAME_ZERO, failed_checks, new_words

ALPHA = 0.3  # The scale of the LLRs in the dynamic metric.

_WAITING, _FAILED, _PASSED = range(3)
_TRY = np.dtype(
    [
        ("metric", np.float64),
        ("flipped", np.float64),  # Σ |L| of its flips.
        ("positions", np.int32, 3),  # Of its flips, rising.
        ("values", np.uint8),  # Bit j is what the message gets at flip j.
        ("order", np.uint8),
        ("outcome", np.uint8),
    ],
    align=True,
)


class Pass(NamedTuple):
    """Eight runs of SC, and what they show about the next flip. Each has a lane."""

    sc: Decoding
    information: Array  # The lanes' free positions, before any flip.
    checks: Array
    message: Array  # What was decided at those positions.
    sizes: Array  # (2n, 8) float32. Rows [n, 2n) hold each decision's |L|.
    metrics: Array  # (n, 8) float32: what a flip there adds to `flipped`.


class Flipping(NamedTuple):
    order: int
    exact: bool
    encode: BoundKernel  # From a message to its codeword, and back, as if it were not systematic.
    read: BoundKernel
    first: Pass
    later: Pass
    unflipped: Array  # The free positions that `later.sc` sees.
    coset: Array
    found: Array  # In lane 0, the word of the earliest try that has passed.
    queue: Array  # (flips,) of `_TRY`, by rising metric.
    batch: Array  # (8,): the tries of the pass in hand.
    no_flip: Array  # (1,)
    tries: Array  # (8,) int64


def sc_flip(
    code: PolarCode, make_sc: Callable[[PolarCode], Decoding], flips: int, order: int, exact: bool
) -> Decoding:
    """`make_sc` gives decoders that leave their LLRs as they are."""
    n = code.n
    unflipped, information, coset, found = new_words(4, n)
    retry = make_sc(replace(code, information=unflipped, varying=True))
    first = _new_pass(make_sc(code), code.information, code.checks)
    later = _new_pass(retry, information, new_words(len(code.checks), n))
    encode, read = transforms(code.dynamic, coset)
    queue, batch, no_flip = (np.zeros(size, _TRY) for size in (flips, LANES, 1))
    tries = np.zeros(LANES, np.int64)
    buffers = unflipped, coset, found, queue, batch, no_flip, tries
    state = Flipping(order, exact, encode, read, first, later, *buffers)
    return Decoding(first.sc.llrs, first.sc.codeword, bind(_decode, state), Extras(work=tries))


def _new_pass(sc: Decoding, information: Array, checks: Array) -> Pass:
    n = len(sc.llrs)
    return Pass(sc, information, checks, new_words(n), float_buffer(2 * n), float_buffer(n))


@kernel
def _decode(state: Flipping) -> None:
    """A frame whose every try fails keeps the word of the first pass."""
    first = state.first
    invoke(first.sc.run, ())
    failed = failed_checks(first.sc.codeword, first.checks) if len(state.queue) else 0
    if failed:
        _weigh(first, first.sc.codeword, state.read, state.exact, state.order)
    for frame in range(LANES):
        state.tries[frame] = 1 + (_retry(state, frame) if failed >> frame & 1 else 0)


@inline
def _retry(state: Flipping, frame: int) -> int:
    """Returns how many tries a decoder that makes one at a time would have made."""
    queue, later, empty = state.queue, state.later, int(np.int64(0))  # A literal compiles twice.
    count = _extend(queue, empty, state.no_flip[0], state.first, frame)
    _spread(state.first.information, frame, later.information)
    for check in range(len(later.checks)):
        _spread(state.first.checks[check], frame, later.checks[check])
    while True:
        lanes = _take_batch(queue, count, state.batch)
        if not lanes:
            break
        _run_batch(state, frame, lanes)
        count, failures = _judge_batch(state, count, lanes)
        if state.order > 1 and failures:
            _weigh(later, state.coset, state.read, state.exact, state.order)
            for lane in range(failures):
                if state.batch[lane].order < state.order:
                    count = _extend(queue, count, state.batch[lane], later, lane)
    if count and queue[count - 1].outcome == _PASSED:
        _copy_frame(state.found, 0, state.first.sc.codeword, frame)
    return count


@inline
def _judge_batch(state: Flipping, count: int, lanes: int) -> tuple[int, int]:
    """The queue ends at the first try to pass. Returns its length, and the failures before that."""
    queue, words, lane = state.queue, state.later.sc.codeword, 0
    failed = failed_checks(words, state.later.checks)
    for place in range(count):
        if lane < lanes and queue[place].outcome == _WAITING:
            if not failed >> lane & 1:
                queue[place].outcome = _PASSED
                _copy_frame(words, lane, state.found, 0)
                return place + 1, lane
            queue[place].outcome, lane = _FAILED, lane + 1
    return count, lanes


@inline
def _take_batch(queue: Array, count: int, batch: Array) -> int:
    lanes = 0
    for place in range(count):
        if lanes < LANES and queue[place].outcome == _WAITING:
            batch[lanes], lanes = queue[place], lanes + 1
    return lanes


@inline
def _run_batch(state: Flipping, frame: int, lanes: int) -> None:
    """Leaves each try's word in `later.sc.codeword`, and in `coset` that of its own coset."""
    later, coset, unflipped = state.later, state.coset, state.unflipped
    for i in range(len(coset)):
        unflipped[i], later.message[i] = later.information[i], 0
    for lane in range(lanes):
        attempt = state.batch[lane]
        for flip in range(attempt.order):
            unflipped[attempt.positions[flip]] ^= 1 << lane
            later.message[attempt.positions[flip]] |= (attempt.values >> flip & 1) << lane
    invoke(state.encode, (later.message, coset))
    channel, llr = scalars(state.first.sc.llrs, np.float32), float_rows(later.sc.llrs, EIGHT)
    for i in range(len(later.sc.llrs)):
        llr[i] = flip_signs(splat(channel[LANES * i + frame], EIGHT), byte_signs(coset[i]))
    invoke(later.sc.run, ())
    for i in range(len(coset)):
        later.sc.codeword[i], coset[i] = later.sc.codeword[i] ^ coset[i], later.sc.codeword[i]


@kernel
def _weigh(run: Pass, decided: Array, read: BoundKernel, exact: bool, order: int) -> None:
    """Find each decision's |L|, from the word that SC `decided` on the LLRs that it saw.

    Above order 1 the metric adds ln(1 + e^−α|L|) / α for each free position up to the last flip.
    """
    n, channel = len(run.metrics), float_rows(run.sc.llrs, EIGHT)
    sizes, metrics = float_rows(run.sizes, EIGHT), float_rows(run.metrics, EIGHT)
    invoke(read, (run.sc.codeword, run.message))
    for i in range(n):
        sizes[n + i] = channel[i]
    follow_genie(exact, sizes, decided, n)
    doubt = splat(0.0, EIGHT)
    for i in range(n):
        size, frozen = absolute(sizes[n + i]), byte_signs(run.information[i]) == 0
        if order > 1 and run.information[i]:
            doubt += where(frozen, 0.0, log1p(decay(size * ALPHA)[0]) * (1 / ALPHA))
        sizes[n + i], metrics[i] = size, where(frozen, np.inf, size + doubt)


@kernel
def _extend(queue: Array, count: int, parent: Any, run: Pass, lane: int) -> int:
    """Queue the tries that add a later flip to `parent`, and return the queue's new length.

    Nothing is queued behind a try that passed. Of two equal metrics the first to come goes first.
    """
    n, order, metrics = len(run.metrics), parent.order, scalars(run.metrics, np.float32)
    bar = _bar(queue, count)
    for i in range(parent.positions[order - 1] + 1 if order else 0, n):
        metric = parent.flipped + metrics[LANES * i + lane]
        if metric >= bar:
            continue
        count = min(count + 1, len(queue))
        place = count - 1
        while place and queue[place - 1].metric > metric:
            queue[place], place = queue[place - 1], place - 1
        queue[place] = parent
        child = queue[place]
        child.metric, child.flipped = metric, parent.flipped + run.sizes[n + i, lane]
        child.positions[order], child.order, child.outcome = i, order + 1, _WAITING
        child.values |= (~run.message[i] >> lane & 1) << order
        bar = _bar(queue, count)
    return count


@inline
def _bar(queue: Array, count: int) -> float:
    """The metric from which on a try would never be made."""
    if count and (count == len(queue) or queue[count - 1].outcome == _PASSED):
        return float(queue[count - 1].metric)
    return np.inf


@inline
def _spread(source: Array, frame: int, target: Array) -> None:
    """One frame's bits, to all eight."""
    given, copies = scalars(source, np.uint64), scalars(target, np.uint64)
    for i in range(len(source) >> 3):
        copies[i] = (given[i] >> np.uint64(frame) & FRAME_ZERO) * np.uint64(EVERY_FRAME)


@inline
def _copy_frame(source: Array, lane: int, target: Array, frame: int) -> None:
    given, kept = scalars(source, np.uint64), scalars(target, np.uint64)
    for i in range(len(source) >> 3):
        differing = (given[i] >> np.uint64(lane) ^ kept[i] >> np.uint64(frame)) & FRAME_ZERO
        kept[i] ^= differing << np.uint64(frame)
