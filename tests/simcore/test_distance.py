"""The minimum distance, and the number of codewords that have it."""

import numpy as np
import pytest
from scipy.stats import norm

import simcore
from simcore.codes.codec import generator_matrix
from simcore.codes.polar import distance_kernels
from simcore.kernels.binding import run
from simcore.kernels.sliced import new_words
from simcore.systems import system_of
from tests.scenarios import awgn, eigenmode, mimo, turbo

KEYS = "min_distance", "min_weight_count", "min_distance_at_least"


def design_of(fields):
    return simcore.design(fields)["designs"][0]


def distance(fields):
    return tuple(map(design_of(fields).get, KEYS))


def by_brute_force(fields):
    """From every sum of the words that the whole encoder sends."""
    scenario = simcore.load(fields)
    codec = system_of(scenario).codec(scenario, design_of(fields), 2.0)
    offset = new_words(codec.n)
    run(codec.encode, (new_words(len(codec.layout.payload)), offset))
    generator = generator_matrix(codec.layout, codec.encode, codec.n) ^ offset[: codec.n] & 1
    payloads = np.arange(1, 2**codec.k)[:, None] >> np.arange(codec.k) & 1
    weights = (payloads.astype(np.float32) @ generator % 2).sum(axis=1)
    return weights.min(), np.count_nonzero(weights == weights.min()), weights.min()


@pytest.mark.parametrize(
    ("code", "expected"),
    [
        ({"code__construction": "5g"}, (8, 304)),
        ({"code__construction": "rm"}, (16, 94488)),
        ({"code__construction": "rm", "code__convolution": "1"}, (16, 94488)),
        ({"code__construction": "rm", "code__convolution": "0o33"}, (16, 26392)),
        ({"code__construction": "rm", "code__convolution": "0o133"}, (16, 3120)),
    ],
)
def test_codes_of_128_bits_have_their_known_lightest_words(code, expected):
    assert distance(awgn(**code))[:2] == expected


@pytest.mark.parametrize(
    "code",
    [
        {"n": 2, "k": 1},
        {"n": 16, "k": 11},
        {"n": 256, "k": 10},
        {"n": 32, "k": 10, "crc": "crc6"},
        {"n": 256, "k": 9, "crc": "crc6", "systematic": True},
        {"n": 128, "k": 11, "convolution": "0o133", "crc": "crc6"},
        {"n": 44, "k": 11, "rate_matching": "shorten", "convolution": "0o33"},
        {"n": 44, "k": 10, "rate_matching": "puncture", "crc": "crc6"},
        {"n": 70, "k": 8, "rate_matching": "5g"},
        {"n": 60, "k": 12, "family": "nr-pucch"},
        {"n": 108, "k": 6, "family": "nr-pdcch"},
    ],
)
def test_the_distance_is_that_of_all_the_words_that_are_sent(code):
    fields = awgn(**{f"code__{name}": value for name, value in code.items()})

    assert distance(fields) == by_brute_force(fields)


@pytest.mark.parametrize("seed", range(8))
def test_any_information_set_is_counted_rightly(seed):
    info_set = np.random.default_rng(seed).choice(range(seed, 32), 9, replace=False).tolist()
    fields = awgn(code__n=32, code__k=9, code__construction="explicit", code__info_set=info_set)

    assert distance(fields) == by_brute_force(fields)


def test_a_search_that_runs_out_of_work_never_overstates_the_distance():
    generator = np.random.default_rng(1).integers(2, size=(10, 32), dtype=np.uint8)

    *cut_short, whole = (
        distance_kernels.search(generator, np.ones(32), 1, 10**power) for power in (2, 3, 4, 9)
    )

    assert whole[2]
    assert all(least <= whole[0] and not finished for least, _, finished in cut_short)


def test_a_long_code_has_a_closed_form_or_else_only_a_lower_bound():
    long = {"code__n": 65536, "code__k": 17, "code__construction": "rm"}

    assert distance(awgn(**long)) == (32768, 2**17 - 2, 32768)
    assert distance(awgn(**long, code__crc="crc6")) == (None, None, 16384)
    assert design_of(awgn(**long, code__crc="crc6"))["union_bound"] is None


@pytest.mark.parametrize("modulation", ["bpsk", "qpsk"])
def test_the_union_bound_is_the_term_of_the_lightest_words(modulation):
    design = design_of(awgn(code__construction="5g", channel__modulation=modulation))

    assert design["union_bound"] == pytest.approx(304 * norm.sf(np.sqrt(8 * 10**0.2)))


def test_only_a_polar_code_that_serves_every_frame_has_a_distance():
    alone = distance(awgn(code__n=64, code__k=32, code__construction="pw"))

    assert distance(mimo(code__construction="pw")) == alone
    assert distance(eigenmode(code__construction="pw")) == alone
    for fields in awgn(**turbo(40)), eigenmode(code__design="instantaneous"):
        assert "min_distance" not in design_of(fields)
