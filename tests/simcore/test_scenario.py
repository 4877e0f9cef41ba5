import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import simcore
from simcore.scenario.fields import all_fields, flatten, nest
from simcore.systems import all_systems
from tests.scenarios import REFUSED, awgn, mimo

EXPLICIT = {"code__n": 8, "code__k": 2, "code__construction": "explicit"}
RANGE = {"sweep__values": None, "sweep__start": 0, "sweep__stop": 3}


@pytest.mark.parametrize(
    ("fields", "field", "words"),
    [
        *REFUSED,
        (awgn(code__constructon="ga"), "code.constructon", "Did you mean construction?"),
        (awgn(colour="red"), "colour", "Unknown field"),
        (mimo(code__n=64), "code.n", "Unknown field"),
        (awgn(system="polar"), "system", "Use one of: polar-awgn, mimo-2d"),
        (awgn(system=["polar-awgn"]), "system", "is not a system"),
        (awgn(sweep__axis="snr_db"), "sweep.axis", "'ebn0_db' or 'esn0_db'"),
        (awgn(decoder="scl"), "decoder", "is not a table"),
        (awgn(code__k=True), "code.k", "true is not a number"),
        (awgn(code__N=64), "code.n", "given twice"),
        (awgn(seed=2**63), "seed", "too large"),
        (awgn(seed=10**5000), "seed", "too large"),
        (awgn(name="a\0b"), "name", "control characters"),
        (awgn(name="x" * 201), "name", "200 characters"),
        (awgn(sweep__values=[]), "sweep.values", "too short"),
        (awgn(sweep__values=None), "sweep.values", "Give the points"),
        (awgn(sweep__values=[0.3, 0.1 + 0.2]), "sweep.values", "0.3 comes twice"),
        (awgn(sweep__values=[0.0, -0.0]), "sweep.values", "comes twice"),
        (awgn(sweep__step=1), "sweep.values", "not both"),
        (awgn(**RANGE), "sweep.step", "needs start, stop and step"),
        (awgn(**RANGE, sweep__step=0), "sweep.step", "do not lead"),
        (awgn(**RANGE, sweep__step=-1), "sweep.step", "do not lead"),
        (awgn(**RANGE, sweep__step=1e-320), "sweep.step", "more than 200"),
        (awgn(stop__at=[{"x": 9}]), "stop.at", "not one of the sweep's points"),
        (awgn(stop__at=[{"x": 2, "max_frames": 0}]), "stop.at.max_frames", "Entry 1"),
        (awgn(decoder__list_size=8), "decoder.list_size", "only with decoder.kind = scl"),
        (awgn(code__construction="5g", code__design_snr_db=1), "code.design_snr_db", "only with"),
        (awgn(code__construction="5g", code__n=2048), "code.construction", "ends at n = 1024"),
        (awgn(code__info_set=[1]), "code.info_set", "only with"),
        (awgn(**EXPLICIT, code__info_set=[7, 8]), "code.info_set", "8 is not a position"),
        (awgn(**EXPLICIT, code__info_set=[7, 7]), "code.info_set", "7 comes twice"),
        (awgn(**EXPLICIT, code__info_set=[7]), "code.info_set", "need 2"),
        (awgn(code__crc="crc7"), "code.crc", "is not a CRC"),
        (awgn(code__crc=0x1021), "code.crc", "Put it in quotes"),
        (awgn(code__crc="0x1021"), "code.crc_bits", "required"),
        (awgn(code__crc="0x1021", code__crc_bits=8), "code.crc", "does not fit"),
        (awgn(code__crc="0x8810", code__crc_bits=16), "code.crc", "no constant term"),
        (awgn(code__crc="crc16", code__crc_bits=16), "code.crc_bits", "only with"),
        (mimo(code__frame="block"), "code.frame", "only with code.scheme = 1d"),
        (mimo(code__scheme="1d", code__k=8, code__mapping="time-major"), "code.mapping", "only"),
        (mimo(code__scheme="1d"), "code.k", "n = 16"),
        (
            mimo(code__scheme="1d", channel__streams=32, code__time_length=65536),
            "code.time_length",
            "1,048,576",
        ),
        (mimo(channel__streams=3), "channel.streams", "not a power of two"),
        (mimo(channel__streams=None), "channel.streams", "required"),
        (mimo(channel__streams=1, code__time_length=1), "code.time_length", "n = 1 "),
    ],
)
def test_a_bad_scenario_is_refused_by_field(fields, field, words):
    with pytest.raises(simcore.ScenarioError) as refused:
        simcore.load(fields)

    (problem,) = refused.value.problems
    assert problem.field == field
    assert words in problem.message


def test_the_defaults_that_apply_are_filled_in():
    assert simcore.load(mimo()).to_dict() == {
        "name": "2-D (64, 32), 4 × 8 antennas, SC, GA",
        "system": "mimo-2d",
        "seed": 1,
        "diagnose": False,
        "sweep": {"axis": "snr_db", "values": [0.0]},
        "stop": {"frame_errors": 100, "max_frames": 1_000_000},
        "channel": {"streams": 4, "rx_antennas": 8, "model": "rayleigh", "modulation": "bpsk"}
        | {"rho_tx": 0, "rho_rx": 0, "k_factor": 0, "csi_error": 0},
        "code": {"scheme": "2d", "time_length": 16, "mapping": "stream-major", "k": 32}
        | {"family": "polar", "construction": "ga", "crc": "none", "systematic": False},
        "detector": {"kind": "mmse", "rounds": 1},
        "decoder": {"kind": "sc", "check_node": "min-sum"},
    }
    assert simcore.load(awgn(decoder__kind="scl")).to_dict()["decoder"]["list_size"] == 8


@pytest.mark.parametrize(
    "changes",
    [
        {"code__construction": " GA ", "system": "Polar-AWGN", "code__crc": "None"},
        {"code__n": 128.0, "code__k": "64", "stop__max_frames": 1e6},
        {"sweep__values": np.array([2]), "code__k": np.int64(64)},
        {"sweep__values": "2", "decoder__list_size": 1},
    ],
)
def test_other_spellings_read_like_the_clean_one(changes):
    assert simcore.load(awgn(**changes)).to_dict() == simcore.load(awgn()).to_dict()


def test_a_range_includes_its_stop_in_either_direction():
    def points(start, stop, step):
        fields = awgn(sweep__values=None, sweep__start=start, sweep__stop=stop, sweep__step=step)
        return simcore.load(fields).sweep.points

    assert points(0, 0.3, 0.1) == [0, 0.1, 0.2, 0.3]
    assert points(1, -0.2, -0.5) == [1, 0.5, 0]
    assert len(points(-99, 100, 1)) == 200


ANY_VALUE = st.recursive(
    st.booleans() | st.integers() | st.integers(0, 16) | st.floats() | st.text(max_size=8),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.text(max_size=3), inner),
    max_leaves=4,
)


@given(st.data(), st.sampled_from([awgn, mimo]))
def test_any_value_in_any_field_is_refused_by_name_or_reads_back(data, base):
    fields = flatten(base())
    specs = all_fields(all_systems()[fields["system"]].model)
    for path in data.draw(st.lists(st.sampled_from(sorted(specs)), min_size=1, max_size=2)):
        fields[path] = data.draw(st.sampled_from(specs[path].choices or [1, 8]) | ANY_VALUE)

    try:
        filled = simcore.load(nest(fields)).to_dict()
    except simcore.ScenarioError as error:
        assert all(problem.field for problem in error.problems)  # noqa: PT017
    else:
        assert simcore.load(filled).to_dict() == filled
