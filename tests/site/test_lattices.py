"""Pages that rest on what a system declares beyond its curve, and runs that only design."""

import io

import numpy as np
import plotly.graph_objects as go
import pytest
from django.urls import reverse

import simcore
from polarweb.editor.forms.scenario import ScenarioForm
from polarweb.editor.forms.texts import texts_of
from polarweb.runs.models import Run
from simcore.systems import system_of
from tests.scenarios import bch, lattice
from tests.site.test_compare import compare
from tests.site.working import work_off

DESIGN = reverse("atlas:start-preset", args=["lattice-design"])


def test_the_curve_has_its_prediction_its_limit_and_its_errors_by_level(signed_in, start):
    fields = lattice(code__n=64, sweep__values=[1, 2])
    run, designs = start(fields), simcore.design(fields)["designs"]
    points = work_off(run)["points"]

    page = signed_in.get(run.get_absolute_url())

    figure = go.Figure(page.context["figure"])
    assert figure.data[-1].y == tuple(design["predicted_wer"] for design in designs)
    assert (figure.layout.shapes[0].label.text, figure.layout.shapes[0].x0) == ("Poltyrev limit", 0)
    assert figure.layout.xaxis.range[0] < 0
    rho, by_level = (go.Figure(picture.figure) for picture in page.context["curve_pictures"])
    assert rho.data[0].y == tuple(design["rho"] for design in designs)
    assert by_level.data[4].y == tuple(p["level_errors"][2] / p["frames"] for p in points)


def test_designed_sizes_let_a_run_convert_between_its_axes(signed_in, start):
    designed = start(lattice(code__n=64, sweep__axis="snr_db", sweep__values=[7]))
    runs = start(lattice(**bch([6, 21], [1, 1]))), designed
    assert [axis.quantity for axis in compare(signed_in, *runs).context["comparison"].axes] == [
        "inverse-noise"
    ]
    work_off()

    comparison = compare(signed_in, *runs).context["comparison"]

    vnr = simcore.design(designed.scenario)["designs"][0]["vnr_db"]
    assert comparison.figure["data"][2]["x"] == pytest.approx([vnr])
    assert Run.objects.get(pk=designed.pk).facts["k1"] == 41


def test_n_and_a_target_give_the_sizes_and_the_generator_without_a_frame(signed_in):
    address = signed_in.post(DESIGN, {"code.n": "64", "code.target_wer": "1e-3"}).url
    result = work_off(run := Run.objects.get())

    page = signed_in.get(address)

    design = simcore.design(run.scenario)["designs"][0]
    (values,) = page.context["pictures"]
    assert values.rows[:2] == [
        ("Payload k0", f"{design['k'][0]} bits"),
        ("Payload k1", f"{design['k'][1]} bits"),
    ]
    assert (result["status"], sum(point["frames"] for point in result["points"])) == ("done", 0)
    assert "33/33" in page.text
    assert "33/33" in signed_in.get("/runs/").text
    text = signed_in.get(values.files[0][0]).getvalue().decode()
    generator = np.loadtxt(io.StringIO(text), delimiter=",")
    assert np.linalg.slogdet(generator)[1] / np.log(2) == pytest.approx(design["log2_volume"])
    assert signed_in.get(reverse("runs:file", args=[run.pk, "other.csv"])).status_code == 404


def test_a_bad_answer_to_a_preset_is_named_and_kept(signed_in):
    page = signed_in.post(DESIGN, {"code.n": "100", "code.target_wer": "0,01"})

    assert "100 is not a power of two" in page.text
    assert 'value="0,01"' in page.text
    assert not Run.objects.exists()


def test_the_form_designs_any_scenario_and_reads_back_its_sets(signed_in):
    scenario = simcore.load(lattice(code__construction="explicit", code__info_sets=[[], [15, 31]]))
    texts = texts_of(scenario)

    signed_in.post(reverse("editor:new"), texts | {"system": "lattice", "action": "design"})

    assert (Run.objects.get().design_only, Run.objects.get().scenario) == (True, scenario)
    as_bch = ScenarioForm(system_of(scenario), texts | {"code.family": "bch"})
    assert "code.k" in as_bch.applicable
    assert "code.info_sets" not in as_bch.applicable
