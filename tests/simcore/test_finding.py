"""Runs that find their own SNR. Curves of known shape come from a link that tosses coins."""

import math

import numpy as np
import pytest
from scipy.stats import binomtest, norm

import simcore
from simcore.atlas.outcomes import shipped
from simcore.atlas.presets import all_presets
from simcore.engine.finding import choose_points, steered
from simcore.engine.plan import PointPlan
from simcore.engine.required import required_keys
from simcore.scenario.files import read_tables, write_toml
from simcore.systems import all_systems
from tests.scenarios import awgn, counts, eigenmode, fixed_frames, lattice, mimo, spatial, stbc


def finding(target=1e-3, link=awgn, **changes):
    return link(**{"sweep__values": None, "stop__target_fer": target} | changes)


def waterfall(at=0.0, width=1.0):
    return lambda x: norm.sf((x - at) / width)


def rayleigh(x):
    return -math.expm1(-(10 ** (-x / 10)))


def tally(frames, errors):
    names = "frame_errors", "bit_errors", "bit_errors_squared"
    return {"frames": frames, "bits": frames} | dict.fromkeys(names, errors)


@pytest.fixture
def tossed(monkeypatch):
    """Runs a scenario whose FER is a given function, and notes the frames that it really sends."""

    def run(fer, fields, **options):
        def link(scenario, code, x):
            def simulate(chunk):
                run.frames += chunk.frames
                coins = np.random.default_rng(int.from_bytes(chunk.entropy[:16]))
                return tally(chunk.frames, int(coins.binomial(chunk.frames, fer(x))))

            return simulate

        monkeypatch.setattr(all_systems()["polar-awgn"], "link", link)
        monkeypatch.setattr(all_systems()["polar-awgn"], "build", lambda *_: {})
        run.frames = 0
        return simcore.run(fields, **{"jobs": 1} | options)

    return run


def xs_of(result):
    return [point["x"] for point in result["points"]]


def test_the_points_are_those_of_a_sweep_that_lists_them_on_any_number_of_workers():
    result = simcore.run(finding(0.01), jobs=1)
    fers, xs = [point["fer"] for point in result["points"]], xs_of(result)
    listed, shared = simcore.run(awgn(sweep__values=xs)), simcore.run(finding(0.01), jobs=5)

    assert xs == [xs[0] + i / 2 for i in range(len(xs))]
    assert fers[0] > 0.5 >= fers[1]
    assert fers[-2] > 0.01 >= fers[-1]
    assert counts(result["points"]) == counts(listed["points"]) == counts(shared["points"])
    assert (shared["required"], shared["resume"]) == (result["required"], result["resume"])
    assert "required" not in listed


def test_one_bit_needs_what_uncoded_bpsk_needs_though_its_fer_never_passes_a_half():
    exact = 10 * math.log10(norm.isf(0.01) ** 2 / 2)

    result = simcore.run(finding(0.01, code__n=8, code__k=1, stop__frame_errors=2000))

    assert result["required"]["x"] == pytest.approx(exact, abs=0.1)
    assert 0.3 < result["points"][0]["fer"] < 0.5


@pytest.mark.slow
@pytest.mark.parametrize("link", [mimo, eigenmode, spatial, lattice, stbc])
def test_every_system_finds_its_points(link):
    result = simcore.run(finding(0.1, link, sweep__step=1))

    listed = simcore.run(link(sweep__values=xs_of(result)))
    assert counts(result["points"]) == counts(listed["points"])
    assert xs_of(result)[0] < result["required"]["x"] < xs_of(result)[-1]


@pytest.mark.slow
def test_importance_sampling_finds_the_snr_of_a_rare_rate():
    fields = {"code__n": 8, "code__k": 1, "estimator": "importance-sampling", "sweep__step": 2}
    exact = 10 * math.log10(norm.isf(1e-9) ** 2 / 2)

    result = simcore.run(finding(1e-9, **fields, stop__max_frames=10_000))

    # Steps of 2 dB cut the curve's bend, which the interval and the note allow for.
    assert result["required"]["low"] < exact < result["required"]["high"] + 0.02
    assert "bend" in result["required_note"]


@pytest.mark.parametrize("at", [-87.3, -12, 0, 3.1, 41, 93])
def test_a_waterfall_anywhere_is_found_with_little_work_elsewhere(tossed, at):
    result = tossed(waterfall(at), finding())
    sent = tossed.frames

    assert result["required"]["x"] == pytest.approx(at + norm.isf(1e-3), abs=0.15)
    assert at - 1 <= xs_of(result)[0] <= at + 0.25
    assert sent - sum(point["frames"] for point in result["points"]) <= 64 * 14


def test_points_of_a_fixed_length_cost_no_more_to_find(tossed):
    result = tossed(waterfall(30), finding(**fixed_frames(20_000)))

    assert tossed.frames < 1.01 * 20_000 * len(result["points"])


@pytest.mark.parametrize(
    ("fer", "words", "last"),
    [
        (lambda x: max(waterfall()(x), 0.01), "levels off", 11),
        (lambda x: max(waterfall()(x), 0.15), "levels off", 32),
        (lambda x: 1.0, "still 1 at 100 dB", 100),
        (lambda x: 0.02, "at 100 dB", 100),
        (lambda x: 1 - waterfall(5)(x), "no point above", 0),
        (lambda x: 0.0, "no point above", 0),
    ],
)
def test_a_curve_that_never_crosses_the_target_ends_and_says_so(tossed, fer, words, last):
    result = tossed(fer, finding(stop__max_frames=100_000))

    assert (result["required"], xs_of(result)[-1] <= last) == (None, True)
    assert words in result["required_note"]


