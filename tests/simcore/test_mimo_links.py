"""QAM, the channels and the detectors of mimo-2d, and QAM over eigenmodes."""

import random

import numpy as np
import pytest
from scipy.stats import fisher_exact

import simcore
from simcore.codes.polar.capacity import capacity_odds, snr_of_mean_capacity
from simcore.modem.gray import MODULATIONS
from simcore.modem.information import bit_level_snrs, equivalent_bpsk_snr
from tests.plain.mimo_detectors import DETECTORS
from tests.plain.polar_awgn import complex_normal
from tests.scenarios import counts, eigenmode, fixed_frames, fixed_gains, mimo, turbo
from tests.simcore.agreement import LEVEL, assert_agrees_with_plain, only_point

QPSK, QAM = {"channel__modulation": "qpsk"}, {"channel__modulation": "16qam"}
SQUARE = {"channel__rx_antennas": 4}
SIC = {"code__scheme": "1d", "detector__kind": "mmse-sic"}
ROUNDS = {"detector__rounds": 3, "decoder__kind": "scan"}
IMPAIRED = {"channel__rho_tx": 0.6, "channel__rho_rx": 0.3, "channel__k_factor": 0.5}
IMPAIRED |= {"channel__csi_error": 0.03, "channel__coherence": 6}
KINDS = [*DETECTORS, "mmse-sic"]

# snr_db: (frame errors, frames), from Sionna 2.2.0's mapper, detectors and SC decoder.
SIONNA = {
    "mmse": (SQUARE | QAM | {"code__k": 128}, {16: (509, 2500), 20: (509, 7000)}),
    "ep": (
        SQUARE | QAM | {"code__k": 128, "detector__kind": "ep"},
        {14: (540, 2250), 17: (517, 6000)},
    ),
    "ml": (
        SQUARE | QPSK | {"code__k": 64, "detector__kind": "ml"},
        {5: (508, 2000), 7: (506, 7250)},
    ),
    "correlated": (
        QPSK
        | {"channel__streams": 8, "code__k": 128, "channel__rho_tx": 0.5, "channel__rho_rx": 0.7},
        {4: (503, 2500), 5.5: (504, 12750)},
    ),
    "zf": (
        QPSK
        | {"code__k": 64, "detector__kind": "zf", "channel__coherence": 4}
        | {"channel__k_factor": 2, "channel__csi_error": 0.1},
        {6: (550, 1250), 8: (512, 3000)},
    ),
}
AS_IN_SIONNA = {"code__construction": "5g", "decoder__check_node": "exact"}


def problems(fields):
    with pytest.raises(simcore.ScenarioError) as refusal:
        simcore.load(fields)
    return dict(refusal.value.problems)


def uses(modulation, streams, snr_db, count=100, rho=0.0):
    """The channel and what is received, with noise of variance 1."""
    rng = np.random.default_rng(1)
    matrix = complex_normal(rng, count, streams + 1, streams).astype(complex)
    matrix = (rho * matrix[..., :1] + (1 - rho**2) ** 0.5 * matrix) * 10 ** (snr_db / 20)
    sent = matrix @ rng.choice(MODULATIONS[modulation].points, (count, streams, 1))
    return matrix, sent[..., 0] + complex_normal(rng, count, streams + 1)


