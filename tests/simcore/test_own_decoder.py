"""A run's own frames, a decoder in NumPy, and a baseline on the same noise."""

import json
import threading
import traceback
import tracemalloc
from functools import cache

import numpy as np
import pytest
from scipy.io import loadmat
from typer.testing import CliRunner

import simcore
from simcore.cli.commands import app
from simcore.engine.designs import DesignCache
from simcore.engine.simulator import Simulator
from simcore.interface import Chunk
from simcore.kernels.seeds import entropy
from simcore.stats.agreement import agreement
from simcore.stats.paired import paired_ratio_interval
from simcore.systems.spatial_modulation import link as spatial_link
from tests.scenarios import awgn, eigenmode, lattice, mimo, spatial, stbc, turbo

ERRORS = "frame_errors", "bit_errors"
LIST = {"decoder__kind": "scl", "code__crc": "crc6"}
LINKS = {
    "list": awgn(**LIST),
    "qam": awgn(channel__modulation="16qam", channel__fading="rayleigh", sweep__values=[6]),
    "turbo": awgn(code__n=101, decoder__iterations=2, **turbo(40)),
    "shortened": awgn(
        code__n=100, code__k=50, code__rate_matching="shorten", code__systematic=True
    ),
    "2-D": mimo(),
    "1-D": mimo(code__scheme="1d", code__k=8),
    "one stream": mimo(code__scheme="1d", code__k=8, code__frame="codeword"),
    "eigenmodes": eigenmode(),
}


def built_in(llrs, codec):
    return codec.decode(llrs)


def hard(llrs, codec):
    return codec.decode(np.sign(llrs))


def point_of(fields, frames=1003, **options):
    return simcore.run(fields | {"stop": {"frame_errors": 10**9, "max_frames": frames}}, **options)[
        "points"
    ][0]


def errors(counts):
    return [counts[name] for name in ERRORS]


@pytest.mark.parametrize("fields", [*LINKS.values(), eigenmode(code__design="instantaneous")])
def test_the_frames_are_those_that_the_run_counts(fields):
    point = point_of(fields)

    drawn = simcore.frames(fields, point["x"], 1003)
    failed = simcore.frames(fields, point["x"], 1003, only_failed=True)

    wrong = (drawn.bits != drawn.decisions).reshape(1003, -1)
    assert [wrong.any(axis=1).sum(), wrong.sum()] == errors(point) != [0, 0]
    assert wrong.size == point["bits"]
    assert np.array_equal(failed.numbers, np.flatnonzero(drawn.failed))
    assert np.array_equal(failed.llrs, drawn.llrs[wrong.any(axis=1)])
    assert np.array_equal(simcore.frames(fields, point["x"], 13).llrs, drawn.llrs[:13])
    assert ((drawn.llrs < 0) == drawn.codewords).mean() > 0.65


def test_the_block_encodes_and_decodes_a_runs_frames_as_the_run_does():
    fields = awgn(code__construction="5g", **LIST)
    drawn, codec = simcore.frames(fields, 1, 500), simcore.Codec(fields["code"], fields["decoder"])

    assert np.array_equal(codec.encode(drawn.bits), drawn.codewords)
    assert np.array_equal(codec.decode(drawn.llrs), drawn.decisions)


def test_no_frames_have_the_right_shapes():
    for drawn in (simcore.frames(awgn(), 1, 0), simcore.frames(awgn(), 30, 9, only_failed=True)):
        assert (len(drawn), drawn.llrs.shape[1:], drawn.llrs.dtype) == (0, (128,), np.float32)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((lattice(), 1, 5), "system: A frame of lattice is not one codeword"),
        ((awgn(estimator="importance-sampling"), 1, 5), "estimator: Its frames have tilted"),
        ((awgn(), float("nan"), 5), "x: nan is not an SNR"),
        ((awgn(), "1", 5), "x: '1' is not an SNR"),
        ((awgn(), 1, -1), "count: -1 is not"),
        ((awgn(), 1, 2.5), "count: 2.5 is not"),
        ((awgn(), 1, 10**9), "count: At most 2,097,152 frames"),
    ],
)
def test_frames_that_cannot_be_given_are_refused(arguments, message):
    with pytest.raises(ValueError, match=message):
        simcore.frames(*arguments)


