"""The needed SNR against work and against payload, and imported tables of the latter."""

import csv
import io
import math

import pytest

from polarweb.runs.models import Run
from tests.scenarios import awgn
from tests.site.working import work_off

ANSWERS = {"axis": "esn0", "target_fer": 0.1, "name": "Paper"}
BARE = "8\t0.188498\r\n9\t0.214359\r\n10\t0.452150\r\n"  # Every value could be an error rate.
TWO_LENGTHS = {"E = 108": {16: -3.5, 32: -1.25}, "E = 216": {16: -6.5, 32: -4.0, 64: -1.5}}


@pytest.fixture
def table(api):
    body = ANSWERS | {"text": "A,SNR\n16,-4\n32,-2\n", "n": 64, "symbol_bits": 1}
    return api("POST", "/imports", body, 201)["runs"][0]


@pytest.fixture
def payloads(start):
    runs = [
        start(awgn(code__n=n, code__k=k, sweep__values=[0, 3])) for n in (64, 128) for k in (32, 16)
    ]
    work_off()
    return [run.pk for run in runs]


@pytest.fixture
def view(signed_in):
    def view(runs, **query):
        page = signed_in.get("/compare/", {"runs": ",".join(map(str, runs))} | query)
        return page.context["comparison"]

    return view


def tables_in(api, text, **answers):
    preview = api("POST", "/imports/preview", ANSWERS | {"text": text} | answers)
    assert preview["curves"] == []
    return {t["name"]: dict(zip(t["payloads"], t["snrs"], strict=True)) for t in preview["tables"]}


@pytest.mark.parametrize(
    "text",
    [
        "A,E = 108,E = 216\n16,-3.5,-6.5\n32,-1.25,-4\n64,,-1.5\n",
        "E;Payload;Es/N0 (dB)\n108;16;-3,5\n108;32;-1,25\n216;16;-6,5\n216;32;-4\n216;64;-1,5",
        "E,A,K,SNR,BLER\n108,16,27,-3.5,0.1\n108,32,43,-1.25,0.1\n216,16,27,-6.5,0.1\n"
        "216,32,43,-4,0.1\n216,64,75,-1.5,0.1",
        "E = 108\nA SNR\n16 -3.5\n32 -1.25\n\nE = 216\nA SNR\n16 -6.5\n32 -4.0\n64 -1.5\n",
    ],
)
def test_each_layout_gives_the_same_tables(api, text):
    assert tables_in(api, text) == TWO_LENGTHS


def test_a_table_is_never_read_as_a_curve(api):
    forced = ANSWERS | {"text": BARE, "columns": ["x", "fer"]}

    assert tables_in(api, BARE) == {"Paper": {8: 0.188498, 9: 0.214359, 10: 0.45215}}
    assert tables_in(api, BARE.replace("\r", "\t")) == tables_in(api, BARE)
    assert "SNR against payload" in api("POST", "/imports", forced, 422)["detail"]
    assert "target_fer" in api("POST", "/imports", {"text": BARE, "axis": "esn0"}, 422)["detail"]
    assert not Run.objects.exists()


@pytest.mark.parametrize(
    ("text", "source"),
    [("1 0.5\n2 0.1\n3 1e-2", "BLER_vs_SNR_PBCH.txt"), ("k SNR FER\n8 1 .5\n8 2 .1\n8 3 .01", "")],
)
def test_a_curve_is_not_read_as_a_table(api, text, source):
    preview = api("POST", "/imports/preview", ANSWERS | {"text": text, "source": source})

    assert [point["fer"] for point in preview["curves"][0]["points"]] == [0.5, 0.1, 0.01]


@pytest.mark.parametrize(
    ("text", "answers", "words"),
    [
        ("A,SNR\n16,1\n32,2\n16,3", {}, "Lines 2 and 4 both have a payload of 16"),
        ("A,SNR\n16.5,1\n32,2", {}, "Line 2"),
        ("A,SC,SCL\n16,1,0\n32,2,1", {"n": 108}, "may differ in length"),
        ("A,E=54,E=108\n16,1,0\n32,2,1", {"n": 108}, "states a length of 54"),
    ],
)
def test_a_doubtful_table_is_refused(api, text, answers, words):
    assert words in api("POST", "/imports", ANSWERS | {"text": text} | answers, 422)["detail"]


