"""The polar chains of 5G NR, and its rate matching for any polar code."""

import numpy as np
import pytest
from scipy.stats import fisher_exact

import simcore
from simcore.codes.nr_polar.blocks import place
from simcore.codes.nr_polar.family import NrPdcch, NrPucch
from simcore.scenario.errors import ScenarioError
from tests.plain import nr_polar as plain
from tests.scenarios import awgn, eigenmode, fixed_frames, mimo

# From the encoders of Rob Maunder's polar-3gpp-matlab: the code, a payload and the bits sent.
VECTORS = [
    ({"family": "nr-pdcch", "n": 108, "rnti": 41337}, "10011001", 0xC91A785DFA831ECB63EA8235E4C),
    (
        {"family": "nr-pucch", "n": 216},
        "0111001110000000111",
        0x1BDB703CBC8393D65A6D34578DDCEF42697FD96FB6186ACF33B524,
    ),
]
LIST = {"kind": "scl", "list_size": 8}
PBCH = {"code__family": "nr-pbch", "code__n": 864, "code__k": 32}


def nr(channel, k, n, **changes):
    return awgn(code__family=f"nr-{channel}", code__k=k, code__n=n, **changes)


def payloads(frames, k):
    return np.random.default_rng(k).integers(0, 2, (frames, k))


@pytest.mark.parametrize(("code", "payload", "sent"), VECTORS)
def test_the_encoder_gives_the_bits_of_another_implementation(code, payload, sent):
    codeword = simcore.Codec(code | {"k": len(payload)}).encode([*map(int, payload)])

    assert int("".join(map(str, codeword)), 2) == sent


@pytest.mark.parametrize(
    ("channel", "k", "n"),
    [
        ("pbch", 32, 864),
        *(("pdcch", k, n) for k, n in [(1, 36), (11, 108), (27, 140), (60, 108), (140, 1728)]),
        *(("pucch", k, n) for k, n in [(12, 21), (19, 214), (19, 215), (14, 80), (20, 75)]),
        *(("pucch", k, n) for k, n in [(360, 1087), (361, 1089), (1012, 1023), (1013, 1036)]),
    ],
)
def test_each_chain_follows_the_standard_and_is_decoded(channel, k, n):
    codec, bits = simcore.Codec({"family": f"nr-{channel}", "k": k, "n": n}, LIST), payloads(3, k)

    codewords = codec.encode(bits)
    found = codec.decode_fully(4 - 8.0 * codewords)

    assert codewords.tolist() == [getattr(plain, channel)(row, n) for row in bits.tolist()]
    assert np.array_equal(found.bits, bits)
    assert not found.gave_up.any()


@pytest.mark.parametrize(("k", "n"), [(2, 16), (40, 100), (60, 100), (20, 300), (300, 2000)])
def test_5g_rate_matching_of_any_polar_code_has_neither_interleaver(k, n):
    code = {"k": k, "n": n, "construction": "5g", "rate_matching": "5g", "crc": "crc6"}
    (bits,) = payloads(1, k).tolist()

    expected = plain.encode_block(bits + plain.crc(bits, "crc6"), n, 10)

    assert simcore.Codec(code).encode(bits).tolist() == expected


def test_every_allowed_size_has_room_for_its_bits():
    rng = np.random.default_rng(1)
    for family in (NrPdcch(), NrPucch()):
        for k in [*family.payloads[:9], *rng.choice(family.payloads, 40).tolist()]:
            lengths = family.lengths(k)
            for n in (lengths[0], lengths[-1], int(rng.integers(lengths[0], 4 * lengths[0]))):
                for block in family.code_blocks(n, k):
                    placed = place(block)
                    assert len(placed.positions) == block.k + block.crc.bits
                    assert len(placed.parity) == block.parity_bits


def test_a_receiver_drops_another_rnti_and_the_word_of_all_zeros():
    ours, other = (
        simcore.Codec({"family": "nr-pdcch", "k": 40, "n": 216, "rnti": rnti}) for rnti in (0, 1)
    )
    (bits,) = payloads(1, 40)

    found = ours.decode_fully(4 - 8.0 * np.array([other.encode(bits), np.zeros(216)]))

    assert np.array_equal(found.bits[0], bits)
    assert found.gave_up.all()