@pytest.mark.parametrize("errors", [10, 100, 5000])
def test_the_gentle_slope_of_a_fading_link_is_not_taken_for_a_floor(tossed, errors):
    result = tossed(rayleigh, finding(stop__frame_errors=errors, stop__max_frames=10**8))

    assert result["required"]["x"] == pytest.approx(30, abs=10 / math.sqrt(errors))


@pytest.mark.parametrize(("most", "at"), [(0.2, -20), (0.02, 5)])
def test_a_curve_that_starts_low_is_followed_from_its_knee(tossed, most, at):
    result = tossed(lambda x: most * waterfall(at)(x), finding())

    assert result["required"]["x"] == pytest.approx(at + norm.isf(1e-3 / most), abs=0.2)


def test_a_cliff_within_one_step_gets_that_step_as_its_interval(tossed):
    result = tossed(waterfall(2.2, 0.02), finding(stop__max_frames=10_000))

    assert (xs_of(result), result["required"]["low"], result["required"]["high"]) == (
        [2, 2.5],
        2,
        2.5,
    )
    assert "no errors" in result["required_note"]


def test_a_step_too_fine_for_the_curve_stops_at_the_most_points(tossed):
    result = tossed(rayleigh, finding(sweep__step=0.01, stop__frame_errors=5))

    assert (result["required"], len(result["points"]) <= 200) == (None, True)
    assert "larger sweep.step" in result["required_note"]


def drawn(scenario, fer, coins):
    """A whole run in a few draws: each point's frames up to its last error."""
    progress = {}
    while not (choice := choose_points(scenario, progress)).ending:
        progress |= steered(scenario, progress)
        for x in (x for x in choice.points if not progress[x].folded):
            frames = 100 + int(coins.negative_binomial(100, max(fer(x), 1e-9)))
            progress[x].folded = tally(frames, 100)
            progress[x].stop_reason = PointPlan(scenario, x).stop_reason(progress[x].folded)
    return required_keys(scenario, progress | steered(scenario, progress))["required"]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("fer", "exact"),
    [
        (waterfall(0.1, 0.4), 0.1 + 0.4 * norm.isf(0.05)),
        (rayleigh, -10 * math.log10(-math.log(0.95))),
    ],
)
def test_the_interval_covers_the_true_snr(fer, exact):
    scenario, coins = simcore.load(finding(0.05)), np.random.default_rng(1)

    found = [drawn(scenario, fer, coins) for _ in range(60)]

    covered = sum(snr["low"] <= exact <= snr["high"] for snr in found)
    assert binomtest(covered, 60, 0.95, alternative="less").pvalue > 1e-3


@pytest.mark.parametrize(
    "before", [finding(0.1), finding(stop__frame_errors=5), awgn(sweep__values=[0, 2, 2.2, 9])]
)
def test_a_resumed_run_equals_a_fresh_one(tossed, before):
    fresh = tossed(waterfall(1), finding())

    resumed = tossed(waterfall(1), finding(), resume=tossed(waterfall(1), before))
    tossed(waterfall(1), finding(), resume=resumed)

    assert (counts(resumed["points"]), resumed["required"]) == (
        counts(fresh["points"]),
        fresh["required"],
    )
    assert tossed.frames == 0


def test_its_file_reads_back_with_the_step_filled_in():
    scenario = simcore.load(finding())

    assert simcore.load(read_tables(write_toml(scenario))) == simcore.load(finding(sweep__step=0.5))
    assert "sweep.step" in scenario.automatic


@pytest.mark.parametrize(
    ("fields", "field", "words"),
    [
        (finding(None), "sweep.values", "or a target FER"),
        (finding(sweep__step=-0.5), "sweep.step", "-0.5 dB apart"),
        (finding(sweep__step=0), "sweep.step", "from 0.01 to 10"),
        (finding(sweep__start=1), "sweep.stop", "A range needs"),
        (finding(stop__at=[{"x": 0.3, "max_frames": 9}]), "stop.at", "no multiple"),
        (finding(), "sweep.values", "Give the SNRs to design for"),
    ],
)
def test_what_cannot_be_found_or_designed_is_refused(fields, field, words):
    with pytest.raises(simcore.ScenarioError, match=words) as refused:
        simcore.design(fields)

    assert refused.value.problems[0].field == field


def test_a_function_s_run_finds_its_points_resumes_and_shows():
    def decoder(llrs, codec):
        return codec.decode(llrs)

    result = simcore.run(finding(0.1), decoder=decoder)

    assert result["required"] == simcore.run(finding(0.1))["required"]
    assert simcore.run(finding(0.1), decoder=decoder, resume=result) == result
    assert "FER 1e-1 needs" in result._repr_html_()


# Es/N0 at a FER of 1e-3, from Rob Maunder's tables in polar-3gpp-matlab.
@pytest.mark.parametrize(
    ("name", "published"),
    [
        ("PUCCH, E = 108, A = 12", -2.34),
        ("PUCCH, E = 864, A = 512", 3.39),
        ("PDCCH, E = 108, A = 64", 6.19),
        ("PDCCH, E = 432, A = 32", -4.08),
    ],
)
def test_the_shipped_control_channels_agree_with_the_published_tables(name, published):
    outcomes = shipped(all_presets()["polar-awgn-control-channels"])

    (outcome,) = (outcome for outcome in outcomes if outcome.scenario.name == name)

    assert outcome.found["required"]["x"] == pytest.approx(published, abs=0.2)
