"""Exact LLRs over all vectors of symbols.

A vector's number has the label of stream s at bit m s. Row s of the triangle depends only on the
streams from s on, so the distances grow along a tree. They are differences before they are squared,
which keeps their precision at any SNR.

The log-weights are then read as a matrix. Its row sums settle the high bits of the number and its
column sums the low ones, at two exponentials for each vector.
"""

from typing import NamedTuple

import numpy as np

from simcore.kernels.arrays import Array
from simcore.kernels.binding import BoundKernel, bind
from simcore.kernels.jit import inline, kernel
from simcore.kernels.simd.functions import log, quick_decay
from simcore.kernels.simd.lanes import fma, splat
from simcore.kernels.simd.memory import EIGHT, Rows, float_buffer, float_rows
from simcore.kernels.simd.vector import Vector, maximum
from simcore.mimo.arrival import Arrival
from simcore.modem.gray import Modulation
from simcore.modem.levels import bit_llrs, prior_weight


class Search(NamedTuple):
    points: Array  # (2^m, 2) float32, by label.
    # The trees have their layer of c nodes in the rows from c on.
    centres: Array  # (nodes, 2, 8): what the node's row of y is without noise.
    weights: Array  # (nodes, 8)
    label_priors: Array  # (2^m, 8)
    sums: Array  # Those of the rows, or of the columns.
    found: Array  # (m S, 8): the LLRs of the number's bits, highest first.


def exhaustive_search(arrival: Arrival, priors: Array | None) -> BoundKernel:
    _, streams, m, _ = arrival.llrs.shape
    points, bits = Modulation("", arrival.parts, m // arrival.parts).points, streams * m
    state = Search(
        np.stack([points.real, points.imag], axis=1).astype(np.float32),
        float_buffer(2 << bits, 2),
        *map(float_buffer, (2 << bits, len(points), 2 << bits // 2, bits)),
    )
    priors = float_buffer(*arrival.llrs.shape[:-1]) if priors is None else priors
    return bind(_detect, arrival, state, priors)


@kernel
def _detect(arrival: Arrival, state: Search, priors: Array) -> None:
    length, streams, m, _ = arrival.llrs.shape
    bits, found = streams * m, float_rows(state.found, EIGHT)
    low, high = bits // 2, bits - bits // 2
    leaves, sums = float_rows(state.weights[1 << bits :], EIGHT), float_rows(state.sums, EIGHT)
    for time in range(length):
        if time % arrival.coherence == 0:
            _place_centres(state, arrival.gains[time // arrival.coherence], m)
        _weigh(state, arrival.received[time], priors[time])
        for row in range(1 << high):
            sums[row] = _log_total(leaves, row << low, 1, 1 << low)
        bit_llrs(sums, high, True, found, 0, 1)
        for column in range(1 << low):
            sums[column] = _log_total(leaves, column, 1 << low, 1 << high)
        bit_llrs(sums, low, True, found, high, 1)
        llr, prior = float_rows(arrival.llrs[time], EIGHT), float_rows(priors[time], EIGHT)
        for s in range(streams):
            for bit in range(m):
                llr[s * m + bit] = found[(streams - 1 - s) * m + bit] - prior[s * m + bit]


@inline
def _place_centres(state: Search, gains: Array, m: int) -> None:
    """Each row's centres grow in place, by one stream at a time."""
    streams, points = len(gains), state.points
    for r in range(streams):
        centre = float_rows(state.centres[1 << m * (streams - r) :], EIGHT)
        centre[0] = centre[1] = splat(0.0, EIGHT)
        for s in range(r, streams):
            count, gain = 1 << m * (s - r), float_rows(gains[r, s], EIGHT)
            for label in range(len(points) - 1, -1, -1):
                real = gain[0] * points[label, 0] - gain[1] * points[label, 1]
                imaginary = gain[0] * points[label, 1] + gain[1] * points[label, 0]
                for node in range(count):
                    centre[2 * (label * count + node)] = centre[2 * node] + real
                    centre[2 * (label * count + node) + 1] = centre[2 * node + 1] + imaginary


@inline
def _weigh(state: Search, received: Array, priors: Array) -> None:
    (streams, m, _), labels = priors.shape, len(state.points)
    centre, weight = float_rows(state.centres, EIGHT), float_rows(state.weights, EIGHT)
    y, prior = float_rows(received, EIGHT), float_rows(state.label_priors, EIGHT)
    for s in range(streams - 1, -1, -1):
        for label in range(labels):
            prior[label] = prior_weight(label, m, float_rows(priors, EIGHT), s * m, 1)
        parents, y_real, y_imaginary = 1 << m * (streams - 1 - s), y[2 * s], y[2 * s + 1]
        for parent in range(parents, 2 * parents):
            so_far = weight[parent]
            for label in range(labels):
                node = (parent << m) + label
                real, imaginary = y_real - centre[2 * node], y_imaginary - centre[2 * node + 1]
                weight[node] = so_far + prior[label] - fma(real, real, imaginary * imaginary)


@inline
def _log_total(weight: Rows, first: int, step: int, count: int) -> Vector:
    """ln Σ e^weight."""
    top, total = weight[first], splat(0.0, EIGHT)
    for i in range(1, count):
        top = maximum(top, weight[first + i * step])
    for i in range(count):
        total += quick_decay(top - weight[first + i * step], 50.0)
    return top + log(total)
