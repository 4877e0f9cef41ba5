import math

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.optimize import brentq

import simcore
from simcore.polar.construction import information_set
from simcore.polar.ga import ga_snrs
from simcore.polar.rca import log_reciprocal, rca_log_snrs
from simcore.polar.tables import PolarCode
from tests.scenarios import awgn, counts


def info_sets(**changes):
    return [design["info_set"] for design in simcore.design(awgn(**changes))["designs"]]


def phi(t):
    return math.exp(0.0564 * t * t - 0.4856 * t if t < 0.867861 else 0.0218 - 0.4527 * t**0.86)


def capacity(snr):
    def loss(z):
        return np.logaddexp(0, -4 * snr - math.sqrt(8 * snr) * z) * math.exp(-z * z / 2)

    return 1 - quad(loss, -12, 12)[0] / math.sqrt(2 * math.pi) / math.log(2)


def solve(function, value):
    return brentq(lambda t: function(t) - value, 1e-9, 200, xtol=1e-14)


def by_position(start, check):
    """Length 8, reading each position's bits from the most significant."""
    values = [start] * 8
    for position in range(8):
        for bit in f"{position:03b}":
            values[position] = 2 * values[position] if bit == "1" else check(values[position])
    return values


@pytest.mark.parametrize("snr", [0.3, 1.0, 2.5])
def test_ga_matches_a_numerical_inverse_of_phi(snr):
    means = by_position(4 * snr, lambda t: solve(phi, 1 - (1 - phi(t)) ** 2))

    np.testing.assert_allclose(4 * ga_snrs(8, snr), means, rtol=1e-9)


@pytest.mark.parametrize("snr", [0.4, 1.0])
def test_rca_matches_capacities_found_by_quadrature(snr):
    def reciprocal(g):
        return solve(capacity, 1 - capacity(g))

    snrs = by_position(snr, lambda g: reciprocal(2 * reciprocal(g)))

    np.testing.assert_allclose(np.exp(rca_log_snrs(8, snr)), snrs, rtol=1e-4)


def test_the_reciprocal_has_its_known_values_and_is_its_own_inverse():
    known = {0.001: 5.7591, 0.52201: 0.52201, 4: 6.6552e-3, 10: 1.1556e-5, 30: 1.4616e-14}
    wide = np.linspace(-200, 30, 500)

    found = np.exp(log_reciprocal(np.log(list(known))))

    np.testing.assert_allclose(found, list(known.values()), rtol=1e-4)
    np.testing.assert_allclose(log_reciprocal(log_reciprocal(wide)), wide, atol=1e-6)


@pytest.mark.parametrize("construction", ["ga", "rca", "pw"])
@pytest.mark.parametrize("snr", [1e-15, 1e-3, 1.0, 1e3, 1e10])
def test_the_longest_code_respects_the_partial_order_at_any_snr(construction, snr):
    chosen = information_set(PolarCode(k=20000, construction=construction), 65536, snr)

    assert len(set(chosen)) == 20000
    for bit in range(16):  # Setting a bit of a position never makes it worse.
        assert np.isin(np.array(chosen) | 1 << bit, chosen).all()


@pytest.mark.parametrize(
    ("construction", "expected"),
    [
        ("pw", [11, 13, 14, 15, 19, 21, 22, 23, 24, 25, 26, 27, 28, 29, 30, 31]),
        ("5g", [7, 11, 13, 14, 15, 19, 21, 22, 23, 25, 26, 27, 28, 29, 30, 31]),
    ],
)
def test_fixed_orders_give_their_half_rate_code_of_length_32(construction, expected):
    assert info_sets(code__n=32, code__k=16, code__construction=construction) == [expected]


def test_a_code_is_designed_at_each_point_unless_a_design_snr_is_given():
    low, high = info_sets(code__n=1024, code__k=512, sweep__values=[0, 6])

    fixed = info_sets(code__n=1024, code__k=512, sweep__values=[0, 3], code__design_snr_db=6)

    assert low != high
    assert fixed == [high, high]


def test_the_design_snr_is_on_the_axis_of_the_sweep():
    code = {"code__n": 1024, "code__k": 256}

    by_symbol = info_sets(sweep__axis="esn0_db", code__design_snr_db=-3.0206, **code)

    assert by_symbol == info_sets(code__design_snr_db=3, **code)


def test_a_design_fed_back_as_explicit_gives_the_same_counts():
    (info_set,) = info_sets(code__crc="crc6")

    explicit = awgn(code__crc="crc6", code__construction="explicit", code__info_set=info_set[::-1])

    assert len(info_set) == 70
    designed = simcore.run(awgn(code__crc="crc6"))
    assert counts(simcore.run(explicit)["points"]) == counts(designed["points"])
