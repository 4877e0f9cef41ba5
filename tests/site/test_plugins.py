"""People's own algorithms on the site: while they are installed, and after they are gone."""

import io
import json
import re
import runpy
import subprocess
import sys

import numpy as np
import pytest
from django.test import Client

import simcore
from polarweb.runs.models import Run, SavedScenario, Worker
from polarweb.runs.waiting import WaitReasons
from simcore.codes.polar.decoders.scl import Scl
from simcore.systems import all_systems
from tests.scenarios import awgn, counts, lattice, mimo
from tests.site.server import ROOT, Server
from tests.site.working import work_off

SWEEP = {"sweep__values": [0, 1, 2], "stop__frame_errors": 30}
UNCODED = {"system": "uncoded", "sweep": {"axis": "ebn0_db", "values": [0, 4, 8]}}
GONE = {
    "decoder": (awgn(code__crc="crc6", **SWEEP), "decoder", {"kind": "gone", "depth": 3}),
    "baseline": (awgn(baseline__kind="scl", **SWEEP), "baseline", {"kind": "gone", "taps": [0.5]}),
    "construction": (awgn(**SWEEP), "code", {"construction": "gone", "beta": 1.2}),
    "detector": (mimo(sweep__values=[-6, -3, 0]), "detector", {"kind": "gone"}),
    "system": (UNCODED, "", {}),
}


@pytest.mark.slow
def test_the_tutorial_runs_from_a_numpy_decoder_to_the_sites_workers(tmp_path):
    decoder, *steps = re.findall(
        r"```python\n(.*?)```", (ROOT / "docs/tutorial.md").read_text(), re.S
    )
    (tmp_path / "plugins").mkdir()
    (tmp_path / "plugins/numpy_sc.py").write_text(decoder)
    server = Server(tmp_path, workers=1, SIMCORE_PLUGINS=str(tmp_path / "plugins"))

    with server:
        token = server.manage("token", "admin").stdout.split()[-1]
        lines = f"url, token = {server.url!r}, {token!r}", *steps, "import json"
        script = "\n".join([*lines, "print(json.dumps([result, remote]))"])
        printed = subprocess.check_output([sys.executable, "-c", script], cwd=tmp_path / "plugins")
        form, page = map(server.page, ("/scenarios/new/", "/runs/1/"))

    local, remote = json.loads(printed.splitlines()[-1])
    sc = simcore.run(awgn(code__construction="5g", sweep__values=[1], stop__frame_errors=300))
    assert counts(local["points"])[0]["bit_errors"] == sc["points"][0]["bit_errors"]
    assert all(p["baseline"]["ratio_low"] > 1 for p in (*local["points"], *remote["points"]))
    assert 'value="numpy-sc"' in form
    assert 'name="decoder.scale"' in form
    assert remote["plugins"]["numpy-sc"] in page
    assert len(decoder.splitlines()) <= 20


@pytest.mark.parametrize("kind", GONE)
def test_a_run_whose_plugin_is_gone_opens_compares_and_exports(
    signed_in, api, start, user, monkeypatch, kind
):
    fields, table, changes = GONE[kind]
    uncoded = runpy.run_path(str(ROOT / "docs/examples/uncoded.py"))["system"]
    monkeypatch.setitem(all_systems(), "uncoded", uncoded)
    grid = api("POST", "/grids", {"scenario": fields, "vary": [{"seed": [1, 2]}]}, 201)
    run, other = Run.objects.first(), start(awgn(**SWEEP))
    saved = SavedScenario(team=run.team, owner=user)
    saved.define(run.scenario)
    saved.save()
    work_off()
    body = {"name": "Both", "runs": [run.pk, other.pk], "view": {"target": 0.3}}
    live, frozen = (api("POST", "/comparisons", body, 201) for _ in range(2))
    api("POST", f"/comparisons/{frozen['id']}/freeze")
    shared = api("POST", f"/comparisons/{frozen['id']}/share")["outside_link"]
    before = api("GET", f"/runs/{run.pk}")

    del all_systems()["uncoded"]
    for work in [*Run.objects.exclude(pk=other.pk).exclude(copy_of=other.pk), saved]:
        if table:
            work.definition[table], work.plugins = work.definition[table] | changes, {"gone": "1"}
        work.save()

    here, after = f"/runs/{run.pk}", api("GET", f"/runs/{run.pk}")
    assert after["points"] == before["points"]
    assert after["scenario"].get(table, {}).items() >= changes.items()
    assert "is not installed here" in signed_in.get(f"{here}/").text
    for comparison in (live, frozen):
        answer = api("GET", f"/comparisons/{comparison['id']}")["answer"]
        assert answer["curves"] == comparison["answer"]["curves"]
    views = [f"?view={view}" for view in ("designs", "trade-off", "differences", "agreement")]
    exports = [f"export.{ending}" for ending in ("csv", "mat", "tex")]
    for address in (live["link"], frozen["link"], shared):
        client = Client() if address == shared else signed_in
        assert {client.get(address + end).status_code for end in ("", *views, *exports)} == {200}
    files = [
        f"{here}/{end}" for end in ("scenario.toml", "result.json", "codes/0/", "codes/0.json")
    ]
    lists = "/runs/", "/scenarios/", "/queue/", f"/grids/{grid['id']}/"
    assert {signed_in.get(address).status_code for address in (*files, *lists)} == {200}
    for address in (f"{here}/designs", f"/grids/{grid['id']}", "/runs"):
        api("GET", address)
    api("PATCH", here, {"name": "Renamed"})

    runs = Run.objects.count()
    for end in ("copy", "top-up", "frames"):
        assert "plug-in" in signed_in.get(f"{here}/{end}/", follow=True).text
    assert "plug-in" in signed_in.get(f"/scenarios/{saved.pk}/", follow=True).text
    for address in (f"{here}/again/", f"{here}/restart/", f"/scenarios/{saved.pk}/start/"):
        assert signed_in.post(address, follow=True).status_code == 200
    for end in ("extend", "top-up"):
        assert signed_in.get(f"/grids/{grid['id']}/{end}/", follow=True).status_code == 200
    api("POST", f"{here}/top-up", {"frame_errors": 500}, 409)
    api("POST", f"{here}/again", status=409)
    assert Run.objects.count() == runs


