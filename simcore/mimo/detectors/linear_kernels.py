"""MMSE and ZF for any modulation, and MMSE with soft interference cancellation.

These are complex filters: both parts of a symbol have the same prior variance, even under BPSK.
"""

from simcore.kernels.arrays import Array
from simcore.kernels.binding import BoundKernel, bind, invoke
from simcore.kernels.jit import inline, kernel
from simcore.kernels.simd.lanes import splat
from simcore.kernels.simd.memory import EIGHT, Rows, float_rows
from simcore.kernels.simd.vector import maximum
from simcore.mimo.arrival import Arrival, demap
from simcore.mimo.linear import TIMES_AT_ONCE, Filter, Model, make_filter, make_model, set_channel
from simcore.mimo.vectors import COMPLEX, energy
from simcore.modem.levels import bit_llrs, moments, prior_weight, weigh_levels

# ZF keeps a prior of this share of each column's energy, so that a singular channel has an answer.
_ZF_RIDGE, _LEAST_PRIOR = 1e-12, 1e-30
_LEAST_VARIANCE = 1e-13


def mmse_filter(arrival: Arrival, centred: bool = True) -> tuple[Model, Filter]:
    """Each part has half of a symbol's energy."""
    model = make_model(COMPLEX, arrival.llrs.shape[1], 2 * arrival.unit**2)
    return model, make_filter(model, arrival.received, centred)


def linear_detection(arrival: Arrival, forces_zeros: bool) -> BoundKernel:
    return bind(_detect, arrival, *mmse_filter(arrival), forces_zeros)


def soft_cancellation(arrival: Arrival, priors: Array) -> BoundKernel:
    return bind(_detect_with_priors, arrival, *mmse_filter(arrival, centred=False), priors)


@kernel
def _detect(arrival: Arrival, model: Model, linear: Filter, forces_zeros: bool) -> None:
    (length, streams, m, _), llr = arrival.llrs.shape, float_rows(arrival.llrs, EIGHT)
    z, p = float_rows(model.estimates, EIGHT), float_rows(linear.precisions, EIGHT)
    for draw in range(len(arrival.gains)):
        set_channel(model, arrival.gains, draw, arrival.unit, 2)
        for s in range(streams if forces_zeros else 0):
            own = energy(COMPLEX, float_rows(model.columns, EIGHT), 2 * s * streams, 2 * s + 2)
            float_rows(model.priors, EIGHT)[s] = own * _ZF_RIDGE + _LEAST_PRIOR
        invoke(linear.prepare, ())
        end = min((draw + 1) * arrival.coherence, length)
        for time in range(draw * arrival.coherence, end, TIMES_AT_ONCE):
            times = min(TIMES_AT_ONCE, end - time)
            invoke(linear.estimate, (time, times))
            for t in range(times):
                for s in range(streams):
                    i, first = 2 * (t * streams + s), ((time + t) * streams + s) * m
                    demap(arrival, (z[i], z[i + 1]), (p[s], p[s]), True, llr, first)


@kernel
def _detect_with_priors(arrival: Arrival, model: Model, linear: Filter, priors: Array) -> None:
    (length, streams, m, _), parts = arrival.llrs.shape, arrival.parts
    z, precision = float_rows(model.estimates, EIGHT), float_rows(linear.precisions, EIGHT)
    llr, prior = float_rows(arrival.llrs, EIGHT), float_rows(priors, EIGHT)
    weight, bits = float_rows(arrival.weights, EIGHT), m // parts
    for time in range(length):
        if time % arrival.coherence == 0:
            set_channel(model, arrival.gains, time // arrival.coherence, arrival.unit, 2)
        for s in range(streams):
            _expect(arrival, model, s, prior, (time * streams + s) * m)
        invoke(linear.prepare, ())
        invoke(linear.estimate, (time, 1))
        for s in range(streams):
            for part in range(parts):
                first = (time * streams + s) * m + part
                weigh_levels(arrival.levels, z[2 * s + part], precision[s], weight)
                for label in range(len(arrival.levels)):
                    weight[label] += prior_weight(label, bits, prior, first, parts)
                bit_llrs(weight, bits, True, llr, first, parts)
    for bit in range(length * streams * m):
        llr[bit] -= prior[bit]


@inline
def _expect(arrival: Arrival, model: Model, s: int, prior: Rows, first: int) -> None:
    """Give the model the mean and the variance of symbol s, from the priors of its bits."""
    weight, parts, total = float_rows(arrival.weights, EIGHT), arrival.parts, splat(0.0, EIGHT)
    for part in range(parts):
        for label in range(len(arrival.levels)):
            weight[label] = prior_weight(
                label, arrival.llrs.shape[2] // parts, prior, first + part, parts
            )
        mean, variance = moments(arrival.levels, weight)
        float_rows(model.means, EIGHT)[2 * s + part], total = mean, total + variance
    float_rows(model.priors, EIGHT)[s] = 2.0 / maximum(total, _LEAST_VARIANCE)