@pytest.mark.parametrize("fixed", [{}, {"decoder__llr_bits": 4, "decoder__llr_step": 0.5}])
def test_the_three_files_hold_the_same_frames(tmp_path, fixed):
    fields = awgn(code__k=61, code__construction="5g", **fixed)
    (tmp_path / "link.json").write_text(json.dumps(fields))
    for kind in ("npz", "mat", "hex"):
        arguments = [str(tmp_path / "link.json"), "--x", "-1", "-o", str(tmp_path / f"f.{kind}")]
        assert CliRunner().invoke(app, ["frames", *arguments, "--count", "9"]).exit_code == 0

    drawn, lines = simcore.frames(fields, -1, 9), (tmp_path / "f.hex").read_text().splitlines()

    for stored in (np.load(tmp_path / "f.npz"), loadmat(tmp_path / "f.mat")):
        assert np.array_equal(stored["llrs"], drawn.llrs)
        assert np.array_equal(stored["bits"], drawn.bits)
    number, bits, _, llrs, decided = lines[-1].split()
    assert (int(number, 16), f"{int(bits, 16):064b}") == (
        8,
        "".join(map(str, drawn.bits[8])) + "000",
    )
    read = np.frombuffer(bytes.fromhex(llrs), ">i2" if fixed else ">f4") * (0.5 if fixed else 1)
    again = simcore.Codec(fields["code"], fields.get("decoder")).decode(read)
    assert f"{int(decided, 16):064b}"[:61] == "".join(map(str, again))


@pytest.mark.parametrize("fields", LINKS.values(), ids=LINKS)
def test_a_function_sees_the_frames_of_a_plain_run(fields):
    plain, same = point_of(fields), point_of(fields, decoder=built_in)

    assert errors(same) == errors(same["baseline"]) == errors(plain)
    assert (same["bits"], same["ber_high"]) == (plain["bits"], plain["ber_high"])
    assert [same["baseline"][key] for key in ("only_own", "only_baseline", "ratio")] == [0, 0, 1]


def test_the_frames_that_only_one_side_fails_are_counted():
    fields = awgn(code__construction="5g", sweep__values=[1])
    drawn, codec = simcore.frames(fields, 1, 5000), simcore.Codec(fields["code"])
    own = (hard(drawn.llrs, codec) != drawn.bits).any(axis=1)

    point = point_of(fields, 5000, decoder=hard)

    baseline = point["baseline"]
    assert point["frame_errors"] == own.sum()
    assert baseline["only_own"] == (own & ~drawn.failed).sum()
    assert baseline["only_baseline"] == (drawn.failed & ~own).sum() > 0
    assert 1 < baseline["ratio_low"] < own.sum() / drawn.failed.sum() < baseline["ratio_high"]


def test_a_function_gets_large_batches_of_its_own_on_one_thread():
    batches, threads = [], set()

    def keeper(llrs, codec):
        batches.append(llrs)
        threads.add(threading.get_ident())
        return codec.decode(llrs).astype(float)

    point_of(awgn(), 20_000, decoder=keeper)

    drawn = simcore.frames(awgn(), awgn()["sweep"]["values"][0], 20_000)
    assert np.array_equal(np.vstack(batches), drawn.llrs)
    assert (len(batches) < 16, len(threads), batches[0].dtype) == (True, 1, np.float32)


def test_memory_does_not_grow_with_the_frames():
    def peak(frames):
        tracemalloc.start()
        point_of(awgn(code__n=4096, code__k=2048, sweep__values=[3]), frames, decoder=built_in)
        found = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return found

    assert peak(40_000) < 1.3 * peak(10_000)


def test_a_functions_exception_reaches_the_caller_with_its_traceback():
    def broken(llrs, codec):
        return 1 / 0

    with pytest.raises(ZeroDivisionError) as raised:
        simcore.run(awgn(), decoder=broken)

    assert traceback.extract_tb(raised.tb)[-1].name == "broken"


