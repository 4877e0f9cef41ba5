"""The LDPC code of 5G NR."""

import hashlib
import re

import numpy as np
import pytest
from scipy.stats import fisher_exact

import simcore
from simcore.codes.ldpc.code import Lifting, is_decodable
from simcore.codes.ldpc.decoder import LdpcBp
from simcore.codes.ldpc.family import NrLdpc
from simcore.codes.parts import Sizes
from tests.codecs import decided_codewords
from tests.plain.ldpc import PlainLdpc
from tests.plain.osd import osd as plain_osd
from tests.plain.polar_awgn import bpsk_llrs
from tests.scenarios import awgn, eigenmode, fixed_frames, mimo, osd
from tests.simcore.agreement import LEVEL, assert_agrees_with_plain, only_point
from tests.soft import assert_frames_are_independent, encoded, outputs, random_payloads

LDPC = {"code__family": "nr-ldpc"}
RULES, SCHEDULES = ["min-sum", "exact"], ["layered", "flooding"]


def codecs(n, k, **changes):
    scenario = simcore.load(awgn(code__n=n, code__k=k, **LDPC, **changes))
    fast = scenario.family.codec(scenario.sizes, {}, scenario.chosen_decoder)
    return fast, PlainLdpc(scenario.code, scenario.decoder, n)


def noisy(codec, ebn0, frames=24):
    payloads, esn0 = random_payloads(frames, codec.k), ebn0 * codec.k / codec.n
    return payloads, bpsk_llrs(encoded(codec, payloads), esn0, np.random.default_rng(2))


# Of the words that Sionna 2.2.0 makes from the same payloads. Each set of shifts is in both graphs.
DIGESTS = {
    (67, 15): "c392f608",
    (597, 156): "038f0c0d",
    (818, 172): "d2e3628d",
    (897, 640): "d06ef841",
    (1449, 417): "237ca332",
    (1518, 344): "c923a296",
    (6062, 1340): "03f4f48a",
    (7010, 4294): "e37099df",
    (8914, 4801): "eaa9a52e",
    (11086, 4056): "2172bc60",
    (11655, 2984): "1c386a13",
    (11916, 2525): "997a5f9c",
    (11996, 5481): "c357256f",
    (12418, 7504): "26d56b1d",
    (13893, 6459): "81935cb0",
    (16802, 5839): "5a4dfd46",
}


@pytest.mark.parametrize(("n", "k"), DIGESTS)
def test_the_encoder_gives_the_bits_that_sionna_gives(n, k):
    payloads = np.arange(8 * k).reshape(8, k) ** 2 % 1009 % 2

    words = encoded(codecs(n, k)[0], payloads)

    assert hashlib.sha256(words.tobytes()).hexdigest()[:8] == DIGESTS[n, k]


@pytest.mark.parametrize(
    ("n", "k", "crc"),
    [
        (9, 1, "none"),
        (700, 20, "crc16"),
        (300, 190, "crc6"),
        (420, 293, "crc24a"),
        (600, 550, "none"),
    ],
)
def test_the_encoder_sends_the_word_that_meets_every_check(n, k, crc):
    (fast, plain), payloads = codecs(n, k, code__crc=crc), random_payloads(8, k)

    word = plain.whole_word(payloads)

    assert not any((word[:, bits].sum(axis=1) % 2).any() for bits in plain.rows)
    assert (encoded(fast, payloads) == word[:, plain.sent]).all()


@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize("schedule", SCHEDULES)
@pytest.mark.parametrize(
    ("n", "k", "crc", "ebn0"),
    [(125, 50, "crc11", 2.2), (420, 20, "none", 1.5), (370, 300, "none", 2.6)],
)
def test_soft_output_and_work_are_those_of_the_plain_decoder(n, k, crc, ebn0, schedule, rule):
    decoder = {"decoder__iterations": 7, "decoder__schedule": schedule, "decoder__check_node": rule}
    fast, plain = codecs(n, k, code__crc=crc, **decoder)
    _, llr = noisy(fast, ebn0, 16)

    found = outputs(fast, llr)

    soft, work = plain.outputs(llr)
    assert len(set(work)) > 1
    assert (found.work == work).all()
    assert (found.payloads == (soft[:, :k] < 0)).all()
    assert found.soft == pytest.approx(soft[:, plain.sent], rel=1e-3, abs=2e-3)


@pytest.mark.parametrize("gain", [0.2, 30, 1e6])
def test_the_exact_rule_is_precise_for_small_and_for_large_llrs(gain):
    fast, plain = codecs(120, 50, decoder__check_node="exact", decoder__iterations=2)
    llr = gain * noisy(fast, 2.0, 8)[1]

    expected = plain.outputs(llr)[0][:, plain.sent]

    assert outputs(fast, llr).soft == pytest.approx(expected, rel=1e-4, abs=2e-5 * gain)


@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize("schedule", SCHEDULES)
def test_a_frame_that_stops_early_is_not_changed_by_those_that_go_on(schedule, rule):
    fast, _ = codecs(150, 70, decoder__schedule=schedule, decoder__check_node=rule)

    assert_frames_are_independent(fast, noisy(fast, 1.6, 48)[1])


