"""Expectation propagation on the real-valued model. The filter's z and p are the cavity."""

from typing import NamedTuple

from simcore.kernels.arrays import Array
from simcore.kernels.binding import BoundKernel, bind
from simcore.kernels.jit import inline, kernel
from simcore.kernels.simd.lanes import splat, where
from simcore.kernels.simd.memory import EIGHT, float_rows
from simcore.kernels.simd.vector import maximum
from simcore.mimo.arrival import Arrival
from simcore.mimo.linear import (
    Filter,
    RealModel,
    estimate,
    make_filter,
    make_model,
    prepare,
    set_channel,
)
from simcore.modem.levels import max_log_llrs, moments, weigh_levels

_KEPT = 0.9  # Of the old parameters.
_LEAST_VARIANCE = 1e-6  # Of a symbol of energy 1.


class Propagation(NamedTuple):
    model: RealModel
    first: Filter  # That of the first iteration, which depends only on the channel.
    later: Filter
    iterations: int


def expectation_propagation(arrival: Arrival, iterations: int) -> BoundKernel:
    streams = arrival.llrs.shape[1]
    model = make_model(streams, len(arrival.levels), 0.0)
    filters = make_filter(streams), make_filter(streams)
    return bind(_detect, arrival, Propagation(model, *filters, iterations))


@kernel
def _detect(arrival: Arrival, state: Propagation) -> None:
    (length, streams, m, _), model, parts = arrival.llrs.shape, state.model, arrival.parts
    z, weight = float_rows(model.estimates, EIGHT), float_rows(model.weights, EIGHT)
    for time in range(length):
        for j in range(2 * streams):
            float_rows(model.means, EIGHT)[j] = splat(0.0, EIGHT)
            float_rows(model.priors, EIGHT)[j] = splat(parts * arrival.unit**2, EIGHT)
        if time % arrival.coherence == 0:
            set_channel(model, arrival.gains[time // arrival.coherence], arrival.unit, parts)
            prepare(state.first, model)
        estimate(state.first, model, arrival.received[time], True)
        precisions = state.first.precisions
        for _iteration in range(state.iterations - 1):
            _match_moments(arrival, model, precisions)
            prepare(state.later, model)
            estimate(state.later, model, arrival.received[time], False)
            precisions = state.later.precisions
        llr, precision = float_rows(arrival.llrs[time], EIGHT), float_rows(precisions, EIGHT)
        for s in range(streams):
            for part in range(parts):
                weigh_levels(arrival.levels, z[2 * s + part], precision[2 * s + part], weight)
                max_log_llrs(weight, m // parts, llr, s * m + part, parts)


@inline
def _match_moments(arrival: Arrival, model: RealModel, precisions: Array) -> None:
    """Move each prior towards the one that gives the discrete posterior's mean and variance."""
    z, cavity = float_rows(model.estimates, EIGHT), float_rows(precisions, EIGHT)
    mean, prior = float_rows(model.means, EIGHT), float_rows(model.priors, EIGHT)
    weight, least = float_rows(model.weights, EIGHT), _LEAST_VARIANCE / arrival.unit**2
    for j in range(0, len(precisions), 2 // arrival.parts):
        weigh_levels(arrival.levels, z[j], cavity[j], weight)
        expected, variance = moments(arrival.levels, weight)
        whole = 1.0 / maximum(variance, least)
        precision = prior[j] * _KEPT + (whole - cavity[j]) * (1 - _KEPT)
        shift = prior[j] * mean[j] * _KEPT + (whole * expected - z[j]) * (1 - _KEPT)
        negative = whole < cavity[j]
        mean[j] = where(negative, mean[j], shift / precision)
        prior[j] = where(negative, prior[j], precision)
