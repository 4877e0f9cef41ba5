"""The encoder and the iterative BCJR decoder, with a frame in each of eight lanes.

The decoder is that of Berrou, Glavieux and Thitimajshima (1993), in the log domain of Robertson,
Villebrun and Hoeher (1995), with the extrinsic scaling of Vogt and Finger (2000).

A state holds the register's bits, newest highest. Feedback is 1 + D² + D³ and parity 1 + D + D³.
"""

from typing import NamedTuple

import numpy as np

from simcore.codes.codec import Codec
from simcore.codes.message import bare_layout
from simcore.codes.parts import Extras, SoftOutput
from simcore.codes.rate_matching import rate_matched
from simcore.codes.turbo.code import TAIL, second_order
from simcore.codes.turbo.family import TurboDecoder
from simcore.kernels.arrays import Array
from simcore.kernels.binding import bind
from simcore.kernels.jit import inline, kernel
from simcore.kernels.simd.functions import log_sum
from simcore.kernels.simd.lanes import splat, to_byte
from simcore.kernels.simd.memory import EIGHT, Rows, float_buffer, float_rows
from simcore.kernels.simd.vector import Vector
from simcore.kernels.sliced import new_words

_STATES, _MEMORY = 8, 3
_IMPOSSIBLE = -1e30


class Turbo(NamedTuple):
    orders: Array  # (2, k): the payload bit that each encoder reads at each step.
    iterations: int
    exact: bool  # Log-MAP, or else max-log.
    scale: float  # Of the extrinsic LLRs that the decoders pass on.
    llrs: Array  # (3 k + 12, 8): the channel's.
    extrinsic: Array  # (k, 8), in the payload's order.
    inputs: Array  # (k + 3, 2, 8): one decoder's LLRs of its input and of its parity.
    forward: Array  # (k + 4, 8, 8)
    backward: Array  # (3, 8, 8): the weights after and before a step, and scratch.
    decided: Array  # The payload, bit-sliced.


def turbo_codec(k: int, sent: Array, decoder: TurboDecoder) -> Codec:
    """It sends these of the 3 k + 12 coded bits."""
    turbo = Turbo(
        orders=np.stack([np.arange(k), second_order(k)]),
        iterations=decoder.iterations,
        exact=decoder.bcjr == "log-map",
        scale=decoder.extrinsic_scale,
        llrs=float_buffer(3 * k + TAIL),
        extrinsic=float_buffer(k),
        inputs=float_buffer(k + _MEMORY, 2),
        forward=float_buffer(k + _MEMORY + 1, _STATES),
        backward=float_buffer(3, _STATES),
        decided=new_words(k),
    )
    encode, decode = bind(_encode, turbo, later=(turbo.decided,) * 2), bind(_decode, turbo)
    mother = Codec(k, 3 * k + TAIL, bare_layout(k, k), encode, turbo.llrs, decode, turbo.decided)
    spare = turbo._replace(
        inputs=float_buffer(k + _MEMORY, 2), forward=float_buffer(k + _MEMORY + 1, _STATES)
    )
    posterior = float_buffer(mother.n)
    soft = SoftOutput(posterior, bind(_give_soft_output, turbo, spare, posterior))
    return rate_matched(mother._replace(extras=Extras(soft)), sent)


@kernel
def _encode(turbo: Turbo, payload: Array, coded: Array) -> None:
    k = turbo.orders.shape[1]
    for encoder in range(2):
        newest = middle = oldest = 0
        for step in range(k + _MEMORY):
            bit = payload[turbo.orders[encoder, step]] & 255 if step < k else middle ^ oldest
            fed = bit ^ middle ^ oldest
            systematic, parity = _places(turbo, encoder, step)
            coded[systematic], coded[parity] = bit, fed ^ newest ^ oldest
            newest, middle, oldest = fed, newest, middle


@inline
def _places(turbo: Turbo, encoder: int, step: int) -> tuple[int, int]:
    """Of a step's input bit and of its parity bit, among the coded bits."""
    k = turbo.orders.shape[1]
    if step < k:
        return 3 * turbo.orders[encoder, step], 3 * step + 1 + encoder
    tail = 3 * k + 2 * (_MEMORY * encoder + step - k)
    return tail, tail + 1


@kernel
def _decode(turbo: Turbo) -> None:
    k, given = turbo.orders.shape[1], float_rows(turbo.inputs, EIGHT)
    extrinsic = float_rows(turbo.extrinsic, EIGHT)
    for i in range(k):
        extrinsic[i] = splat(0.0, EIGHT)
    for turn in range(2 * turbo.iterations):
        _gather_inputs(turbo, turn & 1)
        _go_forward(turbo, k)
        _go_backward(turbo, given, turbo.orders[turn & 1])
    for step in range(k):
        i = turbo.orders[1, step]
        turbo.decided[i] = to_byte(given[2 * step] + extrinsic[i] < 0.0)


