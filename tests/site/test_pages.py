import math

import plotly.graph_objects as go
import pytest
from django.core.management import call_command
from django.urls import reverse

import simcore
from polarweb.compare.comparison import VIEWS
from polarweb.runs.models import Run
from simcore.scenario.loading import read_scenario
from tests.scenarios import awgn, eigenmode, fixed_gains, mimo
from tests.site.working import work_off


def test_the_plot_tells_solid_points_from_rough_ones_and_limits(signed_in, start):
    run = start(awgn(sweep__values=[12, 1, 4.5], stop__max_frames=10_000))
    clean, solid, rough = work_off(run)["points"]

    response = signed_in.get(run.get_absolute_url())

    measured, limits = go.Figure(response.context["figure"]).data  # Plotly checks every property.
    assert (measured.x, measured.y) == ((1, 4.5), (solid["fer"], rough["fer"]))
    assert measured.marker.symbol == ("circle", "circle-open")
    assert measured.error_y.array[0] == solid["fer_high"] - solid["fer"]
    assert (limits.x, limits.y) == ((12,), (clean["fer_high"],))
    assert "&lt; 3.69e-4" in response.text
    assert "keep-polling" not in response.text
    by_bit = signed_in.get(run.get_absolute_url(), {"rate": "ber"}).context["figure"]
    assert by_bit["data"][0]["y"][0] == solid["ber"]


def test_a_run_s_files_hold_its_scenario_points_and_code(signed_in, start):
    run = start(awgn(code__n=8, code__k=4))
    assert signed_in.get(reverse("runs:code-file", args=[run.pk, 0])).status_code == 404
    result = work_off(run)

    def download(name, *place):
        return signed_in.get(reverse(f"runs:{name}-file", args=[run.pk, *place]))

    assert read_scenario(download("scenario").content).to_dict() == run.definition
    assert download("result").json() == result
    assert download("code", 0).json().items() >= {"x": 2, "info_set": [3, 5, 6, 7]}.items()
    assert download("code", 1).status_code == 404


@pytest.mark.parametrize(("mapping", "corner"), [("stream-major", 1), ("time-major", 2)])
def test_a_run_s_page_draws_its_design_on_the_grid(signed_in, start, mapping, corner):
    fields = eigenmode(sweep__values=[0, 3], code__k=8, code__mapping=mapping, **fixed_gains(1, 4))
    run, design = start(fields), simcore.design(fields)["designs"][1]
    assert not signed_in.get(run.get_absolute_url()).context["pictures"]
    work_off()

    response = signed_in.get(run.get_absolute_url(), {"at": "3.0"})

    (cells, dots), (bars,) = (go.Figure(p.figure).data for p in response.context["pictures"][:2])
    assert cells.z[0][1] == round(10 * math.log10(design["bit_channel_snr"][corner]), 2)
    assert (
        sorted(cells.customdata[y][x] for x, y in zip(dots.x, dots.y, strict=True))
        == design["info_set"]
    )
    assert bars.y == (4, 1)
    shown = {"X-Versions": f"designs={response.context['version']}"}
    assert not signed_in.get(run.get_absolute_url(), {"at": "3.0"}, headers=shown).context[
        "pictures"
    ]


def test_only_staff_see_a_failed_run_s_traceback(signed_in, start, user):
    run = start()
    Run.objects.update(state="failed", failure="The cause", traceback="The frames")

    member = signed_in.get(run.get_absolute_url()).text
    user.is_staff = True
    user.save()

    assert ("The cause" in member, "Retry" in member, "The frames" in member) == (True, True, False)
    assert "The frames" in signed_in.get(run.get_absolute_url()).text


def test_the_list_filters_and_pages_in_a_fixed_number_of_queries(
    signed_in, start, django_assert_max_num_queries
):
    wanted = start(mimo(name="Spring 50% array"))
    for _ in range(51):
        start()

    def listed(**query):
        return list(signed_in.get("/runs/", query).context["runs"])

    with django_assert_max_num_queries(12):
        assert len(listed()) == 50
    assert listed(page=2)[-1] == wanted
    assert listed(q="ARRAY %") == listed(system="mimo-2d", status="queued") == [wanted]
    assert listed(status="done") == listed(owner="nobody") == []


def test_a_name_stays_text_on_every_page(signed_in, start):
    run = start(awgn(name="</script><img src=x> & co", sweep__values=[2, 3, 4]))
    other = start(awgn(code__k=60, sweep__values=[2, 3, 4]))
    work_off()

    pages = [
        "/",
        "/runs/",
        run.get_absolute_url(),
        f"/runs/{run.pk}/copy/",
        *(f"/compare/?runs={run.pk},{other.pk}&view={view}" for view in VIEWS),
    ]

    for page in map(signed_in.get, pages):
        assert "<img src=x>" not in page.text
        assert "&lt;/script&gt;&lt;img src=x&gt; &amp; co" in page.text
        assert "default-src 'self'" in page["Content-Security-Policy"]


def test_help_lists_the_fields(signed_in):
    assert "channel.rx_antennas" in signed_in.get(reverse("runs:help")).text


def test_migrations_match_the_models(db, capsys):
    call_command("makemigrations", check=True, dry_run=True)

    assert "No changes" in capsys.readouterr().out