@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize("schedule", SCHEDULES)
@pytest.mark.parametrize(("n", "k"), [(100, 1), (60, 20), (500, 440)])
def test_the_soft_output_is_finite_at_extreme_snrs(n, k, schedule, rule):
    decoder = {"decoder__schedule": schedule, "decoder__check_node": rule}
    fast, _ = codecs(n, k, decoder__iterations=100, **decoder)
    (payloads, strong), weak = noisy(fast, 1e10, 8), noisy(fast, 1e-10, 8)[1]

    found = outputs(fast, np.vstack([strong, weak, 1e35 * weak]))

    assert np.isfinite(found.soft).all()
    assert (found.payloads[:8] == payloads).all()


def test_the_error_rate_agrees_with_sionna_s():
    decoder = {"decoder__schedule": "flooding", "decoder__check_node": "exact"}
    sweep = {"sweep__values": [1.5], **fixed_frames(3500)}

    point = only_point(awgn(code__n=512, code__k=256, **LDPC, **decoder, **sweep))

    assert fisher_exact([[e, 3500 - e] for e in (516, point["frame_errors"])]).pvalue > LEVEL
    assert 5 < point["mean_work"] < 20


def test_osd_decides_as_the_plain_one_and_its_words_pass_the_crc():
    fields = {"code__crc": "crc6", **osd(1)}
    fast, plain = codecs(48, 12, **fields)
    _, llr = noisy(fast, 1.0)

    basis = plain.encode(np.eye(12, dtype=np.uint8))
    assert (decided_codewords(fast, llr) == [plain_osd(frame, basis, 1) for frame in llr]).all()
    point = only_point(awgn(code__n=48, code__k=12, sweep__values=[0], **LDPC, **fields))
    assert point["undetected_errors"] == point["frame_errors"] > 0


ODD_GRID = {"channel__streams": 3, "code__time_length": 27, "code__k": 30, "code__crc": "crc6"}


@pytest.mark.slow
@pytest.mark.parametrize(
    "fields",
    [
        awgn(code__n=101, code__k=40, channel__modulation="16qam", sweep__values=[4], **LDPC),
        mimo(sweep__values=[-4], **ODD_GRID, **LDPC),
        eigenmode(sweep__values=[-4.5], **ODD_GRID, **LDPC),
    ],
    ids=lambda fields: fields["system"],
)
def test_every_system_agrees_with_its_plain_chain(fields):
    assert_agrees_with_plain(fields | {"decoder": {"iterations": 4}}, 600)


def test_its_decoder_is_layered_min_sum_unless_another_is_chosen():
    usual, exact = (
        simcore.load(awgn(decoder__check_node=rule, **LDPC)) for rule in (None, "exact")
    )

    shared = {"kind": "bp", "iterations": 20, "schedule": "layered"}
    assert usual.to_dict()["decoder"] == shared | {"check_node": "min-sum", "scale": 0.75}
    assert exact.to_dict()["decoder"] == shared | {"check_node": "exact"}


@pytest.mark.parametrize(
    ("changes", "field", "reason"),
    [
        ({"code__n": 12000, "code__k": 8440, "code__crc": "crc16"}, "code.k", "from 1 to 8432"),
        ({"code__n": 16000, "code__k": 4000}, "code.k", "1 to 3840, or an n of at most 15999"),
        ({"code__n": 8000, "code__k": 3824, "code__crc": "crc24a"}, "code.k", "at most 5707"),
        ({"code__k": 200}, "code.k", "an n of at least"),
        ({"decoder__kind": "scl"}, "decoder.kind", "Use bp or osd"),
        ({"decoder__check_node": "exact", "decoder__scale": 0.8}, "decoder.scale", "min-sum"),
        ({"code__n": 300, **osd(1)}, "decoder.kind", "osd reaches n = 256"),
        ({"code__systematic": True}, "code.systematic", "only with code.family = polar"),
        ({"estimator": "importance-sampling"}, "estimator", "the decoder bp"),
    ],
)
def test_what_cannot_work_is_refused_with_the_way_out(changes, field, reason):
    with pytest.raises(simcore.ScenarioError) as refused:
        simcore.load(awgn(**LDPC, **changes))

    assert [(name, reason in text) for name, text in refused.value.problems] == [(field, True)]


@pytest.mark.parametrize(("graph", "k"), [(2, 20), (2, 292), (1, 400), (1, 8448)])
def test_the_shortest_length_that_is_offered_is_the_first_that_decodes_without_noise(graph, k):
    (problem,) = NrLdpc().problems(Sizes(k - 1, k))
    shortest, payloads = (
        int(re.findall(r"at least (\d+)", problem.message)[0]),
        random_payloads(8, k),
    )

    for n in (shortest - 1, shortest):
        codec = NrLdpc().codec(Sizes(n, k), {}, LdpcBp(iterations=100, scale=1))
        found = outputs(codec, 9.0 - 18.0 * encoded(codec, payloads)).payloads
        assert (found == payloads).all() == is_decodable(Lifting(graph, k), n) == (n == shortest)
