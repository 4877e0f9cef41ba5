"""What a newcomer needs to read the form and a run's page."""

import re

import pytest

import simcore
from polarweb.editor.forms.scenario import ScenarioForm
from simcore.systems import all_systems
from tests.scenarios import awgn, eigenmode, lattice, mimo, spatial, stbc
from tests.site.working import work_off


@pytest.mark.parametrize("link", [awgn, mimo, eigenmode, spatial, lattice, stbc])
def test_a_baseline_is_named_as_its_decoder_is(link):
    paired = simcore.load(link(baseline__kind="scl", baseline__list_size=4))

    assert paired.baseline_name() == "SCL-4"
    assert simcore.load(link()).baseline_name() == ""


def test_the_legends_name_a_runs_baseline(signed_in, start):
    run = start(awgn(baseline__kind="scl"))

    for address in (run.get_absolute_url(), f"/compare/?runs={run.pk}"):
        assert "Baseline: SCL-8" in signed_in.get(address).text


def test_frames_are_offered_at_the_points_that_a_run_shows(signed_in, start):
    fields = awgn(code__n=128, code__k=110, stop__target_fer=0.05) | {"sweep": {"axis": "ebn0_db"}}
    run = start(fields)
    work_off()
    shown = [point["x"] for point in signed_in.get(f"/runs/{run.pk}/result.json").json()["points"]]

    offered = re.findall(r'value="([-\d.]+)">\S+ dB', signed_in.get(f"/runs/{run.pk}/frames/").text)

    assert run.points.count() > len(shown)  # It first looked elsewhere.
    assert list(map(float, offered)) == shown


@pytest.mark.parametrize("system", all_systems())
def test_a_blank_form_keeps_advanced_folded(signed_in, system):
    assert 'id="advanced">' in signed_in.get("/scenarios/new/", {"system": system}).text


def test_advanced_fields_stand_under_their_tables():
    sections = ScenarioForm(all_systems()["polar-awgn"]).advanced_sections
    where = {row.spec.path: title for title, rows in sections.items() for row in rows}

    paths = "code.convolution", "decoder.llr_bits", "baseline.llr_bits", "seed", "sweep.step"
    assert [where[path] for path in paths] == ["Code", "Decoder", "Baseline", "Run", "Run"]