@pytest.mark.slow
@pytest.mark.parametrize("kind", DETECTORS)
def test_each_detector_matches_its_twin_from_the_lowest_snr_to_the_highest(kind):
    for name, streams in ("bpsk", 5), ("qpsk", 4), ("16qam", 3), ("64qam", 2), ("256qam", 1):
        for snr_db, rho in (-40, 0), (5, 0), (20, 0.9), (70, 0.999999), (100, 0):
            channel, received = uses(name, streams, snr_db, count=24, rho=rho)

            llrs = simcore.Detector({"kind": kind}, name).detect(received, channel, 1)

            exact = DETECTORS[kind](MODULATIONS[name], channel, received)
            np.testing.assert_allclose(llrs, exact, rtol=5e-3, atol=2e-3 * abs(exact).max())


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["mmse", "ml"])
@pytest.mark.parametrize("modulation", ["bpsk", "16qam"])
def test_priors_give_extrinsic_llrs_and_priors_of_zero_change_nothing(kind, modulation):
    (channel, received), m = uses(modulation, 3, 8), MODULATIONS[modulation].bits
    priors = np.random.default_rng(2).normal(0, 4, (len(channel), 3 * m))
    detect = simcore.Detector({"kind": kind}, modulation).detect

    exact = DETECTORS[kind](MODULATIONS[modulation], channel, received, priors)

    assert detect(received, channel, 1, priors) == pytest.approx(exact, rel=1e-3, abs=1e-3)
    unaided = pytest.approx(detect(received, channel, 1), rel=1e-4, abs=1e-4)
    assert detect(received, channel, 1, np.zeros(3 * m)) == unaided


@pytest.mark.slow
@pytest.mark.parametrize("kind", DETECTORS)
def test_a_channel_without_rank_gives_finite_llrs(kind):
    for channel in np.zeros((3, 3)), np.full((3, 3), 1e5), np.diag([1e8, 0, 1e-15]):
        llrs = simcore.Detector({"kind": kind}, "16qam").detect([1, 1e5j, 0], channel, 1)

        assert np.isfinite(llrs).all()


@pytest.mark.slow
@pytest.mark.parametrize("link", SIONNA)
def test_the_links_agree_with_sionna(link):
    fields, reference = SIONNA[link]
    fields = mimo(sweep__values=list(reference), **fields, **AS_IN_SIONNA, **fixed_frames(8000))

    for point in simcore.run(fields)["points"]:
        pairs = (point["frame_errors"], point["frames"]), reference[point["x"]]
        assert fisher_exact([[lost, sent - lost] for lost, sent in pairs]).pvalue > LEVEL


@pytest.mark.slow
def test_k_best_does_no_worse_than_sionnas_which_decides_the_weakest_stream_first():
    link = SQUARE | QAM | AS_IN_SIONNA | {"code__k": 128, "detector__kind": "k-best"}

    assert only_point(mimo(sweep__values=[14], **link, **fixed_frames(4000)))["fer"] < 562 / 2000


@pytest.mark.slow
@pytest.mark.parametrize(
    ("link", "snr_db", "changes"),
    [
        (mimo, 9, QPSK | IMPAIRED | {"code__k": 64, "sweep__axis": "ebn0_db"}),
        (mimo, 6.5, QAM | {"code__k": 128, "code__mapping": "time-major", "channel__coherence": 1}),
        (mimo, 6, QAM | {"channel__model": "equivalent-awgn", "code__k": 128}),
        (mimo, 5, QPSK | SIC | SQUARE | {"code__k": 16}),
        (mimo, 10, QAM | SIC | IMPAIRED | {"code__frame": "codeword"}),
        (mimo, 5, QPSK | SQUARE | ROUNDS | {"code__k": 64}),
        (mimo, -3, ROUNDS | {"detector__kind": "ml", "code__scheme": "1d", "code__k": 8}),
        (eigenmode, 7, QAM | {"code__k": 128, "channel__csi_error": 0.05, "channel__rho_tx": 0.3}),
        (
            eigenmode,
            2,
            QPSK | {"code__k": 64, "code__mapping": "time-major", "sweep__axis": "ebn0_db"},
        ),
    ],
)
def test_the_whole_chain_agrees_with_a_plain_one(link, snr_db, changes):
    assert_agrees_with_plain(link(sweep__values=[snr_db], **changes, **fixed_frames(8000)), 1000)