def test_each_row_converts_by_its_own_rate(api, table):
    counted = {"axis": "ebn0", "crc": "counted", "crc_bits": 16}

    (converted,) = api("GET", f"/compare?runs={table}&axis=ebn0")["tables"]
    moved = tables_in(api, "A,SNR\n16,0\n48,0", **counted)["Paper"]

    assert converted["snrs"] == pytest.approx([-4 + 10 * math.log10(4), -2 + 10 * math.log10(2)])
    assert [*moved.values()] == pytest.approx([10 * math.log10(2), 10 * math.log10(4 / 3)], 1e-5)


def test_each_length_is_a_line_above_its_bound_and_beside_the_table(view, payloads, table):
    comparison = view([*payloads, table], limit="1", axis="esn0")

    short, long, imported, *bounds = comparison.description.series

    assert [short.name, long.name, imported.name] == ["n = 64", "n = 128", "Paper (imported)"]
    assert [bound.name for bound in bounds] == ["Meta-converse, n = 64", "Meta-converse, n = 128"]
    assert short.y == [required.snr.value for required in comparison.required_snrs[1::-1]]
    assert (short.x, imported.x, imported.y) == ([16, 32], (16, 32), (-4, -2))
    for line, bound in zip((short, long), bounds, strict=True):
        assert all(0.2 < snr - least < 3 for snr, least in zip(line.y, bound.y, strict=True))


def test_a_table_is_drawn_only_where_it_holds(view, start, table):
    runs = [start().pk, table]

    for query in ({"target": "0.2"}, {"rate": "ber"}, {"against": "frame_time"}):
        comparison = view(runs, **query)
        assert comparison.description.series == []
        assert "“Paper (imported)” is not drawn" in next(comparison.trade_off.left_out)


def test_a_frozen_comparison_exports_its_table_and_the_export_imports(api, payloads, table):
    saved = api(
        "POST",
        "/comparisons",
        {"name": "Kept", "runs": [*payloads, table], "view": {"axis": "esn0"}},
        201,
    )["id"]
    api("POST", f"/comparisons/{saved}/freeze")
    api("DELETE", f"/runs/{table}", status=204)

    def export(kind, query=""):
        return api("GET", f"/comparisons/{saved}/export.{kind}{query}").content.decode()

    rows = [*csv.DictReader(io.StringIO(export("csv")))]
    assert [(row["value"], row["needed_db"]) for row in rows[4:]] == [
        ("16", "-4.0"),
        ("32", "-2.0"),
    ]
    assert "Paper (imported)" in export("tex")
    assert "Paper" not in export("csv", "?view=curves") + export("tex", "?view=curves")
    again = tables_in(api, export("csv"), axis=None, target_fer=None)
    assert ([*again], again["Paper"]) == (["n = 64", "n = 128", "Paper"], {16: -4, 32: -2})


def test_a_table_alone_has_its_pages_and_files(signed_in, api, table):
    compared = [
        f"/compare/?runs={table}&{q}" for q in ("", "view=curves", "edit=1", f"hide={table}")
    ]
    files = [f"/compare/export.{kind}?runs={table}&target=none" for kind in ("csv", "mat", "tex")]

    for address in [f"/runs/{table}/", f"/runs/{table}/result.json", *compared, *files]:
        response = signed_in.get(address)
        assert (response.status_code, b"Paper" in response.content or "json" in address) == (
            200,
            True,
        )
    assert api("GET", f"/runs/{table}")["table"]["snrs"] == [-4, -2]


@pytest.mark.slow
def test_work_is_read_at_the_target_and_units_are_kept_apart(view, start):
    link = {"sweep__values": [1, 2, 3, 4], "code__crc": "crc11"}
    runs = [
        start(awgn(decoder__kind=kind, **link)).pk for kind in ("sc-flip", "adaptive-scl", "sc")
    ]
    work_off()

    by_tries, by_time = (
        view(runs, view="needed", target=0.1, against=name) for name in ("work-tries", "frame_time")
    )

    (flip, tries), *others = by_tries.rows
    (before, after), snr = flip.crossing.bracket, flip.snr.value
    share = (snr - before["x"]) / (after["x"] - before["x"])
    assert tries == pytest.approx(before["mean_work"] ** (1 - share) * after["mean_work"] ** share)
    assert [value for _, value in others] == [None, None]
    assert "no count of tries" in next(by_tries.trade_off.left_out)
    assert all(value > 0 for _, value in by_time.rows)
