"""SC-flip, ensembles, Fano and fixed point, beside their plain twins."""

import itertools

import numpy as np
import pytest

import simcore
from simcore.codes.polar.approximations import GA, bit_channel_log_snrs
from simcore.codes.polar.automorphisms import automorphisms, has_diversity
from simcore.codes.polar.profile import Profile
from tests.codecs import CodeTable, DecoderTable
from tests.plain import searches
from tests.plain.fixed_point import integer_list, quantised
from tests.plain.polar import PlainCodec, decode_sc, transform
from tests.plain.polar_awgn import bpsk_llrs

PAC = {"construction": "rm", "convolution": "1011011"}


class Trial:
    """A codec, some noisy frames, and the code as a plain decoder is told it."""

    def __init__(self, code, decoder, esn0, frames=16, **settings):
        self.codec, rng = simcore.Codec(code, decoder, **settings), np.random.default_rng(1)
        table = CodeTable(**{name: code[name] for name in CodeTable._fields if name in code})
        self.plain = PlainCodec(table, DecoderTable(), code["n"], self.codec.info_set)
        self.taps = [int(digit) for digit in code.get("convolution", "1")]
        self.sent = rng.integers(0, 2, (frames, code["k"]), np.uint8)
        self.llr = bpsk_llrs(self.codec.encode(self.sent), esn0, rng)
        self.found = self.codec.decode_fully(self.llr)

    def message(self, u):
        v = []
        for bit in u:
            v.append((bit + sum(c * x for c, x in zip(self.taps[1:], v[::-1], strict=False))) % 2)
        return v

    def choices(self, u):
        return (0, 1) if self.plain.free[len(u)] else (self.message([*u, 0])[-1],)

    def read(self, word):
        return self.plain.read(transform(np.uint8(self.message(transform(word).tolist()))))

    def passes(self, word):
        return self.read(word)[1]

    def assert_decided(self, words):
        assert self.found.bits.tolist() == [self.read(word)[0].tolist() for word in words]

    @property
    def failures(self):
        return (self.found.bits != self.sent).any(axis=1).sum()


def fixed(size, llr_bits, internal_bits, step):
    bits = {"llr_bits": llr_bits, "internal_bits": internal_bits, "llr_step": step}
    return {"kind": "scl", "list_size": size, **bits}


def assert_integer_decisions(code, decoder, esn0, frames):
    trial = Trial(code, decoder, esn0, frames)
    integers = quantised(trial.llr, decoder["llr_step"], decoder["llr_bits"])
    sizes = decoder["list_size"], decoder["internal_bits"]
    lists = (integer_list(llr, trial.choices, *sizes) for llr in integers)
    trial.assert_decided(next(filter(trial.passes, words), words[0]) for words in lists)
    return trial


@pytest.mark.parametrize(
    "decoder",
    [
        fixed(1, 2, 2, 2.0),
        fixed(1, 3, 4, 1.0),
        fixed(1, 8, 8, 0.03),
        pytest.param(fixed(1, 9, 9, 0.01), marks=pytest.mark.slow),
        fixed(2, 3, 3, 1.0),
        fixed(8, 2, 3, 2.0),
    ],
    ids=lambda decoder: "-".join(map(str, decoder.values())),
)
@pytest.mark.parametrize("code", [{"construction": "5g", "systematic": True}, PAC])
def test_fixed_point_decides_as_the_integer_decoder(code, decoder):
    trial = assert_integer_decisions({"n": 64, "k": 30, "crc": "crc6", **code}, decoder, 0.55, 16)

    assert 0 < trial.failures < 16


@pytest.mark.filterwarnings("ignore:code.info_set")
@pytest.mark.parametrize("size", [1, 4])
@pytest.mark.parametrize("n", [2, 4, 8, 16, 32])
def test_fixed_point_takes_any_information_set(n, size):
    rng = np.random.default_rng(n)
    for k in rng.integers(1, n + 1, 4).tolist():
        info_set = sorted(rng.choice(n, k, replace=False).tolist())
        code = {"n": n, "k": k, "construction": "explicit", "info_set": info_set}
        assert_integer_decisions(code, fixed(size, 3, 3, 1.5), 1.0, 8)


def test_halves_round_away_from_zero_and_a_zero_decides_zero():
    codec = simcore.Codec({"n": 2, "k": 1, "construction": "pw"}, fixed(1, 3, 4, 0.5))
    under = np.nextafter(np.float32(0.25), 0)
    llrs = [[-0.25, 0], [-under, 0], [-0.75, 0.7], [0.25, -0.7], [-np.inf, 1.25], [-1e30, 1.2]]

    assert codec.decode(llrs).ravel().tolist() == [1, 0, 1, 0, 0, 1]


@pytest.mark.parametrize(
    ("code", "flips", "order", "rule"),
    [
        ({"construction": "5g"}, 16, 1, "min-sum"),
        ({"construction": "5g", "systematic": True}, 3, 1, "exact"),
        ({"construction": "5g", "systematic": True}, 20, 2, "min-sum"),
        ({"construction": "5g"}, 30, 3, "exact"),
        (PAC, 20, 2, "min-sum"),
    ],
)
def test_sc_flip_makes_the_tries_of_the_plain_decoder(code, flips, order, rule):
    decoder = {"kind": "sc-flip", "flips": flips, "flip_order": order, "check_node": rule}
    trial = Trial({"n": 64, "k": 20, "crc": "crc11", **code}, decoder, 0.5)

    settings = trial.choices, trial.passes, flips, order, rule == "exact"
    words, tries = zip(*(searches.sc_flip(llr, *settings) for llr in trial.llr), strict=True)

    trial.assert_decided(words)
    assert trial.found.work.tolist() == list(tries)
    assert len(set(tries)) > 2


