"""No whole number is too large to get a clear refusal, wherever a request puts it."""

import json
import re
from urllib.parse import urlencode

import pytest
from django.db import transaction
from django.http import QueryDict
from django.urls import resolve, reverse

from polarweb.api.root import api
from polarweb.compare.saving import save_comparison
from polarweb.runs.models import Grid, Run
from tests.scenarios import awgn
from tests.site.test_access import routes
from tests.site.working import work_off

HUGE = 10**20
BEYOND_FLOATS = 10**400


@pytest.fixture
def staff(signed_in, user):
    user.is_staff = user.is_superuser = True
    user.save()
    return signed_in


@pytest.fixture
def in_path(user, start):
    run, team = start(), user.home_team()
    work_off()
    recipe = {"shared": {"system": "lattice"}, "vary": []}
    grid = Grid.objects.create(recipe=recipe, team=team, owner=user, name="Grid")
    Run.objects.update(grid=grid)
    saved = save_comparison(None, QueryDict(f"runs={run.pk}"), by=user, name="Saved")
    ids = {"run": run, "work": run, "grid": grid, "comparison": saved, "team": team, "user": user}
    values = {f"{kind}_id": work.pk for kind, work in ids.items()}
    return values | {"preset_id": "mimo-2d-1d-vs-2d", "control": "pause", "place": 0}


def address_of(route, values):
    kind = "csv" if "export" in route else "run"
    number = values.get(route.split("/")[2].removesuffix("s") + "_id", 1) if "/api/" in route else 1
    values = {"kind": kind, "id": number} | values
    return re.sub(r"<(?:\w+:)?(\w+)>", lambda name: str(values.get(name[1], 1)), route)


def tried(send, *arguments, **options):
    """What it changes is undone."""
    with transaction.atomic():
        response = send(*arguments, **options)
        transaction.set_rollback(True)
    return response


def test_each_number_in_a_path_is_not_found(staff, bearer, in_path):
    for route in routes():
        for name in re.findall(r"<int:(\w+)>", route):
            address = address_of(route, in_path | {name: HUGE})

            assert staff.post(address, headers=bearer).status_code == 404, address


@pytest.fixture
def names_read(monkeypatch):
    """Of the fields that views look for in a query or a form."""
    names = set()

    def noting(method):
        def read(query, name, *rest):
            names.add(name)
            return method(query, name, *rest)

        return read

    for name in ("__getitem__", "__contains__", "getlist"):
        monkeypatch.setattr(QueryDict, name, noting(getattr(QueryDict, name)))
    return names


@pytest.mark.slow
def test_no_page_fails_on_a_number_in_any_field_that_it_reads(staff, in_path, names_read):
    staff.raise_request_exception, failed, seen = False, [], set()
    for route in routes():
        if route.startswith(("/api/", "/atlas/", "/account/sign-out")):
            continue
        path, usual = address_of(route, in_path), {"runs": in_path["run_id"], "system": "lattice"}
        for method in ("get", "post"):
            names_read.clear()
            send, view = getattr(staff, method), resolve(path).func
            tried(send, f"{path}?{urlencode(usual)}", usual)
            # A scenario's fields have dots, and one form reads them for all its pages.
            fresh = {("." in name or view, method, name) for name in names_read} - seen
            seen |= fresh
            for *_, name in fresh:
                fields = usual | {name: HUGE}
                if tried(send, f"{path}?{urlencode(fields)}", fields).status_code in (400, 500):
                    failed.append((method, path, name))

    assert failed == []
    assert {"grid", "grids", "page", "team", "code.n"} <= {name for *_, name in seen}


@pytest.mark.parametrize("name", ["grid", "saved_scenario", "team", "page", "open"])
def test_the_list_answers_each_number_by_itself(signed_in, start, name):
    start()

    assert signed_in.get("/runs/", {name: HUGE}).status_code == 200


def test_the_admin_s_filters_refuse_too(staff):
    response = staff.get(reverse("admin:runs_run_changelist"), {"team__id__exact": HUGE})

    assert response.status_code in (200, 400)  # PostgreSQL compares any number, and finds no run.


def api_integers():
    """Each whole number that the OpenAPI schema takes in a query or a body."""
    document = api.get_openapi_schema()
    for path, operations in document["paths"].items():
        for method, operation in operations.items():
            for parameter in operation["parameters"]:
                if parameter["in"] == "query" and '"integer"' in json.dumps(parameter["schema"]):
                    yield method, path, parameter["name"], None
            if body := re.match(
                r'.*"schema": \{"\$ref": "[^"]*/(\w+)"', json.dumps(operation.get("requestBody"))
            ):
                for name, schema in document["components"]["schemas"][body[1]][
                    "properties"
                ].items():
                    if '"integer"' in (text := json.dumps(schema)) and name != "view":
                        yield method, path, name, list if '"array"' in text else int


@pytest.mark.parametrize("number", [HUGE, -HUGE])
def test_the_api_names_each_number_that_it_refuses(client, bearer, in_path, number):
    integers = [*api_integers()]
    for method, path, name, in_body in integers:
        route = re.sub(r"\{(\w+)\}", r"<\1>", path)
        address = address_of(route, in_path) + f"?{name}={number}" * (not in_body)
        body = {"text": "EbN0,FER\n1,0.1\n2,0.01"} if "imports" in path else {}
        body |= {name: [number] if in_body is list else number} if in_body else {}

        answer = client.generic(
            method, address, json.dumps(body), "application/json", headers=bearer
        )

        assert answer.status_code == 422, (address, name)
        assert name in [fault["field"].split(".")[0] for fault in answer.json()["errors"]], address
    assert {"limit", "offset", "grid", "team", "runs", "k"} <= {integer[2] for integer in integers}


@pytest.mark.parametrize("number", [HUGE, BEYOND_FLOATS], ids=["huge", "vast"])
@pytest.mark.parametrize("path", ["seed", "code.n", "code.k", "stop.max_frames", "sweep.values"])
def test_a_scenario_s_and_a_grid_s_numbers_are_refused_by_name(api, path, number):
    value = [number] if path == "sweep.values" else number
    grid = {"scenario": awgn(), "vary": [{path: [value]}]}

    run = api("POST", "/runs", awgn(**{path.replace(".", "__"): value}), status=422)

    assert run["errors"][0]["field"].startswith(path)
    assert path in api("POST", "/grids", grid, status=422)["detail"]


@pytest.mark.parametrize("body", ['{"runs": [DIGITS]}', "[" * 100_000], ids=["digits", "depth"])
def test_json_that_python_will_not_read_is_refused(client, bearer, body):
    body = body.replace("DIGITS", "9" * 5000)

    answer = client.post("/api/comparisons", body, "application/json", headers=bearer)

    assert answer.status_code == 400


@pytest.mark.parametrize("name", ["seed", "name", "stop.max_seconds", "system"])
def test_a_toml_number_too_long_to_print_is_refused_by_name(client, bearer, name):
    fields = {"system": '"lattice"', "sweep.values": "[1]", "sweep.axis": '"vnr_db"', "code.n": 64}
    text = "\n".join(f"{k} = {v}" for k, v in (fields | {name: "0x" + "f" * 5000}).items())

    answer = client.post("/api/runs", text, "application/toml", headers=bearer)

    assert [fault["field"] for fault in answer.json()["errors"]] == [name]
