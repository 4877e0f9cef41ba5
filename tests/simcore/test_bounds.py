"""The meta-converse and the RCU bound."""

import math

import numpy as np
import pytest

import simcore
from simcore.modem.bounds import meta_converse, rcu
from simcore.systems import system_of
from tests.scenarios import awgn, mimo


def least_snr(fields, fer):
    scenario = simcore.load(fields)
    return system_of(scenario).least_snr(scenario, fer)


def llrs(n, esn0, frames):
    return 4 * esn0 + math.sqrt(8 * esn0) * np.random.default_rng(1).standard_normal((frames, n))


@pytest.mark.parametrize("modulation", ["bpsk", "qpsk"])
def test_a_design_has_the_known_bounds_of_128_bits(modulation):
    fields = awgn(sweep__values=[1.5, 2.0], channel__modulation=modulation)

    designs = simcore.design(fields)["designs"]

    assert [d["meta_converse"] for d in designs] == pytest.approx([0.0203, 0.00323], rel=0.005)
    assert [d["rcu"] for d in designs] == pytest.approx([0.0355, 0.0076], rel=0.04)


def test_the_least_snr_is_that_of_the_spectre_toolbox_on_either_axis():
    code = {"code__n": 1000, "code__k": 500, "code__rate_matching": "shorten"}

    needed = [least_snr(awgn(**code), fer) for fer in (1e-3, 1e-5)]

    assert needed == pytest.approx([1.095, 1.437], abs=0.001)
    by_symbol = least_snr(awgn(**code, sweep__axis="esn0_db"), 1e-3)
    assert by_symbol == pytest.approx(needed[0] - 10 * math.log10(2))
    assert least_snr(awgn(code__k=1), 0.6) is None  # Guessing does better.


@pytest.mark.parametrize(("n", "k", "esn0"), [(2, 1, 0.5), (8, 4, 0.5), (16, 16, 2), (64, 8, 0.1)])
def test_the_meta_converse_is_the_error_of_the_best_test(n, k, esn0):
    losses = np.sort(np.logaddexp(0, -llrs(n, esn0, 60_000)).sum(axis=1))

    rejected = np.cumsum(np.exp(losses) * 2.0 ** (k - n)) > len(losses)

    assert meta_converse(n, k, esn0) == pytest.approx(rejected.mean(), rel=0.06)


@pytest.mark.parametrize("k", [1, 3, 5])
def test_the_rcu_bound_is_near_its_mean_over_every_rival(k):
    words = np.arange(2**10)[:, None] >> np.arange(10) & 1

    beaten = (llrs(10, 0.5, 10_000) @ words.T <= 0).mean(axis=1)

    assert rcu(10, k, 0.5) == pytest.approx(np.minimum((2**k - 1) * beaten, 1).mean(), rel=0.1)


@pytest.mark.parametrize(("n", "k"), [(2, 2), (32, 3), (128, 120), (1000, 1), (65536, 30000)])
def test_the_bounds_fall_with_the_snr_and_never_cross(n, k):
    snrs = 10 ** (np.array([-150, -40, -20, -6, -3.3, 0, 6, 12, 25, 150]) / 10)

    converse, achievable = (np.array([f(n, k, snr) for snr in snrs]) for f in (meta_converse, rcu))

    assert converse[0] == pytest.approx(1 - 0.5**k, abs=1e-3)
    assert ((converse >= 0) & (converse <= achievable + 1e-9) & (achievable <= 1)).all()
    assert (np.diff([converse, achievable]) < 1e-9).all()


@pytest.mark.parametrize(
    "fields",
    [
        awgn(channel__modulation="16qam"),
        awgn(channel__fading="rayleigh"),
        awgn(channel__signal="noise", code__crc="crc6"),
        mimo(),
    ],
)
def test_other_channels_have_no_bounds(fields):
    assert not {"meta_converse", "rcu", "union_bound"} & set(simcore.design(fields)["designs"][0])
    assert least_snr(fields, 1e-3) is None