def test_sc_flip_stops_when_every_flip_has_been_tried():
    code = {"n": 16, "k": 2, "crc": "crc6", "construction": "pw"}

    trial = Trial(code, {"kind": "sc-flip", "flips": 100}, 0.05)

    assert trial.found.work.max() == 1 + 8


@pytest.mark.parametrize(("k", "crc"), [(42, "none"), (36, "crc6")])
def test_an_ensemble_picks_the_word_of_the_plain_decoder(k, crc):
    trial = Trial({"n": 64, "k": k, "crc": crc, "construction": "rm"}, {"kind": "ensemble"}, 0.7)

    settings = trial.choices, trial.passes, automorphisms(trial.plain.free, 8), False

    trial.assert_decided(searches.ensemble(llr, *settings) for llr in trial.llr)
    assert 0 < trial.failures < 16


@pytest.mark.parametrize(
    ("n", "k", "construction", "count"),
    [(128, 64, "rm", 16), (128, 64, "5g", 9), (8, 4, "pw", 7), (256, 128, "5g", 1)],
)
def test_automorphisms_keep_the_code_and_sc_tells_them_apart(n, k, construction, count):
    free = np.isin(
        np.arange(n), simcore.Codec({"n": n, "k": k, "construction": construction}).info_set
    )
    rows = transform(np.eye(n, dtype=np.uint8)[free])
    llr = np.random.default_rng(1).normal(0.5, 1, (300, n))

    found = automorphisms(free, 16)

    assert (len(found), has_diversity(free)) == (count, count > 1)
    assert found[0].tolist() == list(range(n))
    assert not any(transform(rows[:, moved])[:, ~free].any() for moved in found)
    words = [decode_sc(llr[:, moved], free, False)[:, np.argsort(moved)] for moved in found]
    assert all((a != b).any() for a, b in itertools.combinations(words, 2))


def test_a_code_that_keeps_only_a_swap_of_two_bits_has_that_automorphism():
    free = np.isin(np.arange(8), [2, 1 + 4, 7])

    assert automorphisms(free, 8).tolist()[1:] == [[0, 4, 2, 6, 1, 5, 3, 7]]


@pytest.mark.parametrize(
    ("code", "delta", "rule"),
    [
        ({"n": 32, "k": 16, **PAC}, 2, "min-sum"),
        ({"n": 16, "k": 11, **PAC}, 0.7, "exact"),
        ({"n": 32, "k": 16, "construction": "5g", "systematic": True}, 1, "min-sum"),
        ({"n": 4, "k": 2, "construction": "5g"}, 0.1, "min-sum"),
    ],
)
def test_fano_makes_the_visits_of_the_plain_decoder(code, delta, rule):
    n, esn0 = code["n"], code["k"] / code["n"]
    decoder = {"kind": "fano", "delta": delta, "max_visits": 3 * n, "check_node": rule}
    trial = Trial(code, decoder, esn0, design_snr_db=0)
    snrs = np.exp(bit_channel_log_snrs(GA, Profile(n, np.array([esn0]))))

    settings = trial.choices, np.log2(2 / (1 + np.exp(-snrs))), delta, 3 * n, rule == "exact"
    words, visits = zip(*(searches.fano(llr, *settings) for llr in trial.llr), strict=True)

    assert trial.found.work.tolist() == list(visits)
    assert trial.found.gave_up.tolist() == [word is None for word in words]
    for bits, word in zip(trial.found.bits, words, strict=True):
        assert word is None or (bits == trial.read(word)[0]).all()
    assert len(set(visits)) > 2


def test_fano_ends_on_certain_llrs_that_spell_no_codeword():
    decoder = {"kind": "fano", "delta": 0.01, "max_visits": 1000}
    codec = simcore.Codec({"n": 32, "k": 16, **PAC}, decoder, design_snr_db=3)

    found = codec.decode_fully(np.random.default_rng(1).choice([-np.inf, np.inf], (8, 32)))

    assert 32 <= found.work.min() <= found.work.max() <= 1000


@pytest.mark.parametrize(
    "decoder",
    [
        {"kind": "sc-flip", "flip_order": 2},
        {"kind": "ensemble"},
        {"kind": "fano"},
        fixed(1, 3, 4, 1.0),
        fixed(4, 3, 4, 1.0),
    ],
    ids=lambda decoder: decoder["kind"],
)
def test_a_frame_s_result_does_not_depend_on_the_frames_beside_it(decoder):
    code = {"n": 64, "k": 36, "crc": "crc6", "construction": "rm"}
    trial = Trial(code, decoder, 0.8, 400, design_snr_db=2 if decoder["kind"] == "fano" else None)
    order = np.random.default_rng(2).permutation(400)

    shuffled = trial.codec.decode_fully(trial.llr[order])

    for before, after in zip(trial.found, shuffled, strict=True):
        assert before is None or (before[order] == after).all()
