"""Expectation propagation on the real-valued model. The filter's z and p are the cavity."""

from simcore.kernels.binding import BoundKernel, bind, invoke
from simcore.kernels.jit import inline, kernel
from simcore.kernels.simd.lanes import splat, where
from simcore.kernels.simd.memory import EIGHT, Rows, float_rows
from simcore.kernels.simd.vector import maximum
from simcore.mimo.arrival import Arrival, demap
from simcore.mimo.linear import Filter, Model, make_filter, make_model, set_channel
from simcore.mimo.vectors import REAL
from simcore.modem.levels import moments, weigh_levels

_KEPT = 0.9  # Of the old parameters.
_LEAST_VARIANCE = 1e-6  # Of a symbol of energy 1.


def expectation_propagation(arrival: Arrival, iterations: int) -> BoundKernel:
    model = make_model(REAL, arrival.llrs.shape[1], 0.0)
    filters = (make_filter(model, arrival.received, centred) for centred in (True, False))
    return bind(_detect, arrival, model, *filters, iterations)


@kernel
def _detect(arrival: Arrival, model: Model, first: Filter, later: Filter, iterations: int) -> None:
    """The filter of the `first` iteration depends only on the channel."""
    (length, streams, m, _), parts = arrival.llrs.shape, arrival.parts
    z, llr = float_rows(model.estimates, EIGHT), float_rows(arrival.llrs, EIGHT)
    for time in range(length):
        for j in range(2 * streams):
            float_rows(model.means, EIGHT)[j] = splat(0.0, EIGHT)
            float_rows(model.priors, EIGHT)[j] = splat(parts * arrival.unit * arrival.unit, EIGHT)
        if time % arrival.coherence == 0:
            set_channel(model, arrival.gains, time // arrival.coherence, arrival.unit, parts)
            invoke(first.prepare, ())
        invoke(first.estimate, (time, 1))
        p = float_rows(first.precisions, EIGHT)
        for _iteration in range(iterations - 1):
            _match_moments(arrival, model, p)
            invoke(later.prepare, ())
            invoke(later.estimate, (time, 1))
            p = float_rows(later.precisions, EIGHT)
        for s in range(streams):
            cavity = (z[2 * s], z[2 * s + 1]), (p[2 * s], p[2 * s + 1])
            demap(arrival, cavity[0], cavity[1], False, llr, (time * streams + s) * m)


@inline
def _match_moments(arrival: Arrival, model: Model, cavity: Rows) -> None:
    """Move each prior towards the one that gives the discrete posterior's mean and variance."""
    z, weight = float_rows(model.estimates, EIGHT), float_rows(arrival.weights, EIGHT)
    mean, prior = float_rows(model.means, EIGHT), float_rows(model.priors, EIGHT)
    least = _LEAST_VARIANCE / (arrival.unit * arrival.unit)
    for j in range(0, len(model.priors), 2 // arrival.parts):
        weigh_levels(arrival.levels, z[j], cavity[j], weight)
        expected, variance = moments(arrival.levels, weight)
        whole = 1.0 / maximum(variance, least)
        precision = prior[j] * _KEPT + (whole - cavity[j]) * (1 - _KEPT)
        shift = prior[j] * mean[j] * _KEPT + (whole * expected - z[j]) * (1 - _KEPT)
        negative = whole < cavity[j]
        mean[j] = where(negative, mean[j], shift / precision)
        prior[j] = where(negative, prior[j], precision)
