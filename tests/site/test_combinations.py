"""Random combinations of parts, through the file, the form, the worker, the pages and the exports.

For a wider search, set POLARWEB_DRAWS to the number of scenarios to draw, such as 1000.
"""

import html
import io
import json
import os
import re
from base64 import b64decode
from random import Random

import numpy as np
import pytest
import tomli_w
from scipy.io import loadmat

import simcore
from polarweb.compare.comparison import VIEWS
from polarweb.runs.models import Run
from simcore.blocks.vectors import VECTOR_KINDS
from simcore.figures.files import DATA_KINDS, DRAWN_KINDS, PLOT_KINDS
from simcore.registry import all_parts
from simcore.scenario.fields import Kind, all_fields, flatten
from simcore.scenario.loading import read_scenario, startable
from simcore.systems import all_systems
from tests.random_scenarios import covering_draws, draw
from tests.scenarios import counts
from tests.site.test_editor import NEW, typed
from tests.site.test_typed import latest
from tests.site.working import work_off

pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("ignore::simcore.ScenarioWarning")]

DRAWS = max(int(os.environ.get("POLARWEB_DRAWS", 0)), len(covering_draws()))
COMPARISONS = DRAWS // 15
STARTS = {"pdf": b"%PDF", "png": b"\x89PNG", "svg": b"<?xml"}
NOT_FINITE = re.compile(r"(?i)(?<![\w/+])(nan|inf|infinity)(?![\w/+])")


def test_the_draws_cover_every_system_and_registered_part():
    scenarios = [simcore.load(draw(number).accepted) for number in range(len(covering_draws()))]

    assert {scenario.system for scenario in scenarios} == set(all_systems())
    assert {part for each in scenarios for _, part in each.chosen_parts()} >= set(all_parts())


@pytest.mark.parametrize("number", range(DRAWS))
def test_the_file_the_form_and_the_api_refuse_alike(signed_in, api, number):
    for fields in draw(number).refused[-2:]:
        try:
            startable(from_file(fields))
        except simcore.ScenarioError as error:
            problems = error.problems
        else:  # It can only be designed, and has no points to design for.
            continue

        answer = api("POST", "/runs", fields, 422)
        form = signed_in.post("/scenarios/preview/", as_typed(fields)).context["validated"]

        assert all(field for field, _ in problems), problems
        assert answer["errors"] == [problem._asdict() for problem in problems]
        shown = [(path, text) for path, texts in form.errors.items() for text in texts]
        assert unquoted(shown) == unquoted(problems), fields
    assert not Run.objects.exists()


@pytest.mark.parametrize("number", range(DRAWS))
def test_an_accepted_scenario_goes_the_whole_way(signed_in, api, number):
    fields, random = accepted(number), Random(number)
    print(tomli_w.dumps(fields))
    scenario = from_file(fields)
    action = "design" if scenario.why_no_frames() else "start"

    assert signed_in.post(NEW, as_typed(fields) | {"action": action}).status_code == 302
    assert latest().definition == scenario.to_dict()
    latest().delete()
    run = finished(api, fields)
    address = f"/runs/{run['id']}"

    assert run["scenario"] == scenario.to_dict()
    assert read_scenario(opened(signed_in, f"{address}/scenario.toml")).to_dict() == run["scenario"]
    assert signed_in.get(f"{address}/copy/").context["scenario"].to_dict() == run["scenario"]
    open_run(signed_in, address, random)
    if scenario.why_no_frames():
        assert api("GET", f"{address}/designs") == json.loads(json.dumps(simcore.design(fields)))
        return
    assert_is_as_run_locally(run)
    assert_uploads(signed_in, api, address)
    assert_tops_up(signed_in, api, address, scenario)


@pytest.mark.parametrize("number", range(COMPARISONS))
def test_random_runs_compare_in_every_view(signed_in, api, number):
    random = Random(number)
    drawn = [fields for n in random.sample(range(DRAWS), 3) if (fields := draw(n).accepted)]
    numbers = [finished(api, fields)["id"] for fields in drawn[1:]]
    family = varied(api, drawn[0], random)

    for runs in (family, family[:1] + numbers):
        query = f"runs={','.join(map(str, runs))}&target=0.2"
        if signed_in.get(f"/compare/?{query}").context["comparison"]:  # They share an axis.
            open_comparison(signed_in, api, query, random)


def accepted(number):
    return draw(number).accepted or pytest.skip("No scenario was found for this draw's choice.")


def from_file(fields):
    return read_scenario(tomli_w.dumps(fields).encode())


def as_typed(fields):
    texts = {path: text for path, text in typed(fields).items() if text != "False"}
    for limits in flatten(fields).get("stop.at", []):
        texts["stop.at"] = ", ".join(tomli_w.dumps(limits).splitlines())
    specs = all_fields(all_systems()[fields["system"]].model)
    switched_on = (p for p, spec in specs.items() if spec.default is True)
    return dict.fromkeys(set(switched_on) - set(flatten(fields)), "on") | texts