@pytest.mark.slow
def test_with_one_stream_cancellation_is_mmse():
    link = QAM | SIC | {"channel__streams": 1, "channel__coherence": 5, "code__construction": "5g"}

    first, second = (
        simcore.frames(mimo(**link | {"detector__kind": k}), 5, 8) for k in ("mmse-sic", "mmse")
    )

    np.testing.assert_array_equal(first.llrs, second.llrs)


def random_link(rng):
    """By the dice, so some must be refused."""
    kind, length = rng.choice(KINDS), rng.choice([2, 7, 14, 16])
    fields = {"detector__kind": kind, "code__time_length": length, "code__k": rng.choice([1, 2, 8])}
    fields |= {"channel__streams": (streams := rng.randint(1, 5))}
    choices = {
        "channel__rx_antennas": [streams, streams + 3],
        "channel__modulation": list(MODULATIONS),
        "channel__rho_tx": [0, 0.5, 1 - 1e-12],
        "channel__rho_rx": [0, 0.9, 1 - 1e-12],
        "channel__k_factor": [0, 0, 3, 1e6],
        "channel__csi_error": [0, 0, 0.2, 1 - 1e-9],
        "channel__coherence": [None, 1, 5, 1000],
        "code__scheme": ["1d", "2d"],
        "code__rate_matching": ["shorten", "puncture", "5g"],
        "code__construction": ["ga", "rca", "5g"],
        "decoder__kind": ["sc", "scan"],
        "detector__rounds": [None, 2] if kind in ("mmse", "ml") else [None],
        "detector__paths": [1, 3, 40] if kind == "k-best" else [None],
        "sweep__axis": ["snr_db", "ebn0_db"],
    }
    return mimo(**fields | {name: rng.choice(values) for name, values in choices.items()})


@pytest.mark.slow
def test_random_links_give_finite_llrs_at_any_snr_or_are_refused_by_field(monkeypatch):
    monkeypatch.setattr("simcore.systems.mimo_2d.system._PROBE_FRAMES", (8, 8))
    rng, ran, named = random.Random(1), 0, set()
    for fields in (random_link(rng) for _ in range(40)):
        try:
            simcore.load(fields)
        except simcore.ScenarioError as refusal:
            named |= set(dict(refusal.problems))
            continue
        ran += 1
        for snr_db in (-100, rng.uniform(-30, 60), 100):
            assert np.isfinite(simcore.frames(fields, snr_db, 8).llrs).all()
    assert ran > 15
    assert named <= {"detector.kind", "detector.rounds", "code.k"}


@pytest.mark.slow
@pytest.mark.parametrize("changes", [*({"detector__kind": k} for k in DETECTORS), SIC, ROUNDS])
def test_rounding_leaves_no_error_floor_on_a_nearly_singular_array(changes):
    link = {"channel__streams": 2, "channel__rx_antennas": 3, "channel__rho_tx": 0.99999}
    link |= QAM | {"code__k": 48, "code__construction": "5g", "sweep__values": [90, 100]}

    points = simcore.run(mimo(**link, **changes, **fixed_frames(2000)))["points"]

    assert [point["frame_errors"] for point in points] == [0, 0]


