"""SC-flip, ensembles, Fano and fixed point in whole links."""

import pytest
from scipy.stats import fisher_exact

import simcore
from tests.scenarios import awgn, eigenmode, fixed_frames, lattice, mimo, osd, spatial, stbc
from tests.simcore.agreement import LEVEL, only_point

FLIP, ENSEMBLE, FANO = ({"decoder__kind": kind} for kind in ("sc-flip", "ensemble", "fano"))
LIST = {"decoder__kind": "scl"}
FIXED = {"decoder__llr_bits": 6, "decoder__llr_step": 0.5}
CRC, RM = {"code__crc": "crc11"}, {"code__construction": "rm"}
HIGH_RATE = {"code__n": 1024, "code__k": 869, "code__crc": "0x93", "code__crc_bits": 8}
PER_FRAME = {"code__design": "instantaneous"}


@pytest.mark.parametrize(
    ("fields", "ebn0_db", "errors", "frames"),
    [
        (ENSEMBLE | RM, 2.0, 500, 8618),  # A plain decoder's. The others are AFF3CT's.
        (FLIP | HIGH_RATE | {"code__design_snr_db": 4.75}, 3.5, 507, 2559),
        # AFF3CT's metric is another, so ours is given 0.1 dB more.
        (FANO | RM | {"code__convolution": "0o33"}, 2.1, 107, 9177),
    ],
)
def test_the_frame_error_rate_is_that_of_the_reference(fields, ebn0_db, errors, frames):
    point = only_point(awgn(sweep__values=[ebn0_db], **fields, **fixed_frames(frames)))

    ours = point["frame_errors"]
    assert fisher_exact([[ours, frames - ours], [errors, frames - errors]]).pvalue > LEVEL


@pytest.mark.slow
@pytest.mark.parametrize(
    ("link", "decoders"),
    [
        (
            awgn(code__n=100, code__k=40, code__rate_matching="shorten", **CRC),
            [FLIP, FANO, LIST | FIXED, osd(1)],
        ),
        (
            awgn(code__n=100, code__k=30, code__rate_matching="puncture", **CRC),
            [FLIP, ENSEMBLE, FANO, LIST | FIXED, osd(1)],
        ),
        (
            awgn(code__family="nr-pucch", code__k=16, code__n=100),
            [FLIP, FANO, LIST | FIXED, osd(1)],
        ),
        (mimo(code__k=31, **RM, **CRC), [FLIP, ENSEMBLE, FANO]),
        (eigenmode(code__k=20, sweep__values=[-4], **PER_FRAME, **CRC), [FLIP, LIST | FIXED]),
    ],
    ids=["shortened", "punctured", "pucch", "mimo", "per frame"],
)
def test_each_search_beats_sc_and_fine_integers_equal_it(link, decoders):
    def errors(changes):
        decoder = {name.removeprefix("decoder__"): value for name, value in changes.items()}
        stop = {"frame_errors": 10**6, "max_frames": 400}
        return only_point(link | {"decoder": decoder, "stop": stop})["frame_errors"]

    by_sc, fine = errors({}), errors({"decoder__llr_bits": 11, "decoder__llr_step": 0.03})

    assert fine == pytest.approx(by_sc, rel=0.08)
    assert max(map(errors, decoders)) < 0.9 * by_sc


def test_a_frame_that_runs_out_of_visits_fails():
    fields = awgn(sweep__values=[3], **FANO, **RM, **fixed_frames(400))

    free = only_point(fields)
    starved = only_point(fields | {"decoder": {"kind": "fano", "max_visits": 128}})

    assert (starved["work_unit"], starved["mean_work"]) == ("visits", 128)
    assert free["mean_work"] > 128
    assert starved["frame_errors"] > 200 > 10 > free["frame_errors"]


def test_sc_flip_takes_one_try_where_sc_never_fails():
    point = only_point(awgn(sweep__values=[9], **FLIP, **CRC, **fixed_frames(100)))

    assert (point["work_unit"], point["mean_work"]) == ("tries", 1)


def test_an_ensemble_is_refused_before_a_run_starts_to_find_its_snr():
    finding = {"sweep__values": None, "stop__target_fer": 1e-3}

    scenario = simcore.load(awgn(code__n=1024, code__k=512, **ENSEMBLE, **finding))

    assert scenario.why_not_started().field == "decoder.kind"


def test_the_defaults_that_rest_on_other_fields_are_filled_in():
    fixed, fano = (simcore.load(awgn(**fields)).to_dict()["decoder"] for fields in (FIXED, FANO))

    assert (fixed["internal_bits"], fano["max_visits"]) == (8, 1_280_000)


def test_a_fixed_point_list_tests_only_its_crc_tries():
    def errors(tries):
        fields = awgn(decoder__crc_tries=tries, **LIST, **FIXED, **CRC, **fixed_frames(400))
        return only_point(fields)["frame_errors"]

    assert errors(1) > errors(2) > errors(8) == errors(None)


@pytest.mark.parametrize("scheme", ["1d", "2d", "time-only"])
@pytest.mark.parametrize("table", ["decoder", "baseline"])
def test_spatial_modulation_refuses_a_useless_ensemble_before_it_runs(scheme, table):
    short = {"channel__tx_antennas": 2, "channel__modulation": "bpsk", "code__time_length": 2}
    fields = spatial(code__scheme=scheme, **short, **{f"{table}__kind": "ensemble"})

    with pytest.raises(simcore.ScenarioError, match=rf"{table}\.kind: .* that SC absorbs"):
        simcore.load(fields)


@pytest.mark.parametrize(
    ("fields", "field", "reason"),
    [
        (awgn(**FLIP), "code.crc", "so it needs one"),
        (spatial(**FLIP), "decoder.kind", "has no CRC"),
        (awgn(code__n=256, code__k=128, code__construction="5g", **ENSEMBLE), "decoder.kind", "rm"),
        (awgn(code__n=1024, code__k=512, **ENSEMBLE), "decoder.kind", "that SC absorbs"),
        (awgn(code__convolution="0o133", **RM, **ENSEMBLE), "decoder.kind", "dynamic frozen"),
        (eigenmode(**PER_FRAME, **ENSEMBLE), "decoder.kind", "code for each frame"),
        (eigenmode(**PER_FRAME, **FANO), "decoder.kind", "code for each frame"),
        (lattice(**FANO), "decoder.kind", "takes each bit for BPSK"),
        (awgn(decoder__max_visits=127, **FANO), "decoder.max_visits", "Use 128 or more"),
        (awgn(decoder__llr_bits=6), "decoder.llr_step", "required"),
        (awgn(decoder__llr_step=0.5), "decoder.llr_step", "only with decoder.llr_bits"),
        (awgn(decoder__check_node="exact", **FIXED), "decoder.check_node", "Use min-sum"),
        (awgn(decoder__internal_bits=5, **FIXED), "decoder.internal_bits", "Use 6 or more"),
        (
            awgn(code__n=1024, decoder__internal_bits=23, **LIST, **FIXED),
            "decoder.internal_bits",
            "Use 22 or fewer",
        ),
        (stbc(**FIXED), "decoder.llr_bits", "levels"),
        (awgn(estimator="importance-sampling", **FIXED), "estimator", "fixed point"),
    ],
)
def test_a_pairing_that_cannot_work_is_refused_with_the_reason(fields, field, reason):
    with pytest.raises(simcore.ScenarioError) as refused:
        simcore.run(fields)

    assert [(name, reason in text) for name, text in refused.value.problems] == [(field, True)]