def test_a_worker_with_another_source_takes_none_of_a_runs_work(api, start, monkeypatch):
    monkeypatch.setattr(Scl, "source", "first")
    run, plain = start(awgn(decoder__kind="scl")), start(awgn())

    with monkeypatch.context() as worker:
        worker.setattr(Scl, "source", "second")
        assert work_off(plain)["status"] == "done"
        assert work_off(run)["status"] == "queued"
        Worker.objects.update(plugins=[["scl", "second"]])
    assert "lack the plug-in scl" in WaitReasons().reason(run)

    assert work_off(run)["plugins"] == {"scl": "first"}
    assert api("GET", f"/runs/{run.pk}")["status"] == "done"
    monkeypatch.setattr(Scl, "source", "third")
    assert "scl has changed" in api("POST", f"/runs/{run.pk}/top-up", {"add": [1]}, 409)["detail"]
    assert Run.objects.get(pk=api("POST", f"/runs/{run.pk}/again", status=201)["id"]).plugins == {
        "scl": "third"
    }


def test_a_functions_result_uploads_and_compares_but_gains_no_frames(signed_in, api, start):
    result = simcore.run(awgn(**SWEEP), decoder=lambda llrs, codec: codec.decode(np.sign(llrs)))

    number = api("POST", "/uploads", result, 201)["id"]

    assert api("GET", f"/runs/{number}")["points"] == result["points"]
    assert "A Python function decoded" in signed_in.get(f"/runs/{number}/").text
    assert "baseline_ratio_low" in signed_in.get(f"/compare/export.csv?runs={number}").text
    assert "Python function" in api("POST", f"/runs/{number}/top-up", {"add": [3]}, 409)["detail"]


@pytest.mark.parametrize(
    "changes",
    [{"kind": "gone", "to_dict": 1}, {"kind": "gone", "a b": 1}, {"kind": "gone", "x": {"y": {}}}],
)
def test_an_upload_with_fields_that_no_plugin_has_is_refused(api, changes):
    result = simcore.run(awgn())
    result["scenario"]["decoder"] = changes | {"list": [None]}

    api("POST", "/uploads", result, 422)


def test_a_baseline_is_drawn_kept_by_the_form_and_topped_up(signed_in, api, start):
    fields = awgn(decoder__kind="scl", baseline__kind="scl", baseline__list_size=2, **SWEEP)
    run = start(fields)
    work_off()

    api("POST", f"/runs/{run.pk}/top-up", {"frame_errors": 90})

    fresh = simcore.run(fields | {"stop": {"frame_errors": 90}})
    assert counts(work_off(run)["points"]) == counts(fresh["points"])
    page = signed_in.get(f"/runs/{run.pk}/")
    assert "Against the baseline" in page.text
    assert ", baseline SCL-{}2}" in signed_in.get(f"/compare/export.tex?runs={run.pk}").text
    texts = signed_in.get(f"/runs/{run.pk}/copy/").context["form"].texts
    signed_in.post("/scenarios/new/", texts | {"system": run.system, "action": "run"})
    assert Run.objects.latest("pk").definition["baseline"] == run.definition["baseline"]


def test_a_runs_page_gives_its_frames_or_says_why_not(signed_in, start):
    def get(run, **query):
        return signed_in.get(f"/runs/{run.pk}/frames/", query, follow=True)

    run, levels = start(awgn(**SWEEP)), start(lattice())
    assert "No code of this run is designed yet" in get(run).text
    assert "not one codeword" in get(levels).text
    levels.delete()
    work_off()
    asked = {"x": "1.0", "count": 50, "only_failed": "on", "kind": "npz"}

    stored = np.load(io.BytesIO(get(run, **asked).content))

    assert np.array_equal(stored["llrs"], simcore.frames(run.scenario, 1, 50, True).llrs)
    assert "The site draws up to" in get(run, **asked | {"count": 10**12}).text
    assert "At most 65,536 frames" in get(run, x="1.0", count=70_000, kind="hex").text
    assert "Select a valid choice" in get(run, **asked | {"x": 7}).text
