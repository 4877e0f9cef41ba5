"""Runs that find their own SNR, on the site."""

import csv
import random
from unittest.mock import patch

import pytest
from playwright.sync_api import expect

import simcore
from polarweb.runs.controls import RunSelection, cancel, cancel_run, pause_run, resume_run
from polarweb.runs.models import Batch, Description, Run
from polarweb.runs.top_up import take_offer
from polarweb.workers.claim import claim
from polarweb.workers.perform import perform
from simcore.atlas.outcomes import shipped
from simcore.atlas.presets import all_presets
from tests.scenarios import awgn, counts
from tests.site.browser import field, press, wait_until_done
from tests.site.test_queue import expire_leases, perform_some
from tests.site.working import work_off


def finding(**changes):
    return awgn(**{"sweep__values": None, "stop__target_fer": 0.02} | changes)


def found(result):
    return counts(result["points"]), result["required"], result["required_note"]


def test_the_api_gives_what_simcore_finds(api):
    number = api("POST", "/runs", finding(), 201)["id"]
    waiting = api("GET", f"/runs/{number}")
    work_off()
    done, local = api("GET", f"/runs/{number}"), simcore.run(finding())

    assert (waiting["required"], done["status"]) == (None, "done")
    assert (found(done), done["resume"]) == (found(local), local["resume"])
    xs = [point["x"] for point in local["points"]]
    assert [design["x"] for design in api("GET", f"/runs/{number}/designs")["designs"]] == xs
    assert Description.objects.count() == len(xs) < len(local["resume"]["points"])


def test_pages_comparisons_and_exports_show_only_the_curve(signed_in, api, start):
    run = start(finding())
    assert signed_in.get(run.get_absolute_url()).status_code == 200
    result = work_off(run)
    xs, required = [point["x"] for point in result["points"]], result["required"]

    page, compared = signed_in.get(run.get_absolute_url()), api("GET", f"/compare?runs={run.pk}")
    table = csv.DictReader(api("GET", f"/runs/{run.pk}/export.csv").text.splitlines())

    assert f"FER 2e-2 needs Eb/N0 = {required['x']:.2f} dB" in page.text
    assert [row["x"] for row in page.context["rows"]] == xs
    assert f">{len(xs)}/{len(xs)}<" in signed_in.get("/runs/").text
    assert signed_in.get(f"/runs/{run.pk}/codes/0/").context["x"] == xs[0]
    assert compared["target"] == 0.02
    assert list(compared["curves"][0]["needed"].values()) == list(required.values())
    assert [float(row["x"]) for row in table] == xs


@pytest.mark.parametrize("seed", range(2))
def test_faults_pauses_and_cancels_change_nothing(start, user, seed):
    run, rng, in_hand = start(finding()), random.Random(seed), []
    while Run.objects.get().active:
        while len(in_hand) < 3 and (claimed := claim(f"test/{rng.random()}")):
            in_hand.append(claimed)
        claimed, luck = in_hand.pop(rng.randrange(len(in_hand))), rng.random()
        if luck < 0.3:
            expire_leases()
            Batch.objects.update(tries=0)
        if 0.3 < luck < 0.5:
            rng.choice([pause_run, cancel_run])(run, by=user)
        if luck > 0.15:
            perform(claimed)
        if luck > 0.8:
            perform(claimed)
        resume_run(run, by=user)

    assert found(work_off(run)) == found(simcore.run(finding()))


@pytest.mark.parametrize("batches", [1, 12, None])
@pytest.mark.parametrize(
    "more",
    [{"target_fer": 4e-3}, {"target_fer": 0.019}, {"frame_errors": 300}, {"add": [0, 2.25]}],
    ids=str,
)
def test_a_top_up_equals_a_fresh_run(api, start, more, batches):
    run = start(finding())
    perform_some(batches or 0)
    before = [] if batches else work_off(run)["points"]

    api("POST", f"/runs/{run.pk}/top-up", more)
    result = work_off(Run.objects.get())

    assert result["status"] == "done"
    assert found(result) == found(simcore.run(result["scenario"]))
    assert {*more.get("add", []), *(p["x"] for p in before)} <= {p["x"] for p in result["points"]}
    if "add" not in more:
        plain = finding(**{f"stop__{name}": value for name, value in more.items()})
        assert result["required"] == simcore.run(plain)["required"]


def test_a_budget_that_is_too_small_is_named_and_can_be_raised(api, start):
    run = start(finding(stop__target_fer=2e-3, stop__max_frames=200))
    result = work_off(run)
    warnings = api("GET", f"/runs/{run.pk}")["warnings"]

    api("POST", f"/runs/{run.pk}/top-up", {"max_frames": 10**6})

    assert (result["required"], warnings[0]["field"]) == (None, "stop.max_frames")
    assert "Raise stop.max_frames" in result["required_note"]
    fresh = simcore.run(finding(stop__target_fer=2e-3))
    assert work_off(Run.objects.get())["required"] == fresh["required"]