@pytest.mark.parametrize(
    ("changes", "field", "words"),
    [
        (QAM | {"channel__streams": 8, "detector__kind": "ml"}, "detector.kind", "k-best or ep"),
        (
            QAM | {"code__time_length": 4096, "detector__kind": "ml"},
            "detector.kind",
            "k-best or ep",
        ),
        ({"detector__kind": "k-best", "detector__paths": 10**400}, "detector.paths", "use ep"),
        (
            QAM | {"detector__kind": "k-best", "detector__paths": 1024, "code__time_length": 4096},
            "detector.paths",
            "use ep",
        ),
        ({"detector__kind": "ep", "channel__streams": 256}, "detector.kind", "Use mmse"),
        ({"detector__kind": "mmse-sic"}, "detector.kind", "Set code.scheme to 1d"),
        ({"detector__rounds": 2}, "detector.rounds", "sc cannot give soft output"),
        (ROUNDS | {"baseline__kind": "scl"}, "detector.rounds", "scl cannot give soft output"),
        ({"detector__kind": "ep", "detector__rounds": 2}, "detector.rounds", "mmse or ml"),
        ({"channel__modulation": "64qam"}, "channel.modulation", "set code.rate_matching"),
        ({"channel__streams": 256, "channel__coherence": 1}, "channel.coherence", "Use 4 or more"),
        (
            {"channel__model": "equivalent-awgn", "channel__k_factor": 1},
            "channel.k_factor",
            "rayleigh",
        ),
        (SIC | {"channel__streams": 8, "code__time_length": 65536}, "code.time_length", "131,072"),
    ],
)
def test_what_cannot_work_is_refused_by_field(changes, field, words):
    assert words in problems(mimo(**changes))[field]


def test_a_detector_that_needs_a_decoder_is_refused_where_it_has_none():
    for changes, field in (SIC | {"code__k": 8}, "kind"), (ROUNDS, "rounds"):
        with pytest.raises(simcore.ScenarioError, match=f"detector.{field}: A decoder in Python"):
            simcore.run(mimo(**changes), decoder=lambda llrs, codec: codec.decode(llrs))
        with pytest.raises(simcore.ScenarioError, match=f"detector.{field}: .* this block has no"):
            simcore.Detector(mimo(**changes)["detector"])


@pytest.mark.slow
@pytest.mark.parametrize("changes", [SIC | {"code__k": 16}, ROUNDS | {"code__k": 64}])
def test_frames_diagnosis_and_baseline_see_the_run_of_a_detector_that_decodes(changes):
    link = QPSK | SQUARE | changes | {"code__construction": "5g"} | fixed_frames(500)
    link |= {"decoder__kind": "scan", "sweep__values": [6]}
    alone, frames = only_point(mimo(**link)), simcore.frames(mimo(**link), 6, 500)

    watched = only_point(mimo(**link, diagnose=True, baseline__kind="scan"))

    assert 20 < alone["frame_errors"] == frames.failed.sum() == watched["frame_errors"]
    assert sum(watched["first_errors"]) == alone["frame_errors"]
    assert watched["baseline"]["only_own"] == watched["baseline"]["only_baseline"] == 0
    assert alone["mean_work"] == changes.get("detector__rounds", 1)


@pytest.mark.slow
@pytest.mark.parametrize(
    "code",
    [
        {"code__family": "nr-ldpc", "code__k": 48},
        turbo(48) | {"decoder__iterations": 4},
        {
            "code__k": 48,
            "code__rate_matching": "shorten",
            "code__systematic": True,
            "decoder__kind": "scan",
        },
    ],
)
def test_cancellation_and_rounds_gain_on_mmse_with_other_codes(code):
    link = QAM | SQUARE | code | {"code__scheme": "1d", "code__time_length": 28}
    link |= fixed_frames(600) | {"sweep__values": [16]}
    receivers = {}, {"detector__kind": "mmse-sic"}, {"detector__rounds": 3}

    plain, *better = (only_point(mimo(**link, **receiver))["fer"] for receiver in receivers)

    assert max(better) < 0.8 * plain


def test_the_bits_of_a_symbol_together_carry_what_polar_awgn_gives_them():
    for modulation in MODULATIONS.values():
        for esn0 in (1e-9, 0.3, 20.0, 3000.0):
            levels = capacity_odds(np.log(bit_level_snrs(modulation, np.array(esn0))))

            mean = equivalent_bpsk_snr(modulation, esn0, rayleigh=False)

            assert snr_of_mean_capacity(levels) == pytest.approx(mean, rel=0.01)


