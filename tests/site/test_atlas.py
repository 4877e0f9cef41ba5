"""The atlas on a site that has run nothing, and estimates on its pages."""

import csv
import io

import numpy as np
import pytest
from django.utils.html import escape

from polarweb.runs.curves import RunCurve
from polarweb.runs.models import Run
from simcore.atlas.listing import findings_in
from simcore.atlas.outcomes import shipped
from simcore.atlas.presets import all_presets
from simcore.figures.description import Figure, Scale
from simcore.figures.files import DATA_KINDS, PLOT_KINDS
from simcore.figures.screen import plotly_figure
from tests.scenarios import awgn, counts, turbo
from tests.site.test_imports import upload
from tests.site.working import work_off

SHIPPING = [preset for preset in all_presets().values() if not preset.ask]
FIRST = all_presets()["mimo-2d-1d-vs-2d"]


def test_the_front_page_leads_to_every_preset_s_shipped_curves_and_verdicts(signed_in):
    home = signed_in.get("/").text

    for preset in SHIPPING:
        page = signed_in.get(f"/atlas/{preset.id}/")

        assert f"/atlas/{preset.id}/" in home
        assert "shipped results" in page.text
        assert len(page.context["comparison"].curves) == len(preset.curves)
        assert page.context["findings"] == findings_in(preset, shipped(preset))
        assert all(escape(claim.says) in page.text for claim in preset.claims)
    assert not Run.objects.exists()


def test_the_front_page_leads_with_four_comparisons_and_then_the_team_s_work(signed_in, start):
    before = signed_in.get("/")
    run = start(awgn(name="Our latest"))
    signed_in.post(f"/compare/save/?runs={run.pk}", {"name": "Our figure"})

    after = signed_in.get("/").text

    titles = [form.preset.title for form, _ in before.context["featured"]]
    assert titles == ["1-D vs 2-D", "GA vs RCA", "Detectors", "Lattice designs"]
    assert "recent work" not in before.text
    places = [after.index(words) for words in (*titles, "Our latest", "Our figure", "The atlas<")]
    assert places == sorted(places)
    assert all(after.count(f'id="{name}"') == 1 for name in all_presets())


@pytest.mark.parametrize("preset", SHIPPING, ids=lambda preset: preset.id)
@pytest.mark.slow
def test_every_tab_of_a_shipped_figure_shows_something(signed_in, preset):
    address = f"/atlas/{preset.id}/"
    views = signed_in.get(address).context["comparison"].views

    assert "designs" in views
    for view in views:
        page = signed_in.get(address, {"view": view})
        comparison = page.context["comparison"]
        if view == "designs":
            assert 'class="panel' in page.text or "the same positions" in page.text
            assert "not designed yet" not in page.text
        else:
            drawn = [x for series in comparison.description.series for x in series.x]
            low, high = comparison.description.x.span or (min(drawn), max(drawn))
            assert high - max(drawn) < (high - low) / 10, "The axis runs on past the curves."


def test_a_team_s_copy_has_the_details_of_the_shipped_figure(signed_in):
    preset = all_presets()["eigenmode-2d-ga-vs-rca"]
    copy = signed_in.post(f"/presets/{preset.id}/start/", {"budget": "shipped"}).url
    work_off()

    ours, theirs = (
        signed_in.get(f"{address}&view=designs").context["comparison"].designs
        for address in (copy, f"/atlas/{preset.id}/?")
    )

    for shown in (ours, theirs):
        shown["only"] = [
            side.only for difference in shown["differences"] for side in difference.sides
        ]
        shown["titles"] = [picture.title for _, pictures in shown["runs"] for picture in pictures]
    assert (ours["only"], ours["titles"]) == (theirs["only"], theirs["titles"])
    assert ours["only"][0]


def test_a_tab_with_nothing_to_show_is_not_offered(signed_in, start):
    def views(address):
        return signed_in.get(address).context["comparison"].views

    one, alike = start(), start(awgn(code__construction="pw"))
    short, longer = (start(awgn(code__n=n, **turbo(40))) for n in (128, 256))

    assert views(f"/compare/?runs={short.pk},{longer.pk}&view=designs") == ["curves", "needed"]
    assert views(f"/compare/?runs={one.pk},{alike.pk}") == ["curves", "needed", "designs"]
    assert views("/atlas/lattice-table/") == ["designs"]


def test_a_shipped_lattice_offers_its_generator_matrix(signed_in):
    page = signed_in.get("/atlas/lattice-table/")
    address = page.context["comparison"].designs["runs"][0][1][0].files[0][0]

    matrix = np.loadtxt(io.BytesIO(signed_in.get(address).getvalue()), delimiter=",")

    volume = shipped(all_presets()["lattice-table"])[0].points[0]["design"]["log2_volume"]
    assert np.linalg.slogdet(matrix)[1] / np.log(2) == pytest.approx(volume)
    for wrong in (address.replace("/1/", "/0/"), address.replace("/1/", "/99/"), f"{address}x"):
        assert signed_in.get(wrong).status_code == 404


