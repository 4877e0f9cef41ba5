"""Rate matching, Reed–Muller profiles and PAC codes in the systems that have their own codes."""

import numpy as np
import pytest

import simcore
from simcore.codes.polar.codec import polar_codec
from simcore.codes.polar.decoders.sc import Sc
from simcore.interface import unwatched
from simcore.kernels.binding import run
from simcore.kernels.simd.random import new_stream
from simcore.scenario.errors import ScenarioError
from simcore.systems import system_of
from simcore.systems.lattice.basis import bases_of, generator_matrix
from simcore.systems.lattice.link import make_stages
from simcore.systems.spatial_modulation import schemes
from tests.codecs import draw_words, frames_of
from tests.plain.dynamic import convolution_matrix
from tests.plain.polar import transform
from tests.scenarios import fixed_frames, lattice, spatial, stbc

PAC = {"code__construction": "rm", "code__convolution": "1011"}
LIST = {"decoder__kind": "scl", "decoder__list_size": 8}


def built(fields):
    scenario = simcore.load(fields)
    return scenario, system_of(scenario).build(scenario, scenario.sweep.points[0], unwatched)


def frame_errors(fields, *values):
    fields["sweep"]["values"] = values
    return [point["frame_errors"] for point in simcore.run(fields)["points"]]


@pytest.mark.parametrize("rule", ["shorten", "puncture", "5g"])
def test_a_whole_2d_frame_is_the_product_of_its_codes_in_time_and_space(rule):
    shape = {"code__time_length": 13, "code__rate_matching": rule, "code__k_time": 5}
    scenario, design = built(spatial(**PAC, **shape, **LIST))
    matching, dynamic = schemes.decoded_matching(scenario), schemes.decoded_dynamic(scenario)
    codec = polar_codec(
        matching.length, design["info_set"], Sc(), matching=matching, dynamic=dynamic
    )

    messages, codewords = draw_words(codec, new_stream(bytes(range(128))))

    sent, shortened, _ = scenario.matching
    matrix = convolution_matrix("1011", len(shortened), np.flatnonzero(shortened))
    rows = transform(messages.reshape(8, -1, 8).mT @ matrix % 2)[..., sent]
    assert np.array_equal(codewords.reshape(8, 13, 8), transform(rows.mT.copy()))


@pytest.mark.slow
@pytest.mark.parametrize("scheme", ["1d", "2d", "time-only"])
def test_spatial_modulation_designs_and_decodes_any_duration(scheme):
    code = {"code__time_length": 11, "code__rate_matching": "shorten", "code__convolution": "1011"}
    design = {"code__construction": "monte-carlo", "code__design_frames": 200}
    fields = spatial(code__scheme=scheme, **code, **design, **fixed_frames(64))

    noisy, clean = frame_errors(fields, -16, 4)

    assert (noisy > 32, clean) == (True, 0)


@pytest.mark.parametrize("crc", ["none", "crc6"])
def test_a_pac_lattice_is_built_from_the_rows_that_its_levels_encode(crc):
    scenario, design = built(lattice(code__k=[6, 20], code__crc=crc, **PAC))
    level, codec = make_stages(scenario, design, 0.1)[1].args
    bases, generator = bases_of(scenario.code, design), generator_matrix(scenario.code, design)

    messages, codewords = draw_words(codec, new_stream(bytes(range(128))))
    codec.llrs[:] = 1 - 2.0 * codewords.T
    run(codec.decode, ())

    points = messages[:, level.places] @ bases.rows[level.places].astype(int)
    assert np.array_equal(points % 2, codewords)
    assert np.array_equal(frames_of(codec.decided, 32), messages[:, :32])
    assert np.linalg.slogdet(generator)[1] == pytest.approx((2 * 32 - 26) * np.log(2))
    weights = np.linalg.solve(generator.T, 2 * points.T)
    assert weights == pytest.approx(weights.round(), abs=1e-6)


def test_rm_gives_a_lattice_nested_reed_muller_codes():
    _, design = built(lattice(code__k=[6, 26], code__construction="rm"))

    assert design["info_sets"] == [[i for i in range(32) if i.bit_count() >= r] for r in (4, 2)]


@pytest.mark.slow
def test_each_level_of_a_multilevel_code_may_be_a_pac_code():
    code = PAC | {"code__level_k": [5, 5, 11, 11], "code__k": 26, "code__crc": "crc6"}
    code |= fixed_frames(2000)

    by_sc, by_list, by_one_try = (
        frame_errors(stbc(**code, **decoder), 6, 60)
        for decoder in ({}, LIST, LIST | {"decoder__crc_tries": 1})
    )

    assert built(stbc(**code))[1]["info_set"][:5] == [7, 11, 13, 14, 15]
    assert by_list[0] < by_one_try[0] < by_sc[0]
    assert by_sc[1] == by_list[1] == 0


@pytest.mark.parametrize(
    ("fields", "field", "words"),
    [
        (spatial(code__time_length=12), "code.time_length", "set code.rate_matching"),
        (spatial(code__convolution="0o133", **LIST), "code.convolution", "up to 4 binary digits"),
        (spatial(code__convolution="11", decoder__kind="scan"), "decoder.kind", "dynamic frozen"),
        (spatial(code__family="nr-pucch"), "code.family", "use mimo-2d"),
        (lattice(code__rate_matching="shorten"), "code.rate_matching", "none can be left out"),
        (lattice(code__family="nr-ldpc"), "code.family", "nested codes"),
        (lattice(decoder__kind="bp", **PAC), "decoder.kind", "dynamic frozen"),
        (lattice(estimator="importance-sampling", **PAC), "estimator", "a PAC code"),
        (stbc(code__rate_matching="shorten"), "code.rate_matching", "none can be left out"),
    ],
)
def test_what_a_system_cannot_take_is_refused_with_the_reason(fields, field, words):
    with pytest.raises(ScenarioError) as refusal:
        simcore.load(fields)

    assert words in dict(refusal.value.problems)[field]