@pytest.mark.slow
@pytest.mark.parametrize("snr_db", [-40, 0, 12])
def test_the_measured_profile_of_one_antenna_is_that_of_rayleigh_fading(snr_db):
    link = QAM | {"channel__streams": 1, "channel__rx_antennas": 1, "sweep__values": [snr_db]}

    first, second = (simcore.design(mimo(**link, seed=seed))["designs"] for seed in (1, 2))

    exact = equivalent_bpsk_snr(MODULATIONS["16qam"], 10 ** (snr_db / 10), rayleigh=True)
    assert first[0]["design_sinr_db"] == pytest.approx(10 * np.log10(exact), abs=0.15)
    assert first == second


@pytest.mark.slow
def test_the_measured_profile_tells_streams_and_bit_levels_apart():
    link = QAM | SQUARE | {"channel__rho_tx": 0.9, "sweep__values": [20]}

    snrs = np.array(simcore.design(mimo(**link))["designs"][0]["bit_level_snr_db"])

    assert (snrs[:, :2].min(axis=1) > snrs[:, 2:].max(axis=1) + 1).all()
    assert snrs[[0, 3]].min(axis=0).mean() > snrs[[1, 2]].max(axis=0).mean() + 0.5


@pytest.mark.slow
@pytest.mark.parametrize("mapping", ["stream-major", "time-major"])
def test_a_design_that_knows_the_bit_levels_beats_one_that_does_not(mapping):
    link = {"channel__modulation": "256qam", "code__k": 256, "code__mapping": mapping}
    link |= fixed_frames(4000) | {"sweep__values": [16]}

    for system, more in (mimo, {}), (eigenmode, fixed_gains(9, 7, 5, 4)):
        blind, *knowing = (
            only_point(system(**link, **more, code__construction=name))["fer"]
            for name in ("5g", "rca", "monte-carlo")
        )
        assert max(knowing) < 0.6 * blind


@pytest.mark.slow
@pytest.mark.parametrize(
    "changes", [{}, {"code__mapping": "time-major"}, {"code__construction": "ga"}]
)
def test_on_a_hardened_channel_each_frames_qam_design_is_as_good_as_the_mean_one(changes):
    link = QAM | changes | {"channel__streams": 2, "channel__rx_antennas": 1024, "code__k": 64}
    link |= fixed_frames(8000) | {"sweep__values": [-19.5]}

    once, each = (
        only_point(eigenmode(**link, code__design=d)) for d in ("statistical", "instantaneous")
    )

    assert 0.02 < once["fer"] == pytest.approx(each["fer"], rel=0.15)


def test_fields_at_their_defaults_leave_the_papers_link_as_it_is():
    spelt = {"channel__modulation": "bpsk", "channel__coherence": 16, "detector__rounds": 1}

    assert counts([only_point(mimo(**spelt))]) == counts([only_point(mimo())])


@pytest.mark.slow
@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({"detector__kind": "mmse"}, (78, 1313)),
        ({"detector__kind": "zf"}, (159, 3706)),
        ({"detector__kind": "ml"}, (61, 897)),
        ({"detector__kind": "k-best"}, (68, 891)),
        ({"detector__kind": "ep"}, (76, 1254)),
        (SIC | {"code__k": 16}, (28, 306)),
        (ROUNDS, (66, 1220)),
    ],
)
def test_each_detector_keeps_its_counts(changes, expected):
    """A change to these must raise a results version. They are the same on every processor."""
    link = QPSK | IMPAIRED | {"code__k": 64, "sweep__values": [4]} | changes

    point = only_point(mimo(**link, **fixed_frames(200)))

    assert (point["frame_errors"], point["bit_errors"]) == expected


@pytest.mark.slow
def test_qam_over_eigenmodes_keeps_its_counts():
    link = QAM | {"code__k": 128, "channel__csi_error": 0.03, "sweep__values": [6]}

    point = only_point(eigenmode(**link, **fixed_frames(200)))

    assert (point["frame_errors"], point["bit_errors"]) == (57, 2073)
