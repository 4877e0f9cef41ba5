"""SCAN and BP on polar codes."""

from types import SimpleNamespace

import numpy as np
import pytest
from scipy.special import logsumexp
from scipy.stats import fisher_exact

import simcore
from simcore.codes.parts import Decoder
from simcore.codes.polar.codec import polar_codec
from simcore.registry import parts_of
from tests.codecs import CodeTable, crc_of, information_set
from tests.plain.polar_awgn import bpsk_llrs
from tests.plain.soft_polar import PlainSoftCodec
from tests.scenarios import awgn, eigenmode, fixed_frames
from tests.simcore.agreement import LEVEL, assert_agrees_with_plain, only_point
from tests.soft import assert_frames_are_independent, encoded, outputs, random_payloads

KINDS, RULES = ["scan", "bp"], ["min-sum", "exact"]
SCATTERED = sorted(np.random.default_rng(3).permutation(64)[:26].tolist())


def codecs(code, n, info_set, kind, iterations, rule="min-sum", varying=False):
    fields = {"iterations": iterations, "check_node": rule}
    settings = SimpleNamespace(kind=kind, order=None, **fields)
    decoder = parts_of(Decoder)[kind](**fields)
    fast = polar_codec(n, info_set, decoder, crc_of(code), code.systematic, varying)
    return fast, PlainSoftCodec(code, settings, n, info_set)


def noisy(codec, esn0, frames=48):
    payloads = random_payloads(frames, codec.k)
    return payloads, bpsk_llrs(encoded(codec, payloads), esn0, np.random.default_rng(2))


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize("systematic", [False, True])
@pytest.mark.parametrize(
    ("n", "k", "crc", "iterations", "varying"),
    [
        (128, 64, "none", 1, False),
        (128, 64, "none", 4, False),
        (64, 26, "crc6", 6, False),
        (64, 26, "crc6", 3, True),
        (64, SCATTERED, "none", 3, False),
        (16, 16, "none", 2, False),
        (2, 1, "none", 2, False),
    ],
)
def test_decisions_soft_output_and_work_are_those_of_the_plain_decoder(
    n, k, crc, iterations, varying, systematic, rule, kind
):
    code = CodeTable(len(k) if k is SCATTERED else k, crc, systematic=systematic)
    info_set = k if k is SCATTERED else information_set(code, n, 0.7)
    fast, plain = codecs(code, n, info_set, kind, iterations, rule, varying)
    llr = np.round(4096 * noisy(fast, 0.7)[1]) / 4096  # So that min-sum never rounds.

    found = outputs(fast, llr)

    words, soft, work = plain.outputs(llr)
    assert (found.payloads == plain.read(words)[0]).all()
    assert np.minimum(found.soft, 1e20) == pytest.approx(np.minimum(soft, 1e20), rel=1e-4, abs=1e-3)
    assert (found.work == work).all()


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("info_set", [[7], [1, 2, 3, 4, 5, 6, 7]], ids=["repetition", "parity"])
def test_where_the_graph_is_a_tree_the_soft_output_is_the_true_posterior(info_set, kind):
    fast, plain = codecs(CodeTable(len(info_set)), 8, info_set, kind, 3, "exact")
    _, llr = noisy(fast, 0.5, 8)
    words = plain.encode(np.array([*np.ndindex((2,) * fast.k)], np.uint8))

    weights = -(llr @ words.T)[:, :, None]

    true = logsumexp(weights, axis=1, b=1 - words) - logsumexp(weights, axis=1, b=words)
    assert outputs(fast, llr).soft == pytest.approx(true, abs=1e-4)


@pytest.mark.parametrize("systematic", [False, True])
def test_a_frame_that_stops_early_is_not_changed_by_those_that_go_on(systematic):
    code = CodeTable(53, "crc11", systematic=systematic)
    fast, _ = codecs(code, 128, information_set(code, 128, 0.8), "bp", 20)
    _, llr = noisy(fast, 0.8)

    assert len(set(outputs(fast, llr).work)) > 4
    assert_frames_are_independent(fast, llr)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("rule", RULES)
