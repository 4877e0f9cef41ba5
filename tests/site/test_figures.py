"""Every export holds what the screen shows, and the screen shows only what is asked for."""

import csv
import io
import itertools
import re
from xml.etree import ElementTree

import numpy as np
import pytest
from scipy.io import loadmat

from simcore.atlas.presets import all_presets
from simcore.figures.clipping import Window
from simcore.figures.description import MARKERS, Figure, Look, Scale, Series
from simcore.figures.paper import canvas_of
from simcore.figures.pgf import source
from tests.scenarios import awgn, mimo
from tests.site.working import work_off

SHIPPING = [preset for preset in all_presets().values() if not preset.ask]
NAMED = [("First", 64), ("Its twin", 64), ("Longer", 128)]


def compared(client, runs, **query):
    numbers = ",".join(str(run.pk) for run in runs)
    return client.get("/compare/", {"runs": numbers, **query}).context["comparison"]


def points_of(traces):
    return {pair for trace in traces for pair in zip(trace["x"], trace["y"], strict=True)}


def points_in(rows, comparison):
    """From the rows of a CSV or MAT file, where NaN or nothing stands for no value."""
    rate, found = comparison.rate, set()
    across, up = (
        ("value", ["needed_db"]) if comparison.view == "needed" else ("x", [rate, f"{rate}_high"])
    )
    for row in rows:
        values = [float(row.get(name) or "nan") for name in up]
        if (y := next((value for value in values if value == value), None)) is not None:
            found.add((float(row[across] or 0), y))
    return found


def rows_of_mat(content):
    for curve in loadmat(io.BytesIO(content))["curves"].ravel():
        numbers = {n: curve[n].ravel() for n in curve.dtype.names if curve[n].dtype == float}
        for place in range(max(map(len, numbers.values()))):
            yield {name: values[place] for name, values in numbers.items() if place < len(values)}


def views_of(client, preset):
    address = f"/atlas/{preset.id}/"
    opening = client.get(address).context["comparison"]
    rates = ("fer", "ber") if opening.has_frames else ("fer",)
    for view, rate in itertools.product(set(opening.views) - {"designs"}, rates):
        query = {"view": view, "rate": rate}
        yield address, query, client.get(address, query).context["comparison"]


@pytest.mark.parametrize("preset", SHIPPING, ids=lambda preset: preset.id)
@pytest.mark.slow
def test_the_numbers_of_every_shipped_figure_read_back_from_its_files(signed_in, preset):
    for address, query, comparison in views_of(signed_in, preset):
        text, mat, tex = (
            signed_in.get(f"{address}export.{kind}", query).content
            for kind in ("csv", "mat", "tex")
        )

        screen = points_of(comparison.figure["data"])
        assert screen or query["rate"] != preset.view.get("rate", "fer")
        assert points_in(csv.DictReader(io.StringIO(text.decode())), comparison) == screen
        assert points_in(rows_of_mat(mat), comparison) == screen
        plotted = {
            (float(x), float(y)) for x, y in re.findall(r"\n  \((\S+),(\S+)\)", tex.decode())
        }
        window = Window(comparison.description.x, comparison.description.y)
        assert set(filter(window.holds, screen)) <= plotted


@pytest.mark.slow
@pytest.mark.parametrize("preset", SHIPPING, ids=lambda preset: preset.id)
def test_every_shipped_figure_is_drawn_for_paper_as_on_the_screen(signed_in, preset):
    """PDF, SVG and PNG are all saved from the one canvas whose lines are read back here."""
    views = list(views_of(signed_in, preset))
    for address, query, comparison in views[:1]:  # Saving draws it all again, so one view does.
        svg = ElementTree.fromstring(signed_in.get(f"{address}export.svg", query).content)
        words = " ".join(" ".join(svg.itertext()).split())
        named = [series.name for series in comparison.description.series if series.in_legend]
        assert all(name in words for name in named)

    for *_, comparison in views:
        canvas = canvas_of(comparison.description)
        canvas.draw_without_rendering()

        (axes,) = canvas.axes
        drawn = {tuple(point) for line in axes.lines for point in line.get_xydata()}
        assert points_of(comparison.figure["data"]) <= drawn
        low, high = axes.get_xlim()
        ticks = [t for t in axes.get_xticklabels() if low <= t.get_position()[0] <= high]
        boxes = [tick.get_window_extent() for tick in ticks]
        assert not any(a.overlaps(b) for a, b in itertools.pairwise(boxes))


