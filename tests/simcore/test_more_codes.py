"""Rate matching, Reed–Muller profiles and PAC codes."""

import numpy as np
import pytest
from scipy.stats import fisher_exact

import simcore
from simcore.codes.polar.approximations import GA, RCA, bit_channel_log_snrs
from simcore.codes.polar.construction import best_positions
from simcore.codes.polar.constructions.density_evolution_kernels import awgn_log_errors
from simcore.codes.polar.matching import make_matching
from simcore.codes.polar.profile import Profile
from simcore.codes.polar.redesign import adopt_code, make_redesign
from simcore.interface import unwatched
from simcore.kernels.binding import run
from simcore.kernels.simd.random import new_stream
from simcore.scenario.errors import ScenarioError
from simcore.systems import all_systems
from tests.codecs import draw_words, frames_of
from tests.plain.dynamic import convolution_matrix, first_that_passes, list_of_messages
from tests.plain.polar import crc_remainder, genie_llrs, transform
from tests.scenarios import awgn, eigenmode, fixed_frames, fixed_gains, mimo, osd

PAC = {"code__construction": "rm", "code__convolution": "0o133"}
SHORTEN, PUNCTURE, AS_5G = ({"code__rate_matching": r} for r in ("shorten", "puncture", "5g"))


def scl(size, **more):
    return {"decoder__kind": "scl", "decoder__list_size": size, **more}


def built(fields):
    scenario = simcore.load(fields)
    system, x = all_systems()[scenario.system], scenario.sweep.points[0]
    design = system.build(scenario, x, unwatched)
    return scenario, design["info_set"], system.codec(scenario, design, x)


def noisy_frames(codec, sigma, seed=1):
    rng = np.random.default_rng(seed)
    messages, codewords = draw_words(codec, new_stream(rng.bytes(128)))
    llr = 2 * (1 - 2.0 * codewords + sigma * rng.normal(size=codewords.shape)) / sigma**2
    return messages, codewords, llr.astype(np.float32)


def decided(codec, llr):
    codec.llrs[:] = llr.T
    run(codec.decode, ())
    return frames_of(codec.decided & codec.layout.information, len(codec.decided))


def point_of(fields):
    return simcore.run(fields)["points"][0]


def plain_pac(scenario, info_set, llr):
    """The matrix from v to u, the bits that are sent, and the decision for one frame's `llr`."""
    n, length, decoder, crc = (
        len(llr),
        scenario.mother_length,
        scenario.decoder,
        scenario.family.check,
    )
    cut = scenario.code.rate_matching
    sent = np.arange(length - n, length) if cut == "puncture" else np.arange(n)
    matrix = convolution_matrix("1011011", length, range(n, length) if cut == "shorten" else ())
    whole = np.full(length, 1e9 * (cut == "shorten"))
    whole[sent] = llr

    def passes(v):
        payload, check = np.split(v[info_set], [scenario.code.k])
        return np.array_equal(crc_remainder(payload, *crc), check)

    free, exact = np.isin(np.arange(length), info_set), decoder.check_node == "exact"
    for size in scenario.chosen_decoder.list_sizes:
        found = list_of_messages(whole, matrix, free, size, exact)
        if passes(best := first_that_passes(found, passes, decoder.crc_tries)):
            break
    return matrix, sent, best, size


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"decoder__check_node": "exact", "code__k": 30, "code__construction": "pw"},
        scl(4),
        scl(8, code__crc="crc6", decoder__check_node="exact", code__n=16, code__k=5),
        scl(8, code__crc="crc6", decoder__crc_tries=2, code__n=100, code__k=50, **SHORTEN),
        {"code__n": 100, "code__k": 40, "code__construction": "ga", **PUNCTURE},
        {"decoder__kind": "adaptive-scl", "code__crc": "crc6", "code__n": 64, "code__k": 30},
        pytest.param(scl(32), marks=pytest.mark.slow),
    ],
)
def test_a_pac_code_is_encoded_and_decoded_as_bit_by_bit(changes):
    scenario, info_set, codec = built(awgn(**PAC | changes))
    messages, codewords, llr = noisy_frames(codec, 0.9)

    found, length = decided(codec, llr), scenario.mother_length

    for frame in range(8):
        matrix, sent, best, size = plain_pac(scenario, info_set, llr[frame])
        whole = transform(messages[frame, :length] @ matrix % 2)
        assert np.array_equal(codewords[frame], whole[sent])
        assert np.array_equal(found[frame, :length], best)
        assert codec.extras.work is None or codec.extras.work[frame] == size


