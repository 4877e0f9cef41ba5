"""Results in Python and in notebooks."""

import copy
import json
import math
import pickle

import pytest

import simcore
from tests.scenarios import awgn

NAME = "<script>$a$ & %{x}"


@pytest.fixture(scope="module")
def half():
    return simcore.run(awgn(name=NAME, sweep__values=[1, 2, 3, 9], stop__max_frames=5000))


@pytest.fixture(scope="module")
def quarter():
    return simcore.run(awgn(code__k=32, sweep__axis="esn0_db", sweep__values=[-5, -4, -3]))


def test_a_result_is_still_a_dictionary(half):
    plain = json.loads(json.dumps(half))

    for twin in (pickle.loads(pickle.dumps(half)), copy.deepcopy(half), half.copy()):
        assert (type(twin), twin) == (simcore.Result, plain)
    assert repr(half) == repr(dict(half))


def test_a_notebook_shows_the_table_and_plot_and_keeps_a_name_as_text(half):
    html = half._repr_html_()

    assert f"<td>{half['points'][0]['frames']:,}</td>" in html
    assert "data:image/png" in html
    for shown in (html, simcore.compare(half, fer=0.1)._repr_html_()):
        assert "&lt;script&gt;<span>$</span>a" in shown
    assert simcore.plot(half).data[0].name == "&lt;script&gt;&#36;a&#36; &amp; %{x}"
    assert simcore.Result(points=[])._repr_html_() is None


def test_a_plot_converts_each_result_by_its_own_rate(half, quarter):
    line, limit, other = simcore.plot(half, quarter).data

    assert other.x == pytest.approx([x + 10 * math.log10(4) for x in (-5, -4, -3)])
    assert (line.x, limit.x, limit.y) == ((1, 2, 3), (9,), (half["points"][3]["fer_high"],))
    keys = "fer_low", "fer_high", "frame_errors", "frames"
    assert line.customdata[0] == [half["points"][0][key] for key in keys]


@pytest.mark.database
def test_a_comparison_gives_the_site_s_answer(half, quarter, client, django_user_model):
    user = django_user_model.objects.create_user("member")
    user.found_team()
    client.force_login(user)
    for result in (half, quarter):
        client.post("/import/", {"text": json.dumps(result), "answered": "1"})
    runs = ",".join(str(run.pk) for run in user.run_set.order_by("pk"))
    theirs = client.get(f"/compare/?runs={runs}&target=0.1&axis=esn0").context["comparison"]

    ours = simcore.compare(half, quarter, fer=0.1, axis="esn0")

    for curve, required in zip(ours["curves"], theirs.required_snrs, strict=True):
        assert curve["needed"] == pytest.approx(required.snr._asdict())
    (gap,) = ours["gaps"]
    assert (gap["value"], gap["low"], gap["high"]) == pytest.approx(theirs.gaps[0].size)
    assert (gap["ahead"], gap["resolved"], ours["unequal"][0]) == (1, True, "rate")


def test_a_target_that_is_not_reached_gives_the_reason_and_no_number(quarter):
    found = simcore.compare(quarter, quarter, fer=1e-9)

    assert (found["curves"][0]["needed"], found["gaps"]) == (None, [])
    assert "no point below the target" in str(found)


def test_what_cannot_be_compared_is_refused(half):
    other_axis = {"scenario": None, "imported": {"axis": "vnr"}, "points": half["points"]}

    for call, words in [
        (lambda: simcore.plot(half, other_axis), "do not convert"),
        (lambda: simcore.plot([half, half]), "Argument 1 is no result"),
        (lambda: simcore.plot(half, axis="vnr"), "axis: Not all"),
        (lambda: simcore.compare(half, fer=2), "fer: 2 is not an error rate"),
    ]:
        with pytest.raises(simcore.ScenarioError, match=words):
            call()
