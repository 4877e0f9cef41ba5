"""Why frames fail, and false alarms."""

import numpy as np
import pytest
from scipy.stats import binomtest

import simcore
from simcore.codes.diagnosis_kernels import diagnosed
from simcore.codes.pictures import predicted_first_errors
from simcore.codes.transceiver import make_transceiver
from simcore.engine.designs import DesignCache
from simcore.interface import Chunk
from simcore.kernels.binding import run
from simcore.kernels.simd.random import new_stream
from simcore.scenario.errors import ScenarioError
from simcore.systems import system_of
from tests.plain.polar import PlainCodec, transform
from tests.scenarios import awgn, counts, eigenmode, fixed_frames, mimo, spatial, turbo
from tests.simcore.agreement import LEVEL, only_point

LIST = {"decoder__kind": "scl", "decoder__list_size": 8}
NOISE = {"channel__signal": "noise", "code__crc": "crc6"}


def bits_of(word, n):
    return np.unpackbits(word[None, :n], axis=0, bitorder="little")


@pytest.mark.parametrize("systematic", [False, True])
@pytest.mark.parametrize("crc", ["none", "crc6"])
def test_each_frame_is_diagnosed_as_a_plain_decoder_would(systematic, crc):
    fields = awgn(code__n=32, code__k=12, code__crc=crc, code__systematic=systematic, **LIST)
    scenario, rng, frames = simcore.load(fields), np.random.default_rng(1), []
    code = DesignCache(scenario).at(2.0)
    codec = system_of(scenario).codec(scenario, code, 2.0)

    def chain(ends):
        def link(chunk):
            stream = new_stream(chunk.entropy)
            for _ in range(0, chunk.frames, 8):
                run(ends.sender, (stream, 0))
                sent = bits_of(ends.codewords[0], 32)
                ends.llrs[:] = (1.0 - 2 * sent + rng.normal(0, 1.2, sent.shape)).T
                frames.extend(zip(sent, ends.llrs.T.copy(), strict=True))
                run(ends.receiver, (0,))
            return {}

        return link

    link = diagnosed(chain, make_transceiver(codec), codec, np.arange(32), 32, systematic)
    tally = link(Chunk(403, b"seed" * 32))

    sent, llrs = (np.array(column) for column in zip(*frames[:403], strict=True))
    plain = PlainCodec(scenario.code, scenario.decoder, 32, code["info_set"])
    decided = plain.decode(llrs)
    payloads, passes = plain.read(decided)
    failed = (payloads != plain.read(sent)[0]).any(axis=1)
    likelier = (llrs * decided).sum(axis=1) <= (llrs * sent).sum(axis=1)
    first = transform(decided ^ sent)[failed].argmax(axis=1)
    assert tally["ml_errors"] == np.count_nonzero(failed & passes & likelier) > 5
    assert tally["first_errors"] == np.bincount(first, minlength=32).tolist()


@pytest.mark.parametrize(("construction", "low", "high"), [("5g", 0.93, 1), ("rm", 0.04, 0.15)])
def test_a_list_of_8_is_nearly_ml_for_the_5g_code_but_not_for_reed_muller(construction, low, high):
    code = {"code__construction": construction, "sweep__values": [2.5], "stop__frame_errors": 400}

    point = only_point(awgn(**code, **LIST, diagnose=True))

    assert low < point["ml_errors"] / point["frame_errors"] < high
    assert point["ml_rate_low"] < point["ml_errors"] / point["frames"] < point["ml_rate_high"]


@pytest.mark.parametrize(
    "fields",
    [
        awgn(code__n=100, code__k=40, code__rate_matching="puncture", code__systematic=True),
        awgn(code__construction="rm", code__convolution="0o133"),
        pytest.param(awgn(**turbo(64)), marks=pytest.mark.slow),
        pytest.param(mimo(code__scheme="1d", code__k=10), marks=pytest.mark.slow),
        pytest.param(
            eigenmode(code__design="instantaneous", sweep__values=[-6]), marks=pytest.mark.slow
        ),
        pytest.param(spatial(), marks=pytest.mark.slow),
    ],
)
def test_a_diagnosis_places_every_failed_frame_and_changes_no_count(fields):
    fields = fields | {"stop": {"max_frames": 1003}}

    plain, point = counts([only_point(fields), only_point(fields | {"diagnose": True})])

    assert {name: point[name] for name in plain} == plain
    assert point["ml_errors"] <= sum(point["first_errors"]) == point["frame_errors"] > 20


def test_a_resumed_diagnosis_equals_a_fresh_one():
    earlier, longer = (awgn(diagnose=True, **fixed_frames(frames)) for frames in (501, 2003))

    resumed = simcore.run(longer, resume=simcore.run(earlier))

    assert counts(resumed["points"]) == counts(simcore.run(longer)["points"])


def test_sc_first_goes_wrong_where_the_design_predicts():
    fields = awgn(diagnose=True, decoder__check_node="exact", stop__frame_errors=5000)
    scenario, point = simcore.load(fields), only_point(fields)
    snrs = np.exp(system_of(scenario).log_snrs(scenario, 2.0))

    predicted = predicted_first_errors(snrs, DesignCache(scenario).at(2.0)["info_set"], 1)

    assert abs(predicted - np.divide(point["first_errors"], point["frame_errors"])).sum() < 0.2


@pytest.mark.parametrize(
    ("changes", "tries"),
    [({}, 1), (LIST, 8), (LIST | {"decoder__crc_tries": 2}, 2), ({"sweep__values": [-20]}, 1)],
)
def test_noise_passes_the_crc_once_in_two_to_its_length_for_each_try(changes, tries):
    point = only_point(awgn(**NOISE, **changes, **fixed_frames(10_001)))

    assert binomtest(point["false_alarms"], 10_001, 1 - (63 / 64) ** tries).pvalue > LEVEL
    assert point["false_alarm_rate"] == point["false_alarms"] / 10_001
    assert point["ber"] is None


@pytest.mark.parametrize(
    ("fields", "field"),
    [
        (awgn(channel__signal="noise"), "channel.signal"),
        (awgn(**NOISE, stop__target_fer=1e-3), "stop.target_fer"),
        (awgn(**NOISE, stop__target_fer=1e-3, sweep__values=None), "stop.target_fer"),
        (awgn(**NOISE, diagnose=True), "diagnose"),
        (awgn(estimator="importance-sampling", diagnose=True), "diagnose"),
        (awgn(code__n=16384, diagnose=True), "diagnose"),
    ],
)
def test_what_cannot_be_counted_is_refused_by_its_field(fields, field):
    with pytest.raises(ScenarioError) as refused:
        simcore.load(fields)

    assert [problem.field for problem in refused.value.problems] == [field]