@pytest.mark.parametrize("seed", range(12))
def test_any_convolution_on_any_positions_is_decoded_as_bit_by_bit(seed):
    rng, size = np.random.default_rng(seed), (1, 1, 4)[seed % 3]
    digits = "1" + "".join(map(str, rng.integers(2, size=rng.choice([1, 9, 31]))))
    free = rng.random(128 >> seed % 6).repeat(1 << seed % 6) < 0.5  # In runs of 1 to 32.
    free[[3, 127]] = True
    info_set = np.flatnonzero(free).tolist()
    code = {"code__construction": "explicit", "code__info_set": info_set, "code__k": len(info_set)}
    *_, codec = built(awgn(code__convolution=digits, **code, **scl(size)))
    *_, llr = noisy_frames(codec, 0.5, seed)

    best, *_ = list_of_messages(llr[seed % 8], convolution_matrix(digits, 128), free, size)

    assert np.array_equal(decided(codec, llr)[seed % 8], best)


@pytest.mark.parametrize("cut", [SHORTEN, PUNCTURE, AS_5G])
def test_osd_and_a_full_list_agree_on_a_rate_matched_pac_code(cut):
    code = PAC | cut | {"code__n": 21, "code__k": 3}
    by_list, by_osd = (built(awgn(**code | decoder))[2] for decoder in (scl(8), osd(3)))
    *_, llr = noisy_frames(by_list, 2.5)

    assert np.array_equal(decided(by_list, llr), decided(by_osd, llr))


def test_both_spellings_of_a_convolution_are_one_code():
    octal, binary = (
        point_of(awgn(**PAC | {"code__convolution": text}, **fixed_frames(200)))
        for text in ("0o133", "1011011")
    )

    assert octal["bit_errors"] == binary["bit_errors"] > 0


def test_rm_at_a_reed_muller_size_is_that_code():
    _, info_set, _ = built(awgn(code__construction="rm"))

    assert info_set == [i for i in range(128) if i.bit_count() >= 4]


