"""Real processes: the server, Celery and the broker in a folder."""

import json
import os
import signal
import socket
import subprocess
import sys
from functools import cache, partial

import pytest
from scipy.stats import norm

import simcore
from tests.scenarios import awgn, counts, eigenmode, fixed_frames, mimo
from tests.simcore.agreement import assert_fer
from tests.site.server import Server, wait_for

LONG = awgn(sweep__values=[2, 7], stop__frame_errors=1000, stop__max_frames=10_000_003)


@cache
def undisturbed():
    return counts(simcore.run(LONG)["points"])


def pool_group(server):
    return os.getpgid(server.pool()[0])


def is_gone(group):
    listing = subprocess.check_output(["ps", "-A", "-o", "pgid=,stat="], text=True).splitlines()
    return all(int(pgid) != group or "Z" in state for pgid, state in map(str.split, listing))


def start_and_see_frames(server):
    run_id = server.api("/api/runs", LONG)["id"]
    wait_for(lambda: server.api(f"/api/runs/{run_id}")["points"][1]["frames"])
    return run_id


def test_the_api_and_the_command_line_give_equal_counts(server):
    fields = mimo(sweep__values=[-2, 1, 4], stop__max_frames=500_001)

    def by_command(jobs):
        command = [sys.executable, "-m", "simcore", "run", "-", "--json", "--jobs", jobs]
        return json.loads(subprocess.check_output(command, input=json.dumps(fields).encode()))

    by_site = server.finished(server.api("/api/runs", fields)["id"])

    assert by_site["status"] == "done"
    for other in map(by_command, "12"):
        assert (other["scenario"], counts(other["points"])) == (
            by_site["scenario"],
            counts(by_site["points"]),
        )


@pytest.mark.parametrize("ending", [signal.SIGINT, signal.SIGKILL], ids=["ctrl-c", "kill-9"])
@pytest.mark.slow
def test_stopping_ends_every_process_and_a_restart_finishes_the_run(tmp_path, ending):
    with Server(tmp_path) as server:
        group, run_id = pool_group(server), start_and_see_frames(server)

        server.process.send_signal(ending)

        assert server.process.wait(30) == (0 if ending == signal.SIGINT else -ending)
        wait_for(lambda: is_gone(group), seconds=10)
        assert "Traceback" not in server.log.read_text()
    with server:
        assert counts(server.finished(run_id)["points"]) == undisturbed()


def test_celery_is_started_again_if_it_dies(server):
    group, run_id = pool_group(server), start_and_see_frames(server)

    os.killpg(group, signal.SIGKILL)

    assert counts(server.finished(run_id)["points"]) == undisturbed()


@pytest.mark.slow
def test_workers_can_run_apart_from_the_site(tmp_path):
    with Server(tmp_path, workers=0) as server:
        run_id = server.api("/api/runs", awgn())["id"]

        assert "no queue named 'lnog'" in server.manage("worker", "--queues", "lnog").stderr

        with server.worker("--queues", "default"):
            assert server.finished(run_id)["status"] == "done"
            assert server.manage("worker", "--check").returncode == 0
        assert server.manage("worker", "--check").returncode == 1


@pytest.mark.slow
def test_a_system_from_another_package_runs_with_no_change_to_the_site(tmp_path):
    server = Server(tmp_path, workers=1).install("uncoded")
    fields = {
        "system": "uncoded",
        "sweep": {"axis": "ebn0_db", "values": [0]},
        "frame": {"bits": 1},
    }
    fields["stop"] = {"frame_errors": 10**6, "max_frames": 20_000}

    with server:
        result = server.finished(server.api("/api/runs", fields)["id"])
        form = server.page("/scenarios/new/?system=uncoded")

    assert_fer(result["points"][0], norm.sf(2**0.5))
    assert 'name="frame.bits"' in form


@pytest.mark.slow
def test_a_decoder_in_one_file_is_offered_everywhere_and_runs_in_three_systems(tmp_path):
    server = Server(tmp_path, workers=1).install("chase", "simcore.parts")
    faint = {"sweep__values": [-4], **fixed_frames(2000)}
    links = partial(awgn, **fixed_frames(2000)), partial(mimo, **faint), partial(eigenmode, **faint)
    decoders = {}, *({"decoder__kind": "chase", "decoder__retries": count} for count in (0, 32))

    with server:
        runs = [[server.start(link(**decoder)) for decoder in decoders] for link in links]
        errors = [[server.finished(r)["points"][0]["frame_errors"] for r in row] for row in runs]
        form, reference = map(server.page, ("/scenarios/new/", "/help/"))
        schema = server.api("/api/openapi.json")["components"]["schemas"]["DecoderFields"]

    assert all(sc == no_retries > 1.15 * retried > 100 for sc, no_retries, retried in errors)
    assert 'value="chase"' in form
    assert all("decoder.retries" in page and "weakest code" in page for page in (form, reference))
    assert "chase" in schema["properties"]["kind"]["anyOf"][0]["enum"]
    assert schema["properties"]["retries"]["maximum"] == 64


def test_a_taken_port_is_named(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]

        refused = Server(tmp_path).manage("serve", "--port", str(port))

    assert refused.returncode == 1
    assert f"Port {port} is already in use" in refused.stderr


def test_a_second_server_on_one_folder_is_refused(server):
    refused = server.manage("serve", "--port", "0")

    assert (refused.returncode, "already running" in refused.stderr) == (1, True)
    assert server.api("/healthz")["status"] == "ok"
