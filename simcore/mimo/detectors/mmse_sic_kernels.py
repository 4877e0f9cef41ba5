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
from simcore.mimo.arrival import Arrival, Decider
from simcore.mimo.detectors.linear_kernels import mmse_model
from simcore.mimo.linear import Filter, RealModel, estimate, make_filter, prepare, set_channel
from simcore.modem.levels import exact_llrs, weigh_levels


class Canceller(NamedTuple):
    model: RealModel
    linear: Filter
    estimates: Array  # (T, S, 2, 8): the filter's z.
    precisions: Array  # (draws, S, 8): its p.
    merits: Array  # (S, 8): −∞ once a stream is cancelled.
    chosen: Array  # (1, 8) int32: the stream whose turn it is.
    column: Array  # (S, 2, 8): its gains.


def successive_cancellation(arrival: Arrival, decider: Decider) -> BoundKernel:
    draws, streams = arrival.gains.shape[:2]
    state = Canceller(
        model=mmse_model(arrival),
        linear=make_filter(streams),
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
        _demap(arrival, state, chosen, decider.llrs)
        if turn + 1 < streams:
            int_rows(state.chosen, EIGHT)[0] = chosen
            invoke(decider.run, (state.chosen,))
            _cancel(arrival, state.column, chosen, decider.symbols)


@inline
def _filter(arrival: Arrival, state: Canceller) -> None:
    length, streams, model = len(arrival.received), len(state.merits), state.model
    precision, merit = float_rows(state.linear.precisions, EIGHT), float_rows(state.merits, EIGHT)
    for time in range(length):
        if time % arrival.coherence == 0:
            draw = time // arrival.coherence
            set_channel(model, arrival.gains[draw], arrival.unit, 2)
            prepare(state.linear, model)
            for s in range(streams):
                float_rows(state.precisions[draw], EIGHT)[s] = precision[2 * s]
                sinr = precision[2 * s] / float_rows(model.priors, EIGHT)[2 * s]
                merit[s] += log1p(sinr) * min(arrival.coherence, length - time)
        estimate(state.linear, model, arrival.received[time], True)
        for j in range(2 * streams):
            float_rows(state.estimates[time], EIGHT)[j] = float_rows(model.estimates, EIGHT)[j]


@inline
def _demap(arrival: Arrival, state: Canceller, chosen: Vector, llrs: Array) -> None:
    """Write the chosen stream's LLRs to `llrs`, and to their place in the arrival's."""
    (length, streams, m, _), parts = arrival.llrs.shape, arrival.parts
    own, weight = float_rows(llrs, EIGHT), float_rows(state.model.weights, EIGHT)
    for time in range(length):
        precisions = float_rows(state.precisions[time // arrival.coherence], EIGHT)
        precision = _pick(precisions, 0, 1, chosen, streams)
        for part in range(parts):
            z = _pick(float_rows(state.estimates[time], EIGHT), part, 2, chosen, streams)
            weigh_levels(arrival.levels, z, precision, weight)
            exact_llrs(weight, m // parts, own, time * m + part, parts)
        llr = float_rows(arrival.llrs[time], EIGHT)
        for s in range(streams):
            for bit in range(m):
                llr[s * m + bit] = where(chosen == s, own[time * m + bit], llr[s * m + bit])


@inline
def _cancel(arrival: Arrival, gains: Array, chosen: Vector, symbols: Array) -> None:
    """Take the chosen stream out of the signal, and its column out of the channel."""
    streams, column, x = len(gains), float_rows(gains, EIGHT), float_rows(symbols, EIGHT)
    for time in range(len(symbols)):
        if time % arrival.coherence == 0:
            for r in range(streams):
                row = float_rows(arrival.gains[time // arrival.coherence, r], EIGHT)
                for part in range(2):
                    column[2 * r + part] = _pick(row, part, 2, chosen, streams)
                for j in range(2 * r, 2 * streams):
                    row[j] = where(chosen == j >> 1, 0.0, row[j])
        y, real, imaginary = float_rows(arrival.received[time], EIGHT), x[2 * time], x[2 * time + 1]
        for r in range(0, 2 * streams, 2):
            y[r] -= column[r] * real - column[r + 1] * imaginary
            y[r + 1] -= column[r] * imaginary + column[r + 1] * real


@inline
def _pick(rows: Rows, first: int, step: int, chosen: Vector, streams: int) -> Vector:
    picked = rows[first]
    for s in range(1, streams):
        picked = where(chosen == s, rows[first + s * step], picked)
    return picked