def test_the_soft_output_is_finite_at_extreme_snrs(rule, kind):
    fast, _ = codecs(CodeTable(26), 64, SCATTERED, kind, 100, rule)
    payloads, strong = noisy(fast, 1e10, 8)

    found = outputs(fast, np.vstack([strong, noisy(fast, 1e-10, 8)[1]]))

    assert np.isfinite(found.soft).all()
    assert (found.payloads[:8] == payloads).all()


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("systematic", [False, True])
@pytest.mark.parametrize(("rule", "sent"), [("shorten", slice(0, 44)), ("puncture", slice(20, 64))])
def test_soft_output_comes_through_rate_matching(rule, sent, systematic, kind):
    code = CodeTable(16, "crc6", systematic=systematic)
    table = {"n": 44, "construction": "pw", "rate_matching": rule} | code._asdict()
    codec = simcore.Codec(table, {"kind": kind, "iterations": 3, "check_node": "exact"})
    _, plain = codecs(code, 64, codec.info_set, kind, 3, "exact")
    llr = np.full((20, 64), 1e9 if rule == "shorten" else 0)
    llr[:, sent] = bpsk_llrs(codec.encode(random_payloads(20, 16)), 0.6, np.random.default_rng(2))

    found = codec.decode_fully(llr[:, sent])

    words, soft, work = plain.outputs(llr)
    assert (found.bits == plain.read(words)[0]).all()
    assert found.soft == pytest.approx(soft[:, sent], rel=1e-4, abs=1e-3)
    assert (found.work == work).all()


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize(("family", "n", "k"), [("nr-pdcch", 216, 40), ("nr-pucch", 1201, 401)])
def test_the_soft_output_of_a_5g_chain_mends_the_bits_that_were_sent(family, n, k, kind):
    codec = simcore.Codec({"family": family, "n": n, "k": k}, {"kind": kind, "iterations": 8})
    sent = codec.encode(random_payloads(8, k))
    llr = bpsk_llrs(sent, 1.5, np.random.default_rng(2))

    assert ((llr < 0) != sent).any(axis=1).all()
    assert ((codec.decode_fully(llr).soft < 0) == sent).all()


@pytest.mark.slow
@pytest.mark.parametrize("kind", KINDS)
def test_a_code_for_each_frame_agrees_with_the_plain_chain(kind):
    code = {"code__design": "instantaneous", "code__crc": "crc6", "sweep__values": [-2.5]}

    assert_agrees_with_plain(eigenmode(decoder__kind=kind, decoder__iterations=4, **code), 500)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize(
    "code", [{"code__convolution": "0o133"}, {"code__family": "nr-pucch", "code__k": 15}]
)
def test_dynamic_frozen_bits_are_refused(code, kind):
    with pytest.raises(simcore.ScenarioError, match=f"decoder.kind: {kind} cannot follow dynamic"):
        simcore.load(awgn(decoder__kind=kind, **code))


# SCAN's counts are from aff3ct/error_rate_references, and BP's were found with Sionna 2.2.0.
LONG = {"code__n": 2048, "code__k": 1723, "code__systematic": True, "decoder__kind": "scan"}
SHORT = {"code__n": 256, "code__k": 128, "code__construction": "5g", "decoder__kind": "bp"}


@pytest.mark.parametrize(
    ("fields", "iterations", "ebn0_db", "errors", "frames"),
    [
        (LONG, 1, 3.75, 511, 5862),
        (LONG, 4, 3.75, 503, 11244),
        (SHORT | {"decoder__check_node": "exact"}, 20, 2.0, 523, 4500),
    ],
)
def test_error_rates_agree_with_other_simulators(fields, iterations, ebn0_db, errors, frames):
    sweep = {"sweep__values": [ebn0_db], **fixed_frames(frames)}

    point = only_point(awgn(decoder__iterations=iterations, **fields, **sweep))

    counts = [[wrong, frames - wrong] for wrong in (errors, point["frame_errors"])]
    assert fisher_exact(counts).pvalue > LEVEL
    assert (point["mean_work"], point["work_unit"]) == (iterations, "iterations")


@pytest.mark.parametrize(("field", "value"), [("schedule", "flooding"), ("scale", 0.9)])
def test_the_fields_of_ldpc_codes_are_refused(field, value):
    with pytest.raises(simcore.ScenarioError, match=f"decoder.{field}: .* code.family = nr-ldpc"):
        simcore.load(awgn(decoder__kind="bp", **{f"decoder__{field}": value}))