@pytest.mark.parametrize(
    ("function", "message"),
    [
        (lambda llrs, codec: None, "returned nothing"),
        (lambda llrs, codec: llrs < 0, r"shape \(\d+, 128\), but must have \(batch, k\)"),
        (lambda llrs, codec: codec.decode(llrs)[0], r"shape \(64,\)"),
        (lambda llrs, codec: 1 - 2.0 * codec.decode(llrs), "is -1.0. A bit must be 0 or 1"),
    ],
)
def test_what_a_function_returns_is_checked(function, message):
    with pytest.raises(ValueError, match=message):
        simcore.run(awgn(), decoder=function)


@pytest.mark.parametrize(
    ("fields", "field"),
    [
        (stbc(), "system"),
        (eigenmode(code__design="instantaneous"), "code.design"),
        (awgn(estimator="importance-sampling"), "estimator"),
        (awgn(baseline__kind="scl"), "baseline.kind"),
    ],
)
def test_a_link_that_cannot_call_a_function_says_why(fields, field):
    with pytest.raises(simcore.ScenarioError) as refused:
        simcore.run(fields, decoder=built_in)

    assert [name for name, _ in refused.value.problems] == [field]


def test_a_functions_result_is_never_taken_for_its_baselines():
    fields, deeper = awgn(**LIST), awgn(stop__frame_errors=400, **LIST)
    result = json.loads(json.dumps(simcore.run(fields, decoder=hard)))

    resumed = simcore.run(deeper, decoder=hard, resume=result)

    assert resumed["resume"] == simcore.run(deeper, decoder=hard, jobs=2)["resume"]
    assert [trace.name for trace in simcore.plot(result).data if trace.mode == "lines+markers"] == [
        "hard (128, 64), GA, CRC-6",
        "hard (128, 64), GA, CRC-6, baseline SCL-8",
    ]
    for other in (None, built_in):
        with pytest.raises(simcore.ScenarioError, match="decoder"):
            simcore.run(deeper, decoder=other, resume=result)
    with pytest.raises(simcore.ScenarioError, match="decoder"):
        simcore.run(result["scenario"])


def test_a_function_can_find_its_own_snr():
    fields = awgn(stop__target_fer=0.05) | {"sweep": {"axis": "ebn0_db"}}

    assert simcore.run(fields, decoder=built_in)["required"] == simcore.run(fields)["required"]


@pytest.mark.parametrize(
    "fields",
    [
        awgn(code__crc="crc6"),
        mimo(code__scheme="1d", code__k=8),
        eigenmode(code__design="instantaneous", sweep__values=[-4]),
        *(pytest.param(each(), marks=pytest.mark.slow) for each in (spatial, lattice, stbc)),
    ],
    ids=lambda fields: fields["system"],
)
def test_a_baseline_sees_the_frames_of_a_plain_run_of_the_decoder(fields):
    def run(decoder, baseline=None):
        return point_of(fields | {"decoder": decoder, "baseline": baseline})

    sc, listed = {"kind": "sc"}, {"kind": "scl", "list_size": 4}
    pair, twins = run(listed, sc), run(listed, listed)

    assert errors(pair) == errors(run(listed)) == errors(twins["baseline"])
    assert twins["baseline"]["only_own"] == twins["baseline"]["only_baseline"] == 0
    # On other noise, most of the list's failures would be its alone.
    assert pair["baseline"]["only_own"] < 0.25 * pair["frame_errors"]
    assert pair["baseline"]["frame_errors"] >= pair["frame_errors"] > 20