def test_a_list_that_follows_parity_check_bits_agrees_with_osd():
    """OSD knows the code only by its generator, and tests no path against the CRC."""
    code, rng = {"family": "nr-pucch", "k": 12, "n": 32}, np.random.default_rng(1)
    by_list, by_osd = simcore.Codec(code, LIST), simcore.Codec(code, {"kind": "osd", "order": 12})
    llrs = 1 - 2.0 * by_list.encode(payloads(400, 12)) + 0.7 * rng.normal(size=(400, 32))

    found = by_list.decode_fully(llrs)

    same = (found.bits == by_osd.decode(llrs)).all(axis=1)[~found.gave_up]
    assert len(same) > 300
    assert same.mean() > 0.97


def test_soft_output_is_of_the_bits_that_are_sent():
    for code in (
        {"family": "nr-pdcch", "k": 9, "n": 108},
        {"family": "nr-pucch", "k": 361, "n": 1089},
    ):
        codec = simcore.Codec(code, {"kind": "scan"})
        codewords = codec.encode(payloads(2, code["k"]))
        llrs = 4 - 8.0 * codewords
        llrs[:, 5] *= -0.1

        assert np.array_equal(codec.decode_fully(llrs).soft < 0, codewords)


@pytest.mark.parametrize(("size", "esn0_db", "fer"), [(1, -8.1, 0.2983), (8, -9.6, 0.2859)])
def test_pbch_meets_the_published_curve(size, esn0_db, fer):
    """Of polar-3gpp-matlab, with 1,000 errors at each point."""
    sweep = {"sweep__axis": "esn0_db", "sweep__values": [esn0_db], "channel__modulation": "qpsk"}
    decoder = {"decoder__kind": "scl", "decoder__list_size": size}

    (point,) = simcore.run(awgn(**PBCH, **sweep, **decoder, **fixed_frames(4000)))["points"]

    errors = point["frame_errors"]
    assert fisher_exact([[errors, 4000 - errors], [1000, round(1000 / fer) - 1000]]).pvalue > 1e-3


def test_only_5g_lists_stop_at_eight_tries():
    standard, other = (
        simcore.load(fields).decoder.crc_tries
        for fields in (awgn(decoder=LIST, **PBCH), awgn(decoder=LIST, code__crc="crc16"))
    )

    assert (standard, other) == (8, None)


@pytest.mark.parametrize("system", [mimo, eigenmode])
def test_a_control_channel_runs_on_any_grid(system):
    fields = system(code__family="nr-pdcch", channel__streams=3, code__time_length=36)
    fields["sweep"]["values"] = [-12.0, 6.0]
    fields["stop"] = {"max_frames": 64}

    noisy, clean = simcore.run(fields)["points"]

    assert noisy["frame_errors"] > 50
    assert clean["frame_errors"] == 0


@pytest.mark.parametrize(
    ("fields", "field", "words"),
    [
        (nr("pbch", 31, 864), "code.k", "exactly 32"),
        (nr("pbch", 32, 512), "code.n", "exactly 864"),
        (nr("pdcch", 141, 432), "code.k", "from 1 to 140"),
        (nr("pdcch", 5, 35), "code.n", "from 36 to 8,192"),
        (nr("pdcch", 40, 108, code__rnti=65536), "code.rnti", "65,535"),
        (nr("pucch", 11, 108), "code.k", "from 12 to 1,706"),
        (nr("pucch", 12, 20), "code.n", "from 21 to 8,192"),
        (nr("pucch", 1013, 1035), "code.n", "from 1,036 to 16,385"),
        (nr("pucch", 40, 108, code__crc="crc6"), "code.crc", "only with"),
        (nr("pucch", 19, 108, decoder__kind="bp"), "decoder.kind", "parity-check bits"),
        (mimo(code__family="nr-pbch"), "code.time_length", "exactly 864"),
    ],
)
def test_what_the_standard_does_not_allow_is_refused_by_field(fields, field, words):
    with pytest.raises(ScenarioError) as refusal:
        simcore.load(fields)

    assert words in dict(refusal.value.problems)[field]
