"""Results that were made elsewhere, as runs."""

import copy
import io
import json
from pathlib import Path

import pytest

import simcore
from polarweb.runs.models import Run
from simcore.atlas.outcomes import shipped
from simcore.atlas.presets import all_presets
from simcore.engine.result import result_of
from simcore.results.counts import checked_result
from tests.scenarios import awgn, counts, fixed_frames, lattice, mimo
from tests.site.working import work_off

RELEASED = sorted((Path(__file__).parent / "stored").glob("result-*.json"))
SWEEP = {"sweep__values": [1, 2, 5], "stop__max_frames": 1001, "code__crc": "crc6"}
FOUND = {"sweep__values": None, "stop__target_fer": 0.02}
TILTED = {"estimator": "importance-sampling", "stop__max_frames": 10_000}


@pytest.fixture(scope="module")
def result():
    return simcore.run(awgn(**SWEEP))


@pytest.fixture
def upload(api):
    return lambda result: api("POST", "/uploads", result, 201)["id"]


@pytest.mark.parametrize(
    "fields",
    [
        awgn(**SWEEP),
        awgn(sweep__values=[3, 1, 4, 5], stop__target_fer=0.1),
        awgn(**fixed_frames(3)),
        awgn(**FOUND),
        pytest.param(awgn(**TILTED), marks=pytest.mark.slow),
        pytest.param(mimo(code__scheme="1d", code__k=8), marks=pytest.mark.slow),
        pytest.param(awgn(code__crc="crc6", channel__signal="noise"), marks=pytest.mark.slow),
        pytest.param(awgn(diagnose=True), marks=pytest.mark.slow),
        pytest.param(awgn(baseline__kind="scl"), marks=pytest.mark.slow),
        pytest.param(lattice(), marks=pytest.mark.slow),
    ],
)
def test_an_upload_is_an_ended_run_with_the_result_s_points(api, upload, signed_in, fields):
    made = simcore.run(fields)

    run = api("GET", f"/runs/{upload(made)}")

    assert (run["status"], run["uploaded"], run["progress"]) == ("done", True, 1)
    assert {name: run[name] for name in made} == made
    assert api("GET", f"/runs/{upload(run)}")["points"] == made["points"]
    for view in ("curves", "needed", "designs"):
        assert b"(uploaded" in signed_in.get(f"/compare/?runs={run['id']}&view={view}").content


def test_a_topped_up_upload_equals_a_fresh_run_and_keeps_its_mark(api, upload, result):
    number = upload(result)

    api("POST", f"/runs/{number}/top-up", {"frame_errors": 300, "max_frames": 5000, "add": [3]})
    work_off()

    run = api("GET", f"/runs/{number}")
    assert counts(run["points"]) == counts(simcore.run(run["scenario"])["points"])
    assert (run["status"], run["uploaded"], run["points"][2]["frames"]) == ("done", True, 5000)


@pytest.mark.parametrize("fields", [awgn(**SWEEP), awgn(**FOUND)])
def test_an_interrupted_result_resumes_to_the_counts_of_a_whole_run(api, upload, fields):
    def interrupt(share):
        raise KeyboardInterrupt

    with pytest.raises(simcore.Interrupted) as caught:
        simcore.run(fields, jobs=1, on_progress=interrupt)
    number = upload(caught.value.result)
    assert api("GET", f"/runs/{number}")["status"] == "cancelled"

    api("POST", f"/runs/{number}/resume")
    work_off()

    whole = simcore.run(fields)
    assert counts(api("GET", f"/runs/{number}")["points"]) == counts(whole["points"])


@pytest.mark.slow
@pytest.mark.parametrize("sample", RELEASED, ids=lambda path: path.stem)
def test_a_result_of_a_release_shows_uploads_and_tops_up(api, upload, sample):
    released = json.loads(sample.read_text())
    assert "<table>" in simcore.Result(released)._repr_html_()

    api("POST", f"/runs/{(number := upload(released))}/top-up", {"max_frames": 9000})
    work_off()

    run = api("GET", f"/runs/{number}")
    for ours, fresh in zip(run["points"], simcore.run(run["scenario"])["points"], strict=True):
        unknown = {"seconds": 0, "mean_work": 0}  # Version 0.1.0 did not count work.
        assert ours | unknown == fresh | unknown


@pytest.mark.slow
def test_a_shipped_curve_of_each_preset_passes_the_checks_unchanged():
    for preset in (preset for preset in all_presets().values() if not preset.design_only):
        for curve in shipped(preset)[:1]:
            made = result_of(curve.scenario, curve.progress, curve.results_version, {})
            scenario, progress, version, *_ = checked_result(json.loads(json.dumps(made)))
            assert result_of(scenario, progress, version, {}) == made


def test_a_result_of_another_version_opens_but_is_not_topped_up(api, upload, result, signed_in):
    old = copy.deepcopy(result)
    old["resume"]["results_version"] += 50

    number = upload(old)

    assert signed_in.get(f"/runs/{number}/").status_code == 200
    assert "version" in api("POST", f"/runs/{number}/top-up", {"add": [3]}, 409)["detail"]
    assert "version" in api("POST", f"/runs/{number}/resume", status=409)["detail"]