@pytest.mark.slow
@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"channel__users": 2, "detector__kind": "mmse", "sweep__values": [-1]},
        {"code__time_length": 12, "code__rate_matching": "puncture", "code__convolution": "1011"},
    ],
    ids=["plain", "two users", "punctured PAC"],
)
@pytest.mark.parametrize("kinds", [("two-stage", "scl"), ("scl", "two-stage")], ids="-beside-".join)
def test_a_baseline_sends_the_same_2d_frames_whether_it_decodes_rows_or_the_whole(
    monkeypatch, changes, kinds
):
    sent, make_slot = [], spatial_link.make_slot
    monkeypatch.setattr(
        spatial_link, "make_slot", lambda *given: sent.append(make_slot(*given)) or sent[-1]
    )
    scenario = simcore.load(spatial(decoder__kind=kinds[0], baseline__kind=kinds[1], **changes))
    (x,) = scenario.sweep.points
    code, chunks = DesignCache(scenario).at(x), [Chunk(2000, entropy("paired"))]

    (pair,) = Simulator(scenario, code, x)(chunks)

    assert np.array_equal(sent[0].received, sent[1].received)  # Of the last frames' last slot.
    (alone,) = Simulator(scenario.baseline_scenario(), code, x)(chunks)
    assert agreement(pair["baseline_frame_errors"], 2000, alone["frame_errors"], 2000) > 1e-4
    assert 0 < alone["frame_errors"] < 1800


@pytest.mark.parametrize(
    ("fields", "filled"),
    [
        (awgn(baseline__kind="SCL"), {"kind": "scl", "list_size": 8}),
        (awgn(baseline__check_node="exact"), {"kind": "sc", "check_node": "exact"}),
        (awgn(baseline__iterations=2, **turbo(40)), {"kind": "turbo", "iterations": 2}),
        (awgn(baseline__llr_bits=5, baseline__llr_step=1), {"kind": "sc", "llr_bits": 5}),
        (awgn(baseline__kind="scan"), {"kind": "scan", "iterations": 1}),
    ],
)
def test_a_baseline_has_the_defaults_of_a_decoder(fields, filled):
    tables = simcore.load(fields).to_dict()

    assert tables["baseline"].items() >= filled.items()
    assert simcore.load(tables).to_dict() == tables
    assert "baseline" not in simcore.load(fields | {"baseline": {}}).to_dict()


@pytest.mark.parametrize(
    ("fields", "field", "reason"),
    [
        (awgn(baseline__list_size=4), "baseline.list_size", "only with baseline.kind = scl"),
        (awgn(baseline__kind="scl", baseline__list_size=3), "baseline.list_size", "power of two"),
        (awgn(baseline__kind="adaptive-scl"), "code.crc", "needs one"),
        (awgn(baseline__kind="turbo"), "baseline.kind", "cannot decode this code"),
        (awgn(baseline__kind="sc", **turbo(40)), "baseline.kind", "only with code.family"),
        (awgn(baseline__kind="osd"), "baseline.order", "required"),
        (awgn(baseline__kind="scl", estimator="importance-sampling"), "baseline.kind", "pair"),
    ],
)
def test_a_baseline_is_refused_by_its_own_fields(fields, field, reason):
    with pytest.raises(simcore.ScenarioError) as refused:
        simcore.load(fields)

    assert reason in dict(refused.value.problems)[field]


def test_the_paired_interval_is_the_published_one():
    # The example of Fagerland, Lydersen and Laake, Statistics in Medicine, 2014.
    assert paired_ratio_interval(1, 1, 7) == pytest.approx((0.065, 0.907), abs=1e-3)


@pytest.mark.parametrize(
    "shares",  # Of the frames that both fail, only the first fails, and only the second.
    [(90, 0, 10), (80, 10, 10), (97, 1, 2), (10, 0, 90), (0, 50, 50), (30, 65, 5), (99, 0, 1)],
)
@pytest.mark.parametrize("stop_at", [10, 100, 1000])
def test_the_paired_interval_covers_the_ratio_when_a_run_stops_on_its_errors(shares, stop_at):
    both, first, second = np.array(shares) / 100
    ratio, rng = (both + first) / (both + second), np.random.default_rng(1)
    shared = rng.binomial(stop_at, both / (both + first), 2000)
    only_second = rng.negative_binomial(stop_at, both + first, 2000)

    limits = map(cache(paired_ratio_interval), shared, stop_at - shared, only_second)

    assert np.mean([low <= ratio <= high for low, high in limits]) > 0.93
