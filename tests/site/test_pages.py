import math

import plotly.graph_objects as go
import pytest
from django.core.management import call_command
from django.urls import reverse

from polarweb.runs.models import Run
from simcore.loading import read_scenario
from simcore.presets import all_presets
from tests.scenarios import awgn, mimo
from tests.site.working import work_off


def compare(client, *runs, **query):
    return client.get("/compare/", {"runs": [run and run.pk for run in runs], **query})


def lines(response):
    return response.context["figure"]["data"][::2]


@pytest.mark.parametrize("preset", all_presets().values(), ids=all_presets())
def test_one_click_queues_a_preset_and_opens_its_comparison(signed_in, preset):
    response = signed_in.post(reverse("compare:start-preset", args=[preset.id]), follow=True)

    assert [line["name"] for line in lines(response)] == [curve.name for curve in preset.curves]
    assert f"<h1>{preset.title}</h1>" in response.text
    assert "No worker is running" in response.text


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
    assert lines(signed_in.get(run.get_absolute_url(), {"rate": "ber"}))[0]["y"][0] == solid["ber"]


def test_a_run_s_files_hold_its_scenario_points_and_code(signed_in, start):
    run = start(awgn(code__n=8, code__k=4))
    assert signed_in.get(reverse("runs:code-file", args=[run.pk, 0])).status_code == 404
    result = work_off(run)

    def download(name, *place):
        return signed_in.get(reverse(f"runs:{name}-file", args=[run.pk, *place]))

    assert read_scenario(download("scenario").content).to_dict() == run.definition
    assert download("result").json() == result
    assert download("code", 0).json() == {"x": 2, "info_set": [3, 5, 6, 7]}
    assert download("code", 1).status_code == 404


def test_only_staff_see_a_failed_run_s_traceback(signed_in, start, user):
    run = start()
    Run.objects.update(state="failed", failure="The cause", traceback="The frames")

    member = signed_in.get(run.get_absolute_url()).text
    user.is_staff = True
    user.save()

    assert ("The cause" in member, "Retry" in member, "The frames" in member) == (True, True, False)
    assert "The frames" in signed_in.get(run.get_absolute_url()).text


def test_each_run_converts_to_the_shared_axis_by_its_own_rate(signed_in, start):
    runs = start(awgn()), start(awgn(sweep__axis="esn0_db", sweep__values=[-5], code__k=32))
    work_off()

    by_bit, by_symbol = compare(signed_in, *runs), compare(signed_in, *runs, axis="esn0")

    half_db = 10 * math.log10(2)
    assert [line["x"][0] for line in lines(by_bit)] == pytest.approx([2, -5 + 2 * half_db])
    assert [line["x"][0] for line in lines(by_symbol)] == pytest.approx([2 - half_db, -5])
    assert by_bit.context["unequal"] == ["rate"]
    assert [row.field for row in by_bit.context["differences"]] == [
        "sweep.axis",
        "sweep.values",
        "code.k",
    ]


def test_two_systems_meet_only_on_a_quantity_that_both_define(signed_in, start):
    runs = start(mimo()), start(awgn())
    work_off()

    response = compare(signed_in, *runs, axis="snr-per-antenna")

    assert [axis.quantity for axis in response.context["axes"]] == ["ebn0"]
    assert lines(response)[0]["x"] == pytest.approx([10 * math.log10(8 / 2)])


def test_a_curve_keeps_its_look_when_another_is_removed(signed_in, start):
    first, second = start(), start()
    both = compare(signed_in, first, second)

    alone = signed_in.get("/compare/", {"runs": both.context["legend"][0]["without"]})

    assert [line["line"] for line in lines(alone)] == [lines(both)[1]["line"]]
    assert lines(both)[0]["line"] != lines(both)[1]["line"]


@pytest.mark.parametrize(
    ("runs", "status"), [("", 302), ("1," * 200, 302), ("x", 404), ("9" * 30, 404), ("77", 404)]
)
def test_a_comparison_of_nothing_says_so(signed_in, runs, status):
    assert signed_in.get("/compare/", {"runs": runs}).status_code == status


def test_the_list_filters_and_pages_in_a_fixed_number_of_queries(
    signed_in, start, django_assert_max_num_queries
):
    wanted = start(mimo(name="Spring 50% array"))
    for _ in range(51):
        start()

    def listed(**query):
        return list(signed_in.get("/runs/", query).context["runs"])

    with django_assert_max_num_queries(10):
        assert len(listed()) == 50
    assert listed(page=2)[-1] == wanted
    assert listed(q="ARRAY %") == listed(system="mimo-2d", state="queued") == [wanted]
    assert listed(state="done") == listed(owner="nobody") == []


def test_a_name_stays_text_on_every_page(signed_in, start):
    run = start(awgn(name="</script><img src=x> & co"))
    work_off()

    pages = [
        "/",
        "/runs/",
        run.get_absolute_url(),
        f"/runs/{run.pk}/copy/",
        f"/compare/?runs={run.pk}",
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
