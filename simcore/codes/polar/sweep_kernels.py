"""The kernels that follow a plan of `sweeps`, with a frame in each of eight lanes."""

from typing import NamedTuple

import numpy as np

from simcore.codes.parts import Decoding, Extras, SoftOutput
from simcore.codes.polar import sweeps
from simcore.codes.polar.check_node import box_plus, min_sum
from simcore.codes.polar.code import PolarCode
from simcore.kernels.arrays import Array
from simcore.kernels.binding import bind
from simcore.kernels.jit import inline, kernel
from simcore.kernels.simd.lanes import any_lane, byte_signs, splat, to_byte, where
from simcore.kernels.simd.memory import (
    EIGHT,
    LANES,
    SIXTEEN,
    SPAN,
    WIDE,
    Rows,
    Width,
    float_buffer,
    float_rows,
    load_rows,
    scalars,
    store_rows,
)
from simcore.kernels.sliced import EVERY_FRAME, failed_checks, new_words

_KNOWN = 1e30  # Stands for +∞. A sum of 65536 of them is still finite.


class Sweeper(NamedTuple):
    plan: sweeps.Plan
    exact: bool
    rows: Array
    information: Array  # These two are as in `PolarCode`.
    checks: Array
    latest: Array  # The word of the last iteration that decided.
    ties: Array
    work: Array


def planned_decoding(code: PolarCode, plan: sweeps.Plan, exact: bool) -> Decoding:
    n, rows, work = code.n, float_buffer(plan.rows), np.zeros(LANES, np.int64)
    _, known, channel, posterior = (rows[at : at + n] for at in sweeps.Blocks.of_length(n))
    known[:] = _KNOWN
    (latest, ties, codeword), llrs = new_words(3, n), float_buffer(n)
    sweeper = Sweeper(plan, exact, rows, code.information, code.checks, latest, ties, work)
    soft = SoftOutput(llrs, bind(_give_soft_output, sweeper, posterior, llrs))
    return Decoding(channel, codeword, bind(_decode, sweeper, codeword), Extras(soft, work))


@kernel
def _decode(sweeper: Sweeper, codeword: Array) -> None:
    """A frame keeps the first word that passes its CRC, while the others go on."""
    plan, waiting = sweeper.plan, EVERY_FRAME
    for turn in range(len(plan.iterations)):
        _follow(sweeper, plan.iterations[turn])
        done = waiting if turn == len(plan.iterations) - 1 else 0
        if plan.stops:
            done |= waiting & ~failed_checks(sweeper.latest, sweeper.checks)
        if done:
            for i in range(len(codeword)):
                codeword[i] = codeword[i] & ~done | sweeper.latest[i] & done
            for frame in range(LANES):
                if done >> frame & 1:
                    sweeper.work[frame] = turn + 1
            waiting ^= done
            if not waiting:
                return


@kernel
def _give_soft_output(sweeper: Sweeper, posterior: Array, llrs: Array) -> None:
    """If some frames stopped before others, their messages are gone, and are found again."""
    found, kept = float_rows(posterior, EIGHT), float_rows(llrs, EIGHT)
    plan, most, replay = sweeper.plan, 0, False
    for frame in range(LANES):
        most = max(most, sweeper.work[frame])
        replay |= sweeper.work[frame] != sweeper.work[0]
    for turn in range(most):
        if replay:
            _follow(sweeper, plan.iterations[turn])
        done = 0
        for frame in range(LANES):
            done |= (sweeper.work[frame] == turn + 1) << frame
        if done:
            _follow(sweeper, plan.posterior)
            for i in range(len(llrs)):
                kept[i] = where(byte_signs(done) < 0, found[i], kept[i])


@kernel
def _follow(sweeper: Sweeper, span: Array) -> None:
    steps, rows = scalars(sweeper.plan.steps, np.int32), float_rows(sweeper.rows, EIGHT)
    for at in range(span[0], span[1], 6):
        kind, size = steps[at], int(steps[at + 1])
        target, x = int(steps[at + 2]), int(steps[at + 3])
        places = target, x, int(steps[at + 4]), int(steps[at + 5])
        if kind == sweeps.PRIOR:
            free = byte_signs(sweeper.information[x]) < 0
            rows[target] = where(free, 0.0, splat(_KNOWN, EIGHT))
        elif kind > sweeps.PRIOR:
            _decide(sweeper, rows, kind, size, target, x)
        elif size >= SPAN:
            for i in range(0, size, SPAN):
                _combine(rows, kind, places, i, sweeper.exact, WIDE)
        elif size == 2:
            _combine(rows, kind, places, 0, sweeper.exact, SIXTEEN)
        else:
            _combine(rows, kind, places, 0, sweeper.exact, EIGHT)


@inline
def _combine(
    rows: Rows, kind: int, places: tuple[int, ...], i: int, exact: bool, width: Width
) -> None:
    target, x, y, z = places
    second, third = load_rows(rows, y + i, width), load_rows(rows, z + i, width)
    if kind == sweeps.SUM:
        store_rows(rows, target + i, second + third)
        return
    if kind == sweeps.CHECK_OF_SUM:
        second += third
    first = load_rows(rows, x + i, width)
    checked = box_plus(first, second) if exact else min_sum(first, second)
    store_rows(rows, target + i, checked if kind == sweeps.CHECK_OF_SUM else checked + third)


@inline
def _decide(sweeper: Sweeper, rows: Rows, kind: int, size: int, target: int, x: int) -> None:
    bits, words = scalars(sweeper.latest, np.uint8), scalars(sweeper.latest, np.uint32)
    if kind == sweeps.JOIN:
        for i in range(size & 3):  # The mask tells LLVM that the loop is short.
            bits[target + i] ^= bits[x + i]
        for i in range(size >> 2):
            words[(target >> 2) + i] ^= words[(x >> 2) + i]
        return
    tied = 0
    for i in range(size & 3):
        bits[target + i] = to_byte(rows[x + i] < 0.0)
        tied |= any_lane(rows[x + i] == 0.0)
    for i in range(size >> 2):
        llr = load_rows(rows, x + SPAN * i, WIDE)
        words[(target >> 2) + i] = to_byte(llr < 0.0)
        tied |= any_lane(llr == 0.0)
    if kind == sweeps.SIGNS_OF_U and size == 1:
        bits[target] &= sweeper.information[target]
    elif kind == sweeps.SIGNS_OF_U and tied:
        _settle_ties(sweeper.rows[x : x + size], sweeper.latest[target:], sweeper.ties)


@kernel
def _settle_ties(llrs: Array, word: Array, ties: Array) -> None:
    """A bit of u whose sum takes in an LLR of 0 has that LLR too, and so is decided as 0.

    Min-sum meets this often, when a message comes back with the other sign.
    """
    size, llr = len(llrs), float_rows(llrs, EIGHT)
    for i in range(size):
        ties[i] = to_byte(llr[i] == 0.0)
    for _ in range(2):  # From x to u, and back.
        span = 1
        while span < size:
            for butterfly in range(size >> 1):
                upper = butterfly + (butterfly & -span)
                word[upper] ^= word[upper + span]
                ties[upper] |= ties[upper + span]
            span *= 2
        for i in range(size):
            word[i], ties[i] = word[i] & ~ties[i], 0