def test_an_outage_figure_has_its_crossings_and_says_what_they_are_of(signed_in, api):
    page = signed_in.get("/atlas/multilevel-stbc-outage/", {"view": "needed"})
    text = signed_in.get("/atlas/multilevel-stbc-outage/export.csv").text

    comparison = page.context["comparison"]
    by_name = {required.curve.name: required.snr.value for required in comparison.required_snrs}
    claimed = page.context["findings"][0].readings[0].checks[1].measure.estimate.value
    assert by_name["C"] - by_name["E, time-varying"] == pytest.approx(claimed)
    assert comparison.description.y.label == "SNR per receive antenna for outage 1e-2 (dB)"
    assert {row["kind"] for row in csv.DictReader(io.StringIO(text))} == {"outage"}
    assert "no error rate" in api("POST", "/imports", {"text": text}, 422)["detail"]
    assert not any(required.offer for required in comparison.required_snrs)


def test_a_hidden_curve_leaves_nothing_behind(signed_in, start):
    sweep = {"sweep__values": [1, 2, 3], "stop__frame_errors": 50}
    runs = [start(awgn(name=name, code__n=n, code__k=n // 2, **sweep)) for name, n in NAMED]
    work_off()
    shown, hidden = runs[:1], ",".join(str(run.pk) for run in runs[1:])

    for view in ({"limit": 1}, {"view": "needed", "against": "frame_time"}):
        whole, alone, hiding = (
            compared(signed_in, compared_runs, target=0.1, **view, **more).description
            for compared_runs, more in ((runs, {}), (shown, {}), (runs, {"hide": hidden}))
        )
        assert hiding == alone != whole


@pytest.mark.parametrize(
    ("against", "lines"),
    [
        ("n", {"L = 2": [32, 64, 128], "L = 4": [32, 64, 128]}),
        ("decoder.list_size", {f"n = {n}": [2, 4] for n in (32, 64, 128)}),
    ],
)
def test_a_grid_over_two_fields_has_a_line_for_each_value_of_the_other(
    signed_in, start, against, lines
):
    link = {"decoder__kind": "scl", "sweep__values": [0, 3], "stop__frame_errors": 30}
    runs = [
        start(awgn(code__n=n, code__k=n // 2, decoder__list_size=size, **link))
        for n, size in itertools.product((32, 64, 128), (2, 4))
    ]
    work_off()

    figure = compared(signed_in, runs, view="needed", against=against, target=0.1).description

    assert {
        series.name: list(series.x) for series in figure.series if series.style == "guide"
    } == lines


def test_a_shared_axis_has_the_label_that_is_true_of_every_curve(signed_in, start):
    runs = start(), start(mimo())

    labels = {compared(signed_in, order, axis="ebn0").axis.label for order in (runs, runs[::-1])}

    assert labels == {"Total received E_{b}/N_{0}"}


def test_each_marker_has_its_own_shape_in_pgfplots():
    series = [Series("", m, "marks", Look("#000000", m, "solid"), [1], [1]) for m in MARKERS]

    text = source(Figure(series, Scale("x"), Scale("y")))

    corners = {
        name: len(re.findall("pgfpointpolar", path))
        for name, path in re.findall(r"pgfdeclareplotmark\{(.*?)\}(.*?)pgfpathclose", text, re.S)
    }
    assert corners == {"solid cross": 12, "solid star": 10}
    assert len(set(re.findall(r"mark=([^,]+),", text))) == len(MARKERS)


@pytest.mark.parametrize("seed", range(5))
def test_a_clipped_line_stays_near_the_frame_and_is_unchanged_within_it(seed):
    rng = np.random.default_rng(seed)
    xs, logs = np.sort(rng.uniform(-20, 20, 12)), rng.uniform(-25, 25, 12)
    window = Window(Scale("x", (-1, 1)), Scale("y", (np.exp(-1), np.exp(1)), log=True))

    pieces = window.pieces(list(zip(xs, np.exp(logs), strict=True)))

    grid = np.linspace(xs[0], xs[-1], 2000)
    whole, clipped = np.interp(grid, xs, logs), np.full(2000, np.nan)
    for x, y in (np.array(piece).T for piece in pieces):
        clipped = np.fmin(clipped, np.interp(grid, x, np.log(y), np.nan, np.nan))
    near = (abs(grid) < 11) & (abs(whole) < 11)
    np.testing.assert_allclose(clipped, np.where(near, whole, np.nan), atol=1e-9)
