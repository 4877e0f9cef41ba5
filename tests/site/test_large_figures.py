"""Long curves reach the screen packed, and it still shows what the exports hold."""

import json
import re

import pytest
from django.template.loader import render_to_string

import simcore
from polarweb.plots.packing import packed_json
from simcore.figures import formatting
from tests.scenarios import awgn
from tests.site.browser import drawn
from tests.site.working import work_off

SWEEP = [place / 4 for place in range(16)]


def test_a_point_costs_the_page_few_bytes(signed_in, api):
    result = simcore.run(awgn(sweep__values=[place / 100 for place in range(200)]))

    page = signed_in.get("/compare/", {"runs": api("POST", "/uploads", result, 201)["id"]}).text

    assert len(re.search(r'<div id="figure".*?</div>', page, re.S)[0]) < 45 * 200


def test_equal_lists_are_sent_once_and_no_number_leaves_its_type_s_range():
    lists = {"x": SWEEP, "again": SWEEP, "tiny": [1e-60] * 12, "frames": [2**40 + 1] * 12}

    packed = json.loads(packed_json(lists | {"errors": [300] * 12}))

    assert packed["x"] == packed["again"]
    assert [text[:2] for text in packed["numbers"]] == ["f4", "f8", "f8", "u2"]


def test_a_name_cannot_end_the_figure_s_script():
    page = render_to_string("plots/parts/plot.html", {"figure": {"name": "</script><b>"}})

    assert "<b>" not in page


@pytest.mark.parametrize("view", ["rate=ber", "rate=fer", "view=needed&rate=ber"])
def test_a_page_s_figure_is_that_of_the_answer_with_both_rates(signed_in, start, api, view):
    run = start(awgn(sweep__values=[1, 2, 3, 4]))
    work_off()

    shown = signed_in.get(f"/compare/?runs={run.pk}&{view}").context["comparison"]

    [curve] = api("GET", f"/compare?runs={run.pk}&{view}")["curves"]
    assert all(point["fer_low"] and point["ber_low"] for point in curve["points"])
    assert shown.required_snrs[0].snr._asdict() == curve["needed"]


def test_the_browser_draws_and_describes_a_packed_curve(page, server):
    name = "%{y} <b>"
    page.goto("/")
    run = server.start(awgn(name=name, sweep__values=SWEEP))
    points = server.finished(run)["points"]

    page.goto(f"/compare/?runs={run}")

    assert drawn(page) == [pytest.approx([point["fer"] for point in points], rel=1e-6)]
    assert page.evaluate("plot.data[0].x") == SWEEP
    page.locator("#plot .point").nth(9).hover(force=True)
    page.locator("#plot .hovertext").wait_for()
    point = points[9]
    assert [
        line.replace("−", "-")
        for line in page.locator("#plot .hovertext .line").all_text_contents()
    ] == [
        name,
        "2.25 dB",
        f"FER {formatting.rate(point['fer'])} ({formatting.interval(point, 'fer')})",
        f"{point['frame_errors']:,} errors in {point['frames']:,} frames",
    ]
