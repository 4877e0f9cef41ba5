"""What a curve is held against: another's counts, and the finite-length limit."""

import math

import numpy as np
import pytest
from scipy.optimize import brentq
from scipy.stats import fisher_exact

from simcore.modem.finite_length import information_moments, normal_approximation
from simcore.modem.gray import MODULATIONS
from simcore.stats.agreement import agreement


@pytest.mark.parametrize(
    "counts",
    [
        (0, 100, 0, 50),
        (3, 1000, 12, 900),
        (269, 269, 250, 300),
        (500, 10**6, 90, 150_000),
        (200_000, 10**6, 201_000, 10**6),
    ],
)
def test_the_test_of_agreement_is_fisher_s(counts):
    a, m, b, n = counts

    assert agreement(*counts) == pytest.approx(
        fisher_exact([[a, m - a], [b, n - b]]).pvalue, rel=0.01
    )


def test_the_test_of_agreement_holds_for_vast_numbers_of_frames():
    assert agreement(100, 10**15, 150, 10**15) == pytest.approx(
        agreement(100, 10**7, 150, 10**7), rel=1e-3
    )


@pytest.mark.parametrize("name", ["bpsk", "16qam"])
def test_capacity_and_dispersion_are_those_of_sampled_symbols(name):
    modulation, rng = MODULATIONS[name], np.random.default_rng(1)
    sent = rng.choice(modulation.points, 200_000)
    received = sent + rng.normal(0, 0.5, (len(sent), 2)) @ [1, 1j]  # N0 = 0.5.
    likelihoods = np.exp(-2 * abs(received[:, None] - modulation.points) ** 2)
    density = np.log2(np.exp(-2 * abs(received - sent) ** 2) / likelihoods.mean(axis=1))

    moments = np.array(information_moments(modulation, 2.0)) * modulation.parts

    assert moments == pytest.approx([density.mean(), density.var()], abs=0.015)


def test_the_limit_of_a_long_code_of_rate_one_half_is_shannon_s():
    def excess(ebn0_db):
        return (
            normal_approximation(MODULATIONS["bpsk"], 10**10, 5 * 10**9, 10 ** (ebn0_db / 10) / 2)
            - 0.1
        )

    assert math.isclose(brentq(excess, -1, 1), 0.187, abs_tol=1e-3)