def unquoted(problems):
    """A message quotes a value that came as text, as all the form's values do."""
    return sorted((field, message.replace("'", "")) for field, message in problems)


def finished(api, fields):
    design_only = bool(simcore.load(fields).why_no_frames())
    number = api("POST", f"/runs?design_only={design_only}", fields, 201)["id"]
    work_off()
    run = api("GET", f"/runs/{number}")
    assert run["status"] == "done", Run.objects.get(pk=number).traceback
    return run


def varied(api, fields, random):
    """The runs of a grid over one of its fields."""
    values, specs = simcore.load(fields).by_path(), all_fields(type(simcore.load(fields)))
    options = {p: [*specs[p].choices[:3], v] for p, v in values.items() if specs[p].choices}
    sizes = (p for p in values if specs[p].kind is Kind.INTEGER)
    options |= {p: [values[p], values[p] // 2, values[p] * 2] for p in sizes}
    path = random.choice(sorted(options.keys() - {"system"}))
    runs = api("POST", "/grids", {"scenario": fields, "vary": [{path: options[path]}]}, 201)["runs"]
    work_off()
    assert [run.traceback for run in Run.objects.exclude(state="done")] == []
    return runs


def opened(client, address):
    response = client.get(address)
    assert response.status_code == 200, address
    content = response.getvalue()
    kind = address.partition("?")[0].rpartition(".")[2]
    if kind in STARTS:
        assert content.startswith(STARTS[kind]), address
    if kind == "mat":  # It has NaN for a value that is missing.
        assert "curves" in loadmat(io.BytesIO(content)), address
    elif kind not in ("pdf", "png") and "octet-stream" not in response["Content-Type"]:
        assert_is_finite(content.decode(), address)
    return content


def assert_is_finite(text, address):
    found = NOT_FINITE.search(text)
    assert not found, (address, text[max(found.start() - 200, 0) : found.end() + 50])
    for kind, packed in re.findall(r'"(f[48])([\w+/=]{60,})"', text):
        assert np.isfinite(np.frombuffer(b64decode(packed), kind)).all(), address


def links_in(page, start):
    return sorted(set(map(html.unescape, re.findall(rf'href="({start}[^"#]*)', page.decode()))))


def some(links, count, random):
    return random.sample(links, min(count, len(links)))


def export(client, query, random):
    """Matplotlib is slow, so it draws only now and then."""
    quick = [kind for kind in (*DATA_KINDS, *PLOT_KINDS) if kind not in DRAWN_KINDS]
    for kind in quick + [random.choice(DRAWN_KINDS)] * (random.random() < 0.25):
        opened(client, f"/compare/export.{kind}?{query}")


def open_run(client, address, random):
    page = opened(client, f"{address}/")
    tabs = [f"{address}/{query}" for query in links_in(page, r"\?")]
    for link in some(tabs, 1, random) + links_in(page, f"{address}/(?:files|top-up)/"):
        opened(client, link)
    for code in some(links_in(page, f"{address}/codes/"), 1, random):
        for link in some(links_in(opened(client, code), f"{address}/codes/"), 1, random):
            opened(client, link)
    for link in links_in(page, f"{address}/frames/"):
        xs = re.findall(r'value="(-?\d+\.\d+)"', opened(client, link).decode())
        for x in some(xs, 1, random):
            vectors = client.get(link, {"x": x, "count": 3, "kind": random.choice([*VECTOR_KINDS])})
            assert "Content-Disposition" in vectors, vectors.context["form"].errors
    export(client, f"runs={address.rpartition('/')[2]}", random)


def open_comparison(client, api, query, random):
    for view in VIEWS:
        whole = f"{query}&view={view}"
        links = [link[1:] for link in links_in(opened(client, f"/compare/?{whole}"), r"\?")]
        others = some([link for link in links if f"view={view}" in link], 2, random)
        for other in others:
            opened(client, f"/compare/?{other}")
        if view != "designs":
            chosen = random.choice([whole, *others])
            export(client, chosen, random)
            assert_is_finite(json.dumps(api("GET", f"/compare?{chosen}")), chosen)


def assert_is_as_run_locally(run):
    local = simcore.run(run["scenario"], jobs=1)
    assert counts(run["points"]) == counts(local["points"])
    assert run.get("required") == local.get("required")


def assert_uploads(client, api, address):
    text = opened(client, f"{address}/result.json").decode()

    page = client.post("/import/", {"text": text})
    assert "problem" not in page.context, page.context["problem"]
    upload = client.post("/import/", {"text": text, "answered": "1"}).url

    assert api("GET", upload.rstrip("/"))["points"] == json.loads(text)["points"]
    opened(client, upload)


def assert_tops_up(client, api, address, scenario):
    more = {"max_frames": 300, "add": 4.5}
    more |= {} if scenario.importance_sampling else {"frame_errors": 30}

    assert client.post(f"{address}/top-up/", more).status_code == 302
    work_off()

    run = api("GET", address)
    assert (run["status"], run["scenario"]["stop"]["max_frames"]) == ("done", 300)
    assert_is_as_run_locally(run)