@pytest.mark.parametrize("rule", ["shorten", "puncture", "5g"])
@pytest.mark.parametrize("systematic", [False, True])
@pytest.mark.parametrize("n", [3, 45, 70, 100])
def test_a_rate_matched_code_is_decoded_without_noise(rule, systematic, n):
    changes = {"code__n": n, "code__k": n // 3, "code__systematic": systematic}
    *_, codec = built(awgn(code__rate_matching=rule, decoder__check_node="exact", **changes))
    messages, _, llr = noisy_frames(codec, 0.01)

    assert np.array_equal(decided(codec, llr), messages)


@pytest.mark.parametrize("rule", ["shorten", "puncture"])
def test_constructions_start_each_bit_from_its_own_snr(rule):
    matching, rng = make_matching(rule, 12, 6), np.random.default_rng(1)
    snrs = np.repeat([0.9, 0.2, 0.5], 4)
    llr = np.full((100_000, 16), 1e3 * (rule == "shorten"))
    llr[:, matching.sent] = rng.normal(4 * snrs, np.sqrt(8 * snrs), (len(llr), 12))
    beliefs = genie_llrs(llr, np.zeros(llr.shape, np.uint8), exact=True)
    simulated = (1 - np.sign(beliefs)).mean(axis=0) / 2

    profile = matching.profile(Profile(12, snrs[::4]))

    assert np.exp(awgn_log_errors(profile, unwatched)) == pytest.approx(simulated, abs=0.006)
    for rule in (GA, RCA):
        merits = np.where(matching.frozen, -np.inf, bit_channel_log_snrs(rule, profile))
        assert best_positions(merits, 4) == best_positions(-simulated - matching.frozen, 4)


@pytest.mark.parametrize("cut", [SHORTEN, PUNCTURE, AS_5G])
def test_monte_carlo_ranks_a_rate_matched_code_as_density_evolution_does(cut):
    code = cut | {"code__n": 44, "code__k": 20, "decoder__check_node": "exact"}
    sets = [
        set(built(awgn(code__construction=name, **code))[1])
        for name in ("monte-carlo", "density-evolution")
    ]

    assert len(sets[0] - sets[1]) <= 1


@pytest.mark.parametrize("cut", [SHORTEN, PUNCTURE, AS_5G])
def test_each_frame_gets_the_rate_matched_pac_code_of_its_own_gains(cut):
    code = PAC | cut | {"code__construction": "rca", "code__crc": "crc6", "code__k": 20}
    shape = {"channel__streams": 3, "code__time_length": 15, "code__mapping": "time-major"}
    scenario, _, codec = built(eigenmode(code__design="instantaneous", **code, **shape, **scl(4)))
    matching, rng = scenario.family.matching(scenario.sizes), np.random.default_rng(2)
    redesign = make_redesign(
        RCA, Profile(45, np.ones(3), True), matching, 20, scenario.family.check
    )
    redesign.streams.snrs[:] = snrs = rng.exponential(1, (3, 8))

    adopt_code(redesign, codec.layout)
    *_, llr = noisy_frames(codec, 0.85)
    found = decided(codec, llr)

    for frame, free in enumerate(frames_of(codec.layout.information, 64)):
        merits = bit_channel_log_snrs(RCA, matching.profile(Profile(45, snrs[:, frame], True)))
        info_set = best_positions(np.where(matching.frozen, -np.inf, merits), 26)
        assert np.flatnonzero(free).tolist() == info_set
        fixed = code | {"code__construction": "explicit", "code__info_set": info_set}
        *_, alone = built(awgn(code__n=45, **fixed, **scl(4)))
        assert np.array_equal(decided(alone, llr)[frame], found[frame])


def test_equal_eigenmodes_of_any_shape_are_the_awgn_channel():
    code = SHORTEN | {"code__k": 30, "sweep__axis": "ebn0_db", "sweep__values": [1.0]}
    code |= fixed_frames(4000)
    modes = point_of(eigenmode(code__time_length=20, **fixed_gains(1, 1, 1), **code))
    single = point_of(awgn(code__n=60, **code))

    table = [[p["frame_errors"], p["frames"] - p["frame_errors"]] for p in (modes, single)]
    assert fisher_exact(table).pvalue > 1e-3


@pytest.mark.parametrize(
    ("changes", "ebn0_db", "frames"),
    [
        (SHORTEN | {"code__n": 160, "code__k": 80}, 1.5, 1769),
        (PUNCTURE | {"code__n": 200, "code__k": 60}, 1.0, 2359),
        pytest.param(PAC | scl(32, code__crc=None), 1.5, 8508, marks=pytest.mark.slow),
    ],
)
def test_error_rates_are_those_of_a_plain_implementation(changes, ebn0_db, frames):
    code = {"code__construction": "5g", "code__crc": "crc11", **scl(8)} | changes

    point = point_of(awgn(sweep__values=[ebn0_db], **code, **fixed_frames(10_000)))

    errors = point["frame_errors"]
    assert fisher_exact([[errors, 10_000 - errors], [500, frames - 500]]).pvalue > 1e-3


def test_a_mask_counts_the_positions_before_rate_matching():
    fields = awgn(code__n=6, code__k=2, code__construction="explicit", **SHORTEN)
    fields["code"]["info_set"] = "0001 0100"

    assert simcore.load(fields).code.info_set == [3, 5]


@pytest.mark.parametrize(
    ("fields", "field", "words"),
    [
        (awgn(code__n=100), "code.n", "set code.rate_matching"),
        (mimo(channel__streams=3), "channel.streams", "set code.rate_matching"),
        (awgn(code__n=9000, **AS_5G), "code.rate_matching", "up to 8,192"),
        (awgn(code__n=3000, code__k=1025, **AS_5G), "code.k", "leaves 1024"),
        (awgn(code__n=1100, code__construction="5g", **SHORTEN), "code.construction", "1024"),
        (
            awgn(
                code__n=6, code__k=1, code__construction="explicit", code__info_set=[7], **SHORTEN
            ),
            "code.info_set",
            "rate matching freezes it",
        ),
        (awgn(code__convolution="0101"), "code.convolution", "must be 1"),
        (awgn(code__convolution="0o0"), "code.convolution", "must be 1"),
        (awgn(code__convolution=133), "code.convolution", "as text"),
        (awgn(code__convolution="133"), "code.convolution", "0o133"),
        (awgn(code__convolution="1" * 33), "code.convolution", "limit is 32"),
        (awgn(code__systematic=True, **PAC), "code.convolution", "not systematic"),
        (awgn(estimator="importance-sampling", **PAC), "estimator", "a PAC code"),
        (awgn(estimator="importance-sampling", **SHORTEN), "estimator", "rate matching"),
        (awgn(**scl(8, decoder__crc_tries=2)), "decoder.crc_tries", "only with a CRC"),
    ],
)
def test_what_cannot_work_is_refused_by_field(fields, field, words):
    with pytest.raises(ScenarioError) as refusal:
        simcore.load(fields)

    assert words in dict(refusal.value.problems)[field]