def test_an_offer_adds_a_point_beyond_the_target(start, user):
    run = start(finding())
    xs = [point["x"] for point in work_off(run)["points"]]

    take_offer(run, [4.25], by=user)

    result = work_off(Run.objects.get())
    assert [point["x"] for point in result["points"]] == [*xs, 4.25]
    assert found(result) == found(simcore.run(result["scenario"]))


def test_a_grid_finds_each_snr_and_follows_a_lower_target(api):
    body = {"scenario": finding(stop__target_fer=0.1), "vary": [{"code.k": [32, 96]}]}
    grid = api("POST", "/grids", body, 201)["id"]
    work_off()

    api("POST", f"/grids/{grid}/top-up", {"target_fer": 0.05})
    shared = api("GET", f"/grids/{grid}")["scenario"]
    shared["stop"]["target_fer"] = 0.02
    api("PUT", f"/grids/{grid}", {"scenario": shared, "vary": [{"code.k": [32, 96, 64]}]})
    work_off()

    results = [found(work_off(run)) for run in Run.objects.order_by("pk")]
    assert results == [found(simcore.run(finding(code__k=k))) for k in (32, 96, 64)]


def test_a_design_alone_is_refused(api):
    refusal = api("POST", "/runs?design_only=true", finding(), 422)

    assert (refusal["errors"][0]["field"], Run.objects.count()) == ("sweep.values", 0)


def test_the_blank_form_starts_a_run_that_finds_its_points(signed_in):
    form = signed_in.get("/scenarios/new/").context["form"]
    posted = {path: text for path, text in form.texts.items() if text} | {"system": "polar-awgn"}

    design = signed_in.post("/scenarios/new/", posted | {"action": "design"})
    signed_in.post("/scenarios/new/", posted | {"action": "start", "sweep.step": "0,25"})
    # A step that was typed, and then hidden by a list of points, is not read.
    signed_in.post(
        "/scenarios/new/", posted | {"action": "start", "sweep.step": "2", "sweep.values": "1"}
    )

    first, second = (run.scenario for run in Run.objects.order_by("pk"))
    assert [row.spec.path for row in form.sections["Sweep"]][1:] == [
        "stop.target_fer",
        "sweep.values",
    ]
    assert "Give the SNRs to design for" in design.text
    assert (first.finds_points, first.sweep.step, first.stop.target_fer) == (True, 0.25, 1e-3)
    assert (second.sweep.points, second.sweep.step) == ([1], None)


def test_a_copy_of_a_topped_up_run_is_the_same_scenario(signed_in, api, start):
    run = start(finding(sweep__step=1))
    api("POST", f"/runs/{run.pk}/top-up", {"add": [2.25]})
    page = signed_in.get(f"/runs/{run.pk}/copy/")
    posted = {path: text for path, text in page.context["form"].texts.items() if text}
    hidden = {"system": "polar-awgn", "opened-limits": page.context["opened_limits"]}

    signed_in.post("/scenarios/new/", posted | hidden | {"action": "start"})

    first, copy = (run.definition for run in Run.objects.order_by("pk"))
    assert first == copy


def test_in_a_browser_typed_points_displace_the_target_and_the_answer_shows(page):
    page.goto("/scenarios/new/")
    field(page, "sweep.values").fill("1, 2")
    expect(field(page, "stop.target_fer")).to_have_value("")
    field(page, "sweep.values").fill("")
    expect(field(page, "stop.target_fer")).to_have_value("1e-3")

    field(page, "stop.target_fer").fill("0.1")
    press(page, "Start")
    wait_until_done(page)

    expect(page.get_by_text("FER 1e-1 needs Eb/N0 = ")).to_be_visible()


def test_a_copy_of_shipped_results_has_their_points_and_sends_no_frame(api):
    outcome = shipped(all_presets()["polar-awgn-control-channels"])[0]
    first, *others = api(
        "POST", "/presets/polar-awgn-control-channels/start?budget=shipped", status=201
    )["runs"]
    cancel(RunSelection(others), by=Run.objects.get(pk=first).owner)

    with patch("polarweb.workers.perform.simulate_batch", side_effect=AssertionError):
        result = work_off(Run.objects.get(pk=first))

    assert (result["status"], result["required"]) == ("done", outcome.found["required"])
    assert [p["frames"] for p in result["points"]] == [p["frames"] for p in outcome.points]


@pytest.mark.parametrize(("family", "offered"), [("polar", True), ("nr-pucch", False)])
def test_a_found_point_s_code_can_be_used_unless_a_standard_fixes_it(
    signed_in, start, family, offered
):
    run = start(finding(code__family=family))
    perform_some(1)

    assert bool(signed_in.get(f"/runs/{run.pk}/codes/0/").context["usable"]) == offered


@pytest.mark.parametrize(("step", "opens"), [(None, False), (0.25, True)])
def test_a_copy_shows_the_advanced_values_that_it_carries(signed_in, start, step, opens):
    page = signed_in.get(f"/runs/{start(finding(sweep__step=step)).pk}/copy/")

    assert ('id="advanced" open' in page.text) == opens
