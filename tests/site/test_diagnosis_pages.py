"""Bounds, diagnoses, false alarms and undetected errors, as pages and exports show them."""

import csv
import io

import pytest

from simcore.modem.bounds import meta_converse, rcu
from tests.scenarios import awgn, mimo
from tests.site.working import work_off

SHORT = {"code__n": 32, "code__k": 12, "sweep__values": [0, 2], "stop__max_frames": 3000}
CHECKED = SHORT | {"code__crc": "crc6"}


def compare(client, *runs, path="", **query):
    return client.get(f"/compare/{path}", {"runs": [run.pk for run in runs], **query})


def drawn(response):
    figure = response.context["comparison"].description
    return {series.name: series for series in figure.series if series.x and series.in_legend}


def exported(client, *runs, **query):
    response = compare(client, *runs, path="export.csv", **query)
    return list(csv.DictReader(io.StringIO(response.content.decode("utf-8-sig"))))


def titles(response):
    return [p.title for p in response.context["pictures"] + response.context["curve_pictures"]]


def test_a_comparison_draws_both_bounds_once_for_each_frame(signed_in, start):
    runs = start(awgn(**SHORT)), start(awgn(**CHECKED, channel__modulation="qpsk"))
    work_off()

    plain, bounded = compare(signed_in, *runs), compare(signed_in, *runs, limit="bounds")

    assert "Show the meta-converse and the RCU bound" in plain.text
    *_, converse, achievable = drawn(bounded).values()
    assert list(drawn(bounded))[2:] == ["Meta-converse (32, 12)", "RCU bound (32, 12)"]
    middle = len(converse.x) // 2  # Which is 1 dB.
    esn0 = 10**0.1 * 12 / 32
    expected = meta_converse(32, 12, esn0), rcu(32, 12, esn0)
    assert (converse.y[middle], achievable.y[middle]) == pytest.approx(expected)


def test_a_run_on_one_antenna_draws_its_code_and_with_diagnose_its_failures(signed_in, start):
    plain, diagnosed = start(awgn(**SHORT)), start(awgn(**SHORT, diagnose=True))
    point = work_off(diagnosed)["points"][0]

    before, after = (signed_in.get(run.get_absolute_url()) for run in (plain, diagnosed))

    assert titles(before) == ["Bit-channel reliabilities", "Distance", "Union bound"]
    assert titles(after) == ["Bit-channel reliabilities", "First errors", "Distance", "Union bound"]
    assert "Thin pale lines are the ML lower bound" in after.text
    assert after.context["figure"]["data"][-1]["y"][0] == point["ml_errors"] / point["frames"]
    assert "ML errors" in after.text
    assert "ML errors" not in before.text


@pytest.mark.slow
@pytest.mark.parametrize("fields", [awgn(**SHORT, channel__modulation="16qam"), mimo()])
def test_llrs_that_are_not_independent_give_no_ml_bound(signed_in, start, fields):
    run = start(fields | {"diagnose": True, "sweep": fields["sweep"] | {"values": [-4]}})
    work_off()

    page = signed_in.get(run.get_absolute_url())

    assert "the best word on these LLRs" in page.text
    assert "lower bound" not in page.text
    assert "ML errors" not in page.text
    assert ("Predicted first errors" in titles(page)) == (fields["system"] == "mimo-2d")


def test_a_long_code_s_picture_stays_small(signed_in, start):
    run = start(awgn(code__n=65536, code__k=30000, stop__max_frames=8))
    work_off()

    page = signed_in.get(run.get_absolute_url())

    assert "a block of 16 positions" in page.text
    assert len(page.content) < 200_000


def test_undetected_errors_are_drawn_with_their_own_counts_and_interval(signed_in, start):
    checked, bare = start(awgn(**CHECKED)), start(awgn(**SHORT))
    point = work_off(checked)["points"][0]

    response = compare(signed_in, checked, bare, rate="undetected_rate")

    (line,) = drawn(response).values()
    assert line.low[0] < line.y[0] == point["undetected_errors"] / point["frames"] < line.high[0]
    assert line.counts[0][0] == point["undetected_errors"]
    assert response.context["comparison"].description.y.label == "Undetected error rate"
    assert "It has no undetected error rate." in response.text
    assert "Undetected error rate" not in compare(signed_in, bare).text


def test_false_alarms_never_pass_for_frame_errors(signed_in, start):
    noise = start(awgn(**CHECKED, channel__signal="noise", name="Noise"))
    signal = start(awgn(**CHECKED, name="Signal"))
    point = work_off(noise)["points"][0]

    page = signed_in.get(noise.get_absolute_url(), {"rate": "fer"})
    mixed = compare(signed_in, noise, signal)
    alarms = compare(signed_in, noise, signal, rate="false_alarm_rate")

    assert page.context["figure"]["layout"]["yaxis"]["title"]["text"] == "False alarm rate"
    assert "FER" not in page.text
    assert (list(drawn(mixed)), list(drawn(alarms))) == (["Signal"], ["Noise (false alarms)"])
    assert "It counts false alarms" in mixed.text
    row = exported(signed_in, noise, signal)[0]
    assert (row["fer"], row["frame_errors"]) == ("", "")
    assert float(row["false_alarm_rate"]) == point["false_alarms"] / point["frames"]