@pytest.mark.parametrize("kind", ["python", "gone"])
def test_a_result_of_a_function_or_missing_plug_in_is_only_read(api, upload, signed_in, kind):
    fields = awgn(sweep__values=[1, 3])
    made = simcore.run(fields, decoder=lambda llrs, codec: codec.decode(llrs))
    made["scenario"]["decoder"]["kind"] = kind
    assert "Only baseline failed" in made._repr_html_()
    assert len(simcore.plot(made).data) == 2

    number = upload(made)

    assert signed_in.post("/import/", {"text": json.dumps(made)}).status_code == 200
    assert api("GET", f"/runs/{number}")["points"] == made["points"]
    for address in (f"/runs/{number}/", f"/compare/?runs={number}&view=needed"):
        assert signed_in.get(address).status_code == 200
    (curve,) = api("GET", f"/compare?runs={number}&target=0.1")["curves"]
    assert curve["needed"] == simcore.compare(made, fer=0.1)["curves"][0]["needed"]
    assert curve["value"] is None  # Its time covers two decoders.
    reason = api("POST", f"/runs/{number}/top-up", {"add": [4]}, 409)["detail"]
    assert ("Python function" if kind == "python" else "plug-in gone") in reason


def test_every_page_and_export_marks_an_upload(api, upload, result, signed_in):
    number = upload(result)
    saved = api("POST", "/comparisons", {"name": "Kept", "runs": [number]}, 201)["id"]
    api("POST", f"/comparisons/{saved}/freeze")
    exports = [f"/compare/export.{kind}?runs={number}" for kind in ("csv", "mat", "tex")]
    pages = ["/runs/?q=uploaded", f"/runs/{number}/", f"/runs/{number}/result.json"]
    pages += [api("GET", f"/comparisons/{saved}")["link"]]

    for address in pages + exports:
        content = signed_in.get(address).content.replace(b'value="uploaded"', b"")
        assert b"uploaded" in content, address


def test_running_an_upload_again_reuses_none_of_its_counts(api, upload, result):
    again = api("POST", f"/runs/{upload(result)}/again", status=201)["id"]

    run = api("GET", f"/runs/{again}")

    assert (run["uploaded"], [point["frames"] for point in run["points"]]) == (False, [0, 0, 0])


def test_designing_an_upload_s_codes_changes_no_count(api, upload, result, signed_in):
    number = upload(result)

    signed_in.post(f"/runs/{number}/design/")
    work_off()

    run = api("GET", f"/runs/{number}")
    assert (run["status"], run["points"]) == ("done", result["points"])
    assert len(api("GET", f"/runs/{number}/designs")["designs"]) == 3


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_the_import_page_previews_a_result_and_then_uploads_it(signed_in, result, encoding):
    file = io.BytesIO(json.dumps(result, indent=2).encode(encoding))

    preview = signed_in.post("/import/", {"file": file})
    assert (Run.objects.count(), b"Upload a result" in preview.content) == (0, True)
    signed_in.post("/import/", {"text": preview.context["text"], "answered": "1"})

    assert (Run.objects.get().uploaded, Run.objects.get().system) == (True, "polar-awgn")


def both(**changes):
    """Changes a count wherever the result's first point holds it."""

    def change(result):
        point = result["points"][0]
        point |= changes
        result["resume"]["points"][0]["folded"] |= changes
        point["fer"] = point["frame_errors"] / point["frames"]
        point["ber"] = point["bit_errors"] / point["bits"]

    return change


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda r: r.pop("resume"), "resume: This is not a result"),
        (lambda r: r["points"].pop(), "not the points of the scenario"),
        (lambda r: r["points"][0].update(fer=1e-9), "its fer is 1e-09"),
        (lambda r: r["points"][0].update(frame_errors=1), "its frame_errors is 1"),
        (lambda r: r["points"][0].update(seconds=float("nan")), "points.0.seconds"),
        (lambda r: r["scenario"]["code"].update(k=500), "scenario.code.k"),
        (lambda r: r["scenario"]["code"].update(k=60), "do not hold"),
        (lambda r: r["scenario"]["stop"].update(max_frames=500), "beyond its budget"),
        (lambda r: r["scenario"]["stop"].update(max_frames=5000), "does not stop after 1,001"),
        (lambda r: r["scenario"]["stop"].update(frame_errors=10), "would have stopped"),
        (lambda r: r["scenario"]["decoder"].update(kind="\ud800"), "no text"),
        (both(frame_errors=10**6), "1,000,000 frame errors in"),
        (both(frame_errors=-1), "resume.points.0.folded.frame_errors"),
        (both(frame_errors=99.5), "points.0.frame_errors"),
        (both(bit_errors=10**6), "bit errors do not fit"),
        (both(bit_errors_squared=1), "bit errors do not fit"),
        (both(undetected_errors=10**6), "its undetected_errors is no count"),
        (both(undetected_errors=[1, 2]), "its undetected_errors has not"),
    ],
)
def test_counts_that_cannot_be_right_are_refused(api, result, change, words):
    change(damaged := copy.deepcopy(result))

    assert words in api("POST", "/uploads", damaged, 422)["detail"]
    assert not Run.objects.exists()


def test_an_upload_has_a_size_limit(api, result):
    padded = result | {"note": "x" * 2**21}

    assert "2 MiB" in api("POST", "/uploads", padded, 422)["detail"]