@kernel
def _give_soft_output(turbo: Turbo, spare: Turbo, llrs: Array) -> None:
    """The second decoder's inputs are still there. The first takes one more turn, in `spare`."""
    k, posterior = turbo.orders.shape[1], float_rows(llrs, EIGHT)
    _gather_inputs(spare, 0)
    for encoder in range(2):
        half = turbo if encoder else spare
        _go_forward(half, k + _MEMORY)
        _weigh_branches(half, encoder, posterior)
    given, extrinsic = float_rows(turbo.inputs, EIGHT), float_rows(turbo.extrinsic, EIGHT)
    for step in range(k):  # Just as they were decided.
        i = turbo.orders[1, step]
        posterior[3 * i] = given[2 * step] + extrinsic[i]


@inline
def _gather_inputs(turbo: Turbo, encoder: int) -> None:
    llr, given = float_rows(turbo.llrs, EIGHT), float_rows(turbo.inputs, EIGHT)
    order, extrinsic = turbo.orders[encoder], float_rows(turbo.extrinsic, EIGHT)
    for step in range(len(order) + _MEMORY):
        systematic, parity = _places(turbo, encoder, step)
        given[2 * step], given[2 * step + 1] = llr[systematic], llr[parity]
        if step < len(order):
            given[2 * step] += extrinsic[order[step]] * turbo.scale


@inline
def _branch(state: int, fed: int) -> tuple[int, int]:
    """The input and the parity bit that go with feeding this bit into the register."""
    return fed ^ (state >> 1 & 1) ^ (state & 1), fed ^ (state >> 2) ^ (state & 1)


@inline
def _less(weight: Vector, llr: Vector, bit: int) -> Vector:
    return weight - llr if bit else weight


@inline
def _start_in_state_zero(weight: Rows) -> None:
    for state in range(_STATES):
        weight[state] = splat(_IMPOSSIBLE if state else 0.0, EIGHT)


@inline
def _go_forward(turbo: Turbo, steps: int) -> None:
    given = float_rows(turbo.inputs, EIGHT)
    _start_in_state_zero(float_rows(turbo.forward, EIGHT))
    for step in range(steps):
        now, after = (
            float_rows(turbo.forward[step], EIGHT),
            float_rows(turbo.forward[step + 1], EIGHT),
        )
        systematic, parity = given[2 * step], given[2 * step + 1]
        for target in range(_STATES):
            state = 2 * (target & 3)  # The other way in is from state + 1, with both bits flipped.
            bit, check = _branch(state, target >> 2)
            first = _less(_less(now[state], systematic, bit), parity, check)
            second = _less(_less(now[state + 1], systematic, 1 - bit), parity, 1 - check)
            after[target] = log_sum(first, second, turbo.exact) - now[0]


@inline
def _go_backward(turbo: Turbo, given: Rows, order: Array) -> None:
    """Also writes each payload bit's extrinsic LLR."""
    k, extrinsic = len(order), float_rows(turbo.extrinsic, EIGHT)
    after, now = float_rows(turbo.backward[0], EIGHT), float_rows(turbo.backward[1], EIGHT)
    _start_in_state_zero(after)
    for step in range(k + _MEMORY - 1, -1, -1):
        before, systematic, parity = (
            float_rows(turbo.forward[step], EIGHT),
            given[2 * step],
            given[2 * step + 1],
        )
        zeros = ones = splat(_IMPOSSIBLE, EIGHT)
        for state in range(_STATES):
            fed = _branch(state, 0)[0]  # What an input of 0 feeds in.
            check = _branch(state, fed)[1]
            zero = _less(after[4 * fed + (state >> 1)], parity, check)
            one = _less(after[4 * (1 - fed) + (state >> 1)], parity, 1 - check)
            now[state] = log_sum(zero, one - systematic, turbo.exact) - after[0]
            zeros = log_sum(zeros, before[state] + zero, turbo.exact)
            ones = log_sum(ones, before[state] + one, turbo.exact)
        if step < k:
            extrinsic[order[step]] = zeros - ones
        after, now = now, after


@inline
def _weigh_branches(turbo: Turbo, encoder: int, posterior: Rows) -> None:
    """A backward pass that writes the posterior LLRs of one encoder's input and parity bits."""
    given = float_rows(turbo.inputs, EIGHT)
    after, now = float_rows(turbo.backward[0], EIGHT), float_rows(turbo.backward[1], EIGHT)
    _start_in_state_zero(after)
    for step in range(turbo.orders.shape[1] + _MEMORY - 1, -1, -1):
        before, sums = float_rows(turbo.forward[step], EIGHT), float_rows(turbo.backward[2], EIGHT)
        for i in range(_STATES):
            now[i] = sums[i] = splat(_IMPOSSIBLE, EIGHT)
        for branch in range(2 * _STATES):
            state, target = branch >> 1, 4 * (branch & 1) + (branch >> 2)
            bit, check = _branch(state, branch & 1)
            onward = _less(_less(after[target], given[2 * step], bit), given[2 * step + 1], check)
            now[state] = log_sum(now[state], onward - after[0], turbo.exact)
            for i in (bit, 2 + check):
                sums[i] = log_sum(sums[i], before[state] + onward, turbo.exact)
        systematic, parity = _places(turbo, encoder, step)
        posterior[systematic], posterior[parity] = sums[0] - sums[1], sums[2] - sums[3]
        after, now = now, after
