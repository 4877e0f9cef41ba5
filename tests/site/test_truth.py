"""Pages say what is so: of progress, workers, deleted work, rights and ranges."""

import re
from html import unescape
from urllib.parse import urljoin

import pytest
from django.utils import timezone

import simcore
from polarweb.ops.node import Node, Upkeep
from polarweb.runs.controls import run_again
from polarweb.runs.curves import RunCurve
from polarweb.runs.models import LEASE, Run, SavedScenario, Worker
from polarweb.teams.trash import delete_work
from polarweb.transient.models import StartingNode
from polarweb.workers.monitor import BatchMonitor
from polarweb.workers.process import WorkerProcess
from simcore.scenario.fields import Kind, all_fields
from simcore.scenario.reference import sections
from simcore.systems import all_systems
from tests.scenarios import awgn, mimo
from tests.site.test_search import SEARCH
from tests.site.working import work_off


@pytest.fixture
def saved_scenario(user):
    saved = SavedScenario(team=user.home_team(), owner=user)
    saved.define(simcore.load(awgn()))
    saved.save()
    return saved


def test_a_search_s_progress_never_falls_back(signed_in, start, monkeypatch):
    run, worker, seen, report = start(SEARCH), WorkerProcess("test"), [], BatchMonitor.report

    def look(monitor, share, history=()):
        report(monitor, share, history)
        worker.heartbeat()
        curve = RunCurve(Run.objects.get())
        seen.append((curve.share_done, len(curve.search_history), curve.delay))

    monkeypatch.setattr(BatchMonitor, "report", look)
    worker.work()

    shares, steps, words = map(list, zip(*seen, strict=True))
    assert (shares, steps) == (sorted(shares), sorted(steps))
    stages = [re.match(r"Designing and|Designing:|Finishing", delay)[0] for delay in words]
    assert (stages, stages[-1]) == (sorted(stages), "Finishing")
    assert run.points.get().summary


def test_the_banner_asks_for_workers_only_if_none_is_on_its_way(signed_in, start):
    def page():
        return signed_in.get(run.get_absolute_url()).text

    run = start()
    Upkeep(Node("idle", 0, [])).note_start()
    assert "Start some" in page()

    Upkeep(Node("serve", 2, [])).note_start()
    assert ("Workers are starting" in page(), "No worker is" in page()) == (True, False)

    StartingNode.objects.update(seen=timezone.now() - LEASE)
    assert "Start some" in page()

    Upkeep(Node("serve", 2, [])).note_start()
    WorkerProcess("serve")._report()
    assert (Worker.objects.count(), "Workers are starting" in page()) == (1, False)


def test_search_finds_names_facts_and_numbers_as_people_write_them(api, start):
    named = start(awgn(name="n = 64, k = 32, PW, L = 4", stop__max_frames=100_000)).pk
    longer = start(awgn(name="n = 640, (time length = 16), L = 4.5", stop__max_frames=7)).pk
    fields = {"channel__streams": 8, "code__time_length": 32, "stop__target_fer": 1e-5}
    array = start(mimo(name="Array", stop__max_frames=8, **fields)).pk
    wanted = {
        named: ["n = 64, k = 32, PW, L = 4", "L=4", "max_frames=1e5", "max_frames=100,000"],
        longer: ["n = 640, (time length = 16), L = 4.5", "time length = 16", "max_frames=7.0"],
        array: ["n=256", "N = 256, streams=8", "target_fer=0.00001", "latency_ms=3"],
        None: ["n=25", "isnull=1", "n=1e400", "n=1e30", "(=[", "a__b=1", "n=.*"],
    }

    for run, queries in wanted.items():
        for query in queries:
            found = [item["id"] for item in api("GET", f"/runs?q={query}")["items"]]
            assert found == ([run] if run else []), query


def test_deleted_work_is_neither_counted_nor_linked(signed_in, user, saved_scenario):
    signed_in.post(f"/scenarios/{saved_scenario.pk}/start/")
    first = Run.objects.get()
    middle = run_again(first, by=user)
    for run in (first, run_again(middle, by=user)):
        delete_work(run, by=user)

    assert signed_in.get("/scenarios/").context["scenarios"][0].run_count == 1
    delete_work(saved_scenario, by=user)
    page = signed_in.get(middle.get_absolute_url()).text
    assert re.findall(r'href="/(?:runs|scenarios)/\d+/"', page) == []


def offers(page):
    """The links and buttons of a page, each with the method that it sends."""
    links = [("get", href) for href in re.findall(r'<a [^>]*href="([^"#]+)', page.text)]
    buttons = re.findall(r'method="post"[^>]* action="([^"]*)"|formaction="([^"]*)"', page.text)
    for method, address in links + [("post", "".join(button)) for button in buttons]:
        address = urljoin(page.wsgi_request.path, unescape(address))
        if not re.match(
            r"/account/sign-out|/api/|/atlas/.*\?|.*export\.|/presets/.*/[1-9]", address
        ):
            yield method, address


@pytest.mark.parametrize("role", ["viewer", "member"])
@pytest.mark.slow
def test_nobody_is_offered_what_their_role_refuses(
    client, api, user, outsider, start, saved_scenario, role
):
    run, deleted = start(), start()
    work_off()
    waiting = start()
    delete_work(deleted, by=user)
    saved = api("POST", "/comparisons", {"name": "Ours", "runs": [run.pk]}, 201)
    user.home_team().memberships.create(user=outsider, role=role)
    client.force_login(outsider)
    pages = ["/runs/", f"/runs/{run.pk}/", f"/runs/{waiting.pk}/", f"/runs/{run.pk}/codes/0/"]
    pages += ["/", "/scenarios/", "/deleted/", "/teams/", "/queue/", f"/c/{saved['id']}/"]
    pages += [f"/compare/?runs={run.pk}", "/atlas/mimo-2d-1d-vs-2d/"]

    offered = {offer for page in pages for offer in offers(client.get(page))}

    adding = r"/scenarios/new/|/import/|/presets/|.*/(copy|use)/"
    assert any(re.match(adding, address) for _, address in offered) == (role == "member")
    for method, address in offered - {("post", "/queue/order/")}:  # Only staff get its buttons.
        assert getattr(client, method)(address).status_code in (200, 302), address


def test_every_limited_number_shows_its_range_in_the_reference_and_the_schema(client):
    document = client.get("/api/openapi.json")
    schemas, entries = document.json()["components"]["schemas"], sections()
    shared = {entry.path: entry.values for entry in entries["Every system"]}
    names = {"ge": "minimum", "gt": "exclusiveMinimum", "le": "maximum", "lt": "exclusiveMaximum"}
    checked = set()

    for system in all_systems().values():
        values = shared | {entry.path: entry.values for entry in entries[system.name]}
        for path, spec in all_fields(system.model).items():
            schema = schemas[system.model.__name__]
            listed = values.get(path.replace("baseline.", "decoder."))  # None if it never applies.
            for name in path.split("."):
                schema = schemas.get(schema.get("$ref", "").split("/")[-1], schema)
                schema = schema["properties"][name]
            for mark in spec.info.metadata if spec.kind in (Kind.INTEGER, Kind.NUMBER) else []:
                for limit in names.keys() & dir(mark):
                    assert schema.get("anyOf", [schema])[0][names[limit]] == getattr(mark, limit), (
                        path
                    )
                    if listed is not None:
                        assert f" {getattr(mark, limit):,}".removesuffix(".0") in listed, path
                        checked.add(path)

    assert {"decoder.list_size", "channel.streams", "code.time_length"} < checked
    assert not re.search(r'"[gl][et]":', document.text)
