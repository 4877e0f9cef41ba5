"""MMSE and ZF for any modulation, and MMSE with soft interference cancellation.

These are complex filters: both parts of a symbol have the same prior variance, even under BPSK.
"""

from simcore.kernels.arrays import Array
from simcore.kernels.binding import BoundKernel, bind
from simcore.kernels.jit import inline, kernel
from simcore.kernels.simd.lanes import splat
from simcore.kernels.simd.memory import EIGHT, float_rows
from simcore.kernels.simd.vector import maximum
from simcore.mimo.arrival import Arrival
from simcore.mimo.linear import (
    Filter,
    RealModel,
    dot,
    estimate,
    make_filter,
    make_model,
    prepare,
    set_channel,
)
from simcore.modem.levels import exact_llrs, moments, prior_weight, weigh_levels

# ZF keeps a prior of this share of each column's energy, so that a singular channel has an answer.
_ZF_RIDGE, _LEAST_PRIOR = 1e-12, 1e-30
_LEAST_VARIANCE = 1e-13


def mmse_model(arrival: Arrival) -> RealModel:
    """Each part has half of a symbol's energy."""
    return make_model(arrival.llrs.shape[1], len(arrival.levels), 2 * arrival.unit**2)


def linear_detection(arrival: Arrival, forces_zeros: bool) -> BoundKernel:
    linear = make_filter(arrival.llrs.shape[1])
    return bind(_detect, arrival, mmse_model(arrival), linear, forces_zeros)


def soft_cancellation(arrival: Arrival, priors: Array) -> BoundKernel:
    linear = make_filter(arrival.llrs.shape[1])
    return bind(_detect_with_priors, arrival, mmse_model(arrival), linear, priors)


@kernel
def _detect(arrival: Arrival, model: RealModel, linear: Filter, forces_zeros: bool) -> None:
    length, streams, m, _ = arrival.llrs.shape
    z, precision = float_rows(model.estimates, EIGHT), float_rows(linear.precisions, EIGHT)
    weight, parts = float_rows(model.weights, EIGHT), arrival.parts
    for time in range(length):
        if time % arrival.coherence == 0:
            set_channel(model, arrival.gains[time // arrival.coherence], arrival.unit, 2)
            if forces_zeros:
                _drop_priors(model)
            prepare(linear, model)
        estimate(linear, model, arrival.received[time], True)
        llr = float_rows(arrival.llrs[time], EIGHT)
        for s in range(streams):
            for part in range(parts):
                weigh_levels(arrival.levels, z[2 * s + part], precision[2 * s + part], weight)
                exact_llrs(weight, m // parts, llr, s * m + part, parts)


@inline
def _drop_priors(model: RealModel) -> None:
    for j in range(len(model.priors)):
        column = float_rows(model.columns[j], EIGHT)
        energy = dot(column, 0, column, 0, j + 1)
        float_rows(model.priors, EIGHT)[j] = energy * _ZF_RIDGE + _LEAST_PRIOR


@kernel
def _detect_with_priors(arrival: Arrival, model: RealModel, linear: Filter, priors: Array) -> None:
    length, streams, m, _ = arrival.llrs.shape
    z, precision = float_rows(model.estimates, EIGHT), float_rows(linear.precisions, EIGHT)
    weight, parts = float_rows(model.weights, EIGHT), arrival.parts
    for time in range(length):
        if time % arrival.coherence == 0:
            set_channel(model, arrival.gains[time // arrival.coherence], arrival.unit, 2)
        _expect(arrival, model, priors[time])
        prepare(linear, model)
        estimate(linear, model, arrival.received[time], False)
        llr, prior = float_rows(arrival.llrs[time], EIGHT), float_rows(priors[time], EIGHT)
        for s in range(streams):
            for part in range(parts):
                weigh_levels(arrival.levels, z[2 * s + part], precision[2 * s + part], weight)
                for label in range(len(arrival.levels)):
                    weight[label] += prior_weight(label, m // parts, prior, s * m + part, parts)
                exact_llrs(weight, m // parts, llr, s * m + part, parts)
        for bit in range(streams * m):
            llr[bit] -= prior[bit]


@inline
def _expect(arrival: Arrival, model: RealModel, priors: Array) -> None:
    """Give the model each symbol's mean and variance, from the LLRs of its bits, (S, m, 8)."""
    (streams, m, _), parts = priors.shape, arrival.parts
    weight, prior = float_rows(model.weights, EIGHT), float_rows(priors, EIGHT)
    precision = float_rows(model.priors, EIGHT)
    for s in range(streams):
        total = splat(0.0, EIGHT)
        for part in range(parts):
            for label in range(len(arrival.levels)):
                weight[label] = prior_weight(label, m // parts, prior, s * m + part, parts)
            mean, variance = moments(arrival.levels, weight)
            float_rows(model.means, EIGHT)[2 * s + part], total = mean, total + variance
        precision[2 * s] = precision[2 * s + 1] = 2.0 / maximum(total, _LEAST_VARIANCE)
