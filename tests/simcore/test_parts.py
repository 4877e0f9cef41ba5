"""Codes and decoders in systems that have no code of their own for them."""

import pytest

import simcore
from simcore.codes.parts import Decoder
from simcore.codes.polar.decoders.scl import Scl
from simcore.registry import parts_of, register
from simcore.systems import all_systems, results_version_of, results_version_span
from tests.scenarios import awgn, eigenmode, fixed_frames, lattice, mimo, osd, spatial, stbc, turbo
from tests.simcore.agreement import assert_agrees_with_plain, only_point

TURBO = turbo(40) | {"decoder__iterations": 3}
ODD_GRID = {"channel__streams": 3, "code__time_length": 27}


@pytest.mark.parametrize(
    "fields",
    [
        awgn(code__n=101, **TURBO),
        awgn(code__n=415, sweep__values=[1], **TURBO),
        awgn(code__n=101, channel__fading="rayleigh", sweep__values=[4], **TURBO),
        awgn(code__n=101, channel__modulation="qpsk", channel__fading="rayleigh", **TURBO),
        awgn(code__n=101, channel__modulation="16qam", sweep__values=[4], **TURBO),
        mimo(sweep__values=[-4], **ODD_GRID, **TURBO),
        mimo(sweep__values=[-4], channel__model="equivalent-awgn", **ODD_GRID, **TURBO),
        mimo(
            channel__streams=3, code__scheme="1d", code__time_length=75, sweep__values=[-2], **TURBO
        ),
        eigenmode(sweep__values=[-3], channel__csi_error=0.1, **ODD_GRID, **TURBO),
        eigenmode(
            sweep__values=[-2], channel__rho_tx=0.5, code__order="folded", **ODD_GRID, **TURBO
        ),
        awgn(code__n=32, code__k=12, code__crc="crc6", sweep__values=[0], **osd(1)),
        mimo(code__time_length=8, code__k=16, sweep__values=[-5], **osd(2)),
        eigenmode(code__time_length=8, code__k=16, sweep__values=[-5], **osd(1)),
        spatial(code__scheme="1d", code__time_length=4, sweep__values=[-8], **osd(1)),
    ],
    ids=lambda fields: f"{fields['system']}: {simcore.load(fields).name}",
)
@pytest.mark.slow
def test_turbo_and_osd_agree_with_the_plain_chain(fields):
    assert_agrees_with_plain(fields | {"stop": {"frame_errors": 1000}}, 1500)


def test_osd_and_a_long_list_are_both_maximum_likelihood_on_a_short_code():
    short = {"code__n": 32, "code__k": 3, "sweep__values": [0], **fixed_frames(4000)}

    by_osd, by_list = (only_point(awgn(**short, **d)) for d in (osd(3), {"decoder__kind": "scl"}))

    assert by_osd["bit_errors"] == by_list["bit_errors"] > 100


@pytest.mark.parametrize("scenario", [awgn, mimo, eigenmode])
def test_a_turbo_code_has_no_fields_or_pictures_of_a_polar_one(scenario):
    loaded = simcore.load(scenario(**turbo(40)))
    system, (design,) = all_systems()[loaded.system], simcore.design(loaded)["designs"]

    assert loaded.to_dict()["decoder"] == {
        "iterations": 20,
        "bcjr": "log-map",
        "extrinsic_scale": 1,
    }
    assert not {"construction", "crc", "systematic"} & set(loaded.to_dict()["code"])
    assert ("info_set" in design, system.grid(loaded)) == (False, None)
    assert bool(system.panels(loaded, design)) == system.draws(loaded)


@pytest.mark.parametrize(
    ("fields", "field", "reason"),
    [
        (stbc(**osd(1)), "decoder.order", "Unknown field"),
        (stbc(decoder__kind="osd"), "decoder.kind", "cannot run on through the levels"),
        (spatial(decoder__kind="adaptive-scl"), "decoder.kind", "this system has no CRC"),
        (spatial(code__construction="ga"), "code.construction", "takes each bit for BPSK"),
        (spatial(code__time_length=64, **osd(1)), "decoder.kind", "osd reaches n = 256"),
        (lattice(decoder__kind="adaptive-scl"), "code.crc", "so it needs one"),
        (awgn(decoder__kind="sc", **turbo(40)), "decoder.kind", "only with code.family = polar"),
        (awgn(code__crc="crc6", **turbo(40)), "code.crc", "only with code.family = polar"),
        (awgn(decoder__iterations=3), "decoder.iterations", "or code.family = lte-turbo"),
        (awgn(estimator="importance-sampling", **turbo(40)), "estimator", "the decoder turbo"),
        (awgn(estimator="importance-sampling", **osd(1)), "estimator", "the decoder osd"),
    ],
)
def test_a_pairing_that_cannot_work_is_refused_with_the_reason(fields, field, reason):
    with pytest.raises(simcore.ScenarioError) as refused:
        simcore.load(fields)

    assert [(name, reason in message) for name, message in refused.value.problems] == [
        (field, True)
    ]


def test_a_newer_part_raises_the_results_version_of_only_its_scenarios(monkeypatch):
    monkeypatch.setattr(Scl, "results_version", 3)

    for scenario in (awgn, mimo, eigenmode, spatial, lattice, stbc):
        plain, listed = (simcore.load(scenario(decoder__kind=kind)) for kind in ("sc", "scl"))
        least, most = results_version_span.__wrapped__(all_systems()[plain.system])
        assert least == results_version_of(plain) == results_version_of(listed) - 2 <= most - 2


def test_a_part_that_comes_after_the_first_scenario_is_refused():
    simcore.load(awgn())

    class Late(Decoder):
        name = "late"

    with pytest.raises(RuntimeError, match="comes too late"):
        register(Late)
    assert "late" not in parts_of(Decoder)


def test_every_part_has_a_label_and_help_in_whole_sentences():
    for part in simcore.registry.all_parts():
        assert (bool(part.label), part.help[0].isupper(), part.help[-1]) == (True, True, "."), part
