"""Successive cancellation of whole codewords. Each frame takes its streams in its own order.

Over several draws of the channel, the best stream is the one with the largest mean ln(1 + SINR).
"""

from typing import NamedTuple

import numpy as np

from simcore.kernels.arrays import Array
from simcore.kernels.binding import BoundKernel, bind, invoke
from simcore.kernels.jit import inline, kernel
from simcore.kernels.simd.functions import log1p
from simcore.kernels.simd.lanes import splat, where
from simcore.kernels.simd.memory import (
    EIGHT,
    LANES,
    Rows,
    aligned_zeros,
    float_buffer,
    float_rows,
    int_rows,
)
from simcore.kernels.simd.vector import Vector
from simcore.mimo.arrival import Arrival, Decider, demap
from simcore.mimo.detectors.linear_kernels import mmse_filter
from simcore.mimo.linear import Filter, Model, set_channel
from simcore.mimo.vectors import COMPLEX, subtract


class Canceller(NamedTuple):
    model: Model
    linear: Filter
    estimates: Array  # (T, S, 2, 8): the filter's z.
    precisions: Array  # (draws, S, 8): its p.
    merits: Array  # (S, 8): −∞ once a stream is cancelled.
    chosen: Array  # (1, 8) int32: the stream whose turn it is.
    column: Array  # (S, 2, 8): its gains.


def successive_cancellation(arrival: Arrival, decider: Decider) -> BoundKernel:
    draws, streams = arrival.gains.shape[:2]
    state = Canceller(
        *mmse_filter(arrival),
        estimates=float_buffer(len(arrival.received), streams, 2),
        precisions=float_buffer(draws, streams),
        merits=float_buffer(streams),
        chosen=aligned_zeros((1, LANES), np.int32),
        column=float_buffer(streams, 2),
    )
    return bind(_detect, arrival, state, decider)


@kernel
def _detect(arrival: Arrival, state: Canceller, decider: Decider) -> None:
    streams, merit = len(state.merits), float_rows(state.merits, EIGHT)
    for s in range(streams):
        merit[s] = splat(0.0, EIGHT)
    for turn in range(streams):
        _filter(arrival, state)
        best, chosen = merit[0], splat(0, EIGHT)
        for s in range(1, streams):
            better = merit[s] > best
            best, chosen = where(better, merit[s], best), where(better, s, chosen)
        for s in range(streams):
            merit[s] = where((chosen == s) | (merit[s] < 0.0), -np.inf, splat(0.0, EIGHT))
        _demap(arrival, state, chosen, float_rows(decider.llrs, EIGHT))
        if turn + 1 < streams:
            int_rows(state.chosen, EIGHT)[0] = chosen
            invoke(decider.run, (state.chosen,))
            column, symbols = float_rows(state.column, EIGHT), float_rows(decider.symbols, EIGHT)
            _cancel(arrival, column, chosen, symbols)


@inline
def _filter(arrival: Arrival, state: Canceller) -> None:
    length, streams, model = len(arrival.received), len(state.merits), state.model
    precision, merit = float_rows(state.linear.precisions, EIGHT), float_rows(state.merits, EIGHT)
    z, estimate = float_rows(model.estimates, EIGHT), float_rows(state.estimates, EIGHT)
    for time in range(length):
        if time % arrival.coherence == 0:
            draw = time // arrival.coherence
            set_channel(model, arrival.gains, draw, arrival.unit, 2)
            invoke(state.linear.prepare, ())
            for s in range(streams):
                float_rows(state.precisions, EIGHT)[draw * streams + s] = precision[s]
                sinr = precision[s] / float_rows(model.priors, EIGHT)[s]
                merit[s] += log1p(sinr) * min(arrival.coherence, length - time)
        invoke(state.linear.estimate, (time, 1))
        for j in range(2 * streams):
            estimate[2 * streams * time + j] = z[j]


@inline
def _demap(arrival: Arrival, state: Canceller, chosen: Vector, own: Rows) -> None:
    """Write the chosen stream's LLRs to `own`, and to their place in the arrival's."""
    (length, streams, m, _), llr = arrival.llrs.shape, float_rows(arrival.llrs, EIGHT)
    estimate, precision = float_rows(state.estimates, EIGHT), float_rows(state.precisions, EIGHT)
    for time in range(length):
        p = _pick(precision, time // arrival.coherence * streams, 1, chosen, streams)
        real = _pick(estimate, 2 * streams * time, 2, chosen, streams)
        imaginary = _pick(estimate, 2 * streams * time + 1, 2, chosen, streams)
        demap(arrival, (real, imaginary), (p, p), True, own, time * m)
        for s in range(streams):
            for bit in range(m):
                place = (time * streams + s) * m + bit
                llr[place] = where(chosen == s, own[time * m + bit], llr[place])


@inline
def _cancel(arrival: Arrival, column: Rows, chosen: Vector, x: Rows) -> None:
    """Take the chosen stream out of the signal, and its column out of the channel."""
    length, streams, _, _ = arrival.received.shape
    gain, y = float_rows(arrival.gains, EIGHT), float_rows(arrival.received, EIGHT)
    for time in range(length):
        for r in range(0 if time % arrival.coherence else streams):
            row = 2 * streams * (time // arrival.coherence * streams + r)
            for part in range(2):
                column[2 * r + part] = _pick(gain, row + part, 2, chosen, streams)
            for j in range(2 * r, 2 * streams):
                gain[row + j] = where(chosen == j >> 1, 0.0, gain[row + j])
        symbol = x[2 * time], x[2 * time + 1]
        subtract(COMPLEX, y, 2 * streams * time, symbol, column, 0, 2 * streams)


@inline
def _pick(rows: Rows, first: int, step: int, chosen: Vector, streams: int) -> Vector:
    picked = rows[first]
    for s in range(1, streams):
        picked = where(chosen == s, rows[first + s * step], picked)
    return picked