def test_the_atlas_draws_its_curves_without_making_a_run(signed_in, monkeypatch):
    monkeypatch.setattr(Run, "__init__", lambda *_, **__: pytest.fail("A run was made."))

    page = signed_in.get(f"/atlas/{FIRST.id}/")
    figure = signed_in.get(f"/atlas/{FIRST.id}/export.tex")

    assert [curve.info.name for curve in page.context["comparison"].curves] == [
        scenario.name for scenario in FIRST.full_curves
    ]
    assert f"Shipped result, {FIRST.full_curves[0].name}" in figure.text


def test_the_curves_of_further_readings_run_with_the_rest_and_start_hidden(signed_in):
    preset = all_presets()["spatial-modulation-detectors"]
    addresses = f"/atlas/{preset.id}/", signed_in.post(f"/presets/{preset.id}/start/").url

    for address in addresses:
        comparison = signed_in.get(address).context["comparison"]
        assert (len(comparison.curves), len(comparison.shown)) == (len(preset.curves), 7)
    assert not signed_in.get(addresses[0], {"hide": ""}).context["comparison"].hidden


@pytest.mark.parametrize("view", ["view=needed", "view=designs", "edit=1", "rate=ber", "runs=99"])
def test_shipped_results_have_a_comparison_s_views(signed_in, view):
    assert FIRST.curves[0].name in signed_in.get(f"/atlas/{FIRST.id}/?{view}").text


@pytest.mark.slow
def test_shipped_results_export_with_their_counts(signed_in):
    files = {
        kind: signed_in.get(f"/atlas/{FIRST.id}/export.{kind}")
        for kind in (*PLOT_KINDS, *DATA_KINDS)
    }

    assert {response.status_code for response in files.values()} == {200}
    rows = csv.DictReader(io.StringIO(files["csv"].content.decode("utf-8-sig")))
    assert [int(row["frames"]) for row in rows] == [
        point["frames"] for outcome in shipped(FIRST) for point in outcome.points
    ]


def test_a_team_s_copy_keeps_the_counts_and_tops_up(signed_in):
    signed_in.post(f"/presets/{FIRST.id}/start/", {"budget": "shipped"})
    run, points = Run.objects.earliest("pk"), shipped(FIRST)[0].points

    copied = work_off(run)["points"]
    assert (run.state, Run.objects.count()) == ("done", 3)
    signed_in.post(f"/runs/{run.pk}/top-up/", {"frame_errors": "5000", "points": "-4.0"})
    topped_up = work_off(run)["points"]

    assert [point["frames"] for point in copied] == [point["frames"] for point in points]
    assert "from shipped results" in signed_in.get(f"/runs/{run.pk}/").text
    assert topped_up[0]["frame_errors"] >= 5000 > copied[0]["frame_errors"]
    assert counts(topped_up[1:]) == counts(copied[1:])


@pytest.mark.slow
def test_a_team_s_own_runs_give_the_verdicts_on_their_comparison(signed_in):
    preset = all_presets()["lattice-table"]
    address = signed_in.post(f"/presets/{preset.id}/start/").url

    before = signed_in.get(address).context["findings"]
    work_off()

    assert {found.verdict for found in before} - {None} == {"not-resolved"}
    assert [
        (finding.verdict, finding.measured)
        for finding in signed_in.get(address).context["findings"]
    ] == [(finding.verdict, finding.measured) for finding in findings_in(preset, shipped(preset))]


def test_the_api_lists_the_verdicts_and_starts_the_full_budget(api):
    entries = api("GET", "/atlas")["entries"]
    api("POST", f"/presets/{FIRST.id}/start?budget=full", status=201)

    assert {entry["preset"] for entry in entries} <= set(all_presets())
    assert [run.scenario for run in Run.objects.order_by("pk")] == list(FIRST.full_curves)


def test_an_estimate_is_marked_on_each_page_and_in_each_file(signed_in, start):
    fields = awgn(
        estimator="importance-sampling", sweep__values=[7, 9, 90], stop__max_frames=20_000
    )
    run = start(fields)
    points = work_off(run)["points"]
    compared = {"runs": f"{run.pk},{start().pk}", "target": "1e-9"}

    for address in (f"/runs/{run.pk}/", "/compare/", "/compare/export.tex", "/compare/export.svg"):
        assert b"IS estimate" in signed_in.get(address, compared).content, address
    upload(signed_in, signed_in.get("/compare/export.csv", {"runs": run.pk}).content)

    again = Run.objects.latest("pk")
    assert again.imported
    assert [(p["fer"], p["fer_high"], p["estimator"]) for p in again.definition["points"]] == [
        (p["fer"], p["fer_high"], p["estimator"]) for p in points
    ]
    assert RunCurve(run).estimated


@pytest.mark.parametrize(("lowest", "step"), [(0.2, "D1"), (1e-7, 1), (1e-22, None)])
def test_a_deep_axis_does_not_label_every_decade(lowest, step):
    figure = Figure(series=[], x=Scale("SNR"), y=Scale("FER", log=True, span=(lowest, 1)))

    assert plotly_figure(figure)["layout"]["yaxis"]["dtick"] == step
