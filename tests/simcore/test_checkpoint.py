"""Runs that a batch scheduler stops."""

import json
import os
import signal
import subprocess
import sys
import time
from unittest.mock import patch

import pytest
from typer.testing import CliRunner

import simcore
from simcore.cli.commands import app
from simcore.systems import all_systems
from tests.scenarios import awgn, counts

# A design that no signal can reach, as a kernel or the compiler is.
_STUCK = """
import pathlib, signal, time
from simcore.__main__ import main
from simcore.systems import all_systems

def build(*_):
    signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGTERM, signal.SIGINT])
    pathlib.Path("designing").touch()
    time.sleep(600)

all_systems()["polar-awgn"].build = build
main()
"""


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return tmp_path


def run(fields, *options):
    arguments = ["run", *["-"] * bool(fields), "--json", "--checkpoint", "saved.json", *options]
    return CliRunner().invoke(app, arguments, input=json.dumps(fields))


def started(folder, fields, *program):
    (folder / "link.json").write_text(json.dumps(fields))
    options = "--json", "--csv", "points.csv", "--checkpoint", "saved.json", "--jobs", "1"
    command = [sys.executable, *program, "run", "link.json", *options]
    return subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL)


def wait_for(condition, process):
    while not condition():
        assert process.poll() is None
        time.sleep(0.02)


def frames_saved(folder):
    path = folder / "saved.json"
    return json.loads(path.read_text())["points"][0]["frames"] if path.exists() else 0


@pytest.mark.slow
def test_a_killed_and_then_terminated_run_goes_on_from_its_checkpoint(folder):
    endless = awgn(sweep__values=[30], stop__max_frames=10**15)
    with started(folder, endless, "-m", "simcore") as process:
        wait_for(lambda: frames_saved(folder), process)
        process.kill()
    first = frames_saved(folder)
    with started(folder, endless, "-m", "simcore") as process:
        wait_for(lambda: frames_saved(folder) != first, process)
        process.terminate()
        (point,) = json.loads(process.communicate(timeout=30)[0])["points"]

    assert (process.returncode, point["stop_reason"]) == (130, "cancelled")
    assert point["frames"] == frames_saved(folder) > first
    assert str(point["frames"]) in (folder / "points.csv").read_text()


@pytest.mark.slow
def test_signals_during_a_design_end_the_run_with_all_its_output(folder):
    with started(folder, awgn(), "-c", _STUCK) as process:
        wait_for((folder / "designing").exists, process)
        for number in (signal.SIGTERM, signal.SIGINT) * 5:
            process.send_signal(number)
            time.sleep(0.02)
        printed = json.loads(process.communicate(timeout=30)[0])

    assert process.returncode == 130
    assert printed == json.loads((folder / "saved.json").read_text())
    assert (folder / "points.csv").exists()


@pytest.mark.parametrize("points", [[3, 4], None])
def test_a_checkpoint_goes_on_to_the_counts_of_a_fresh_run(folder, points):
    def stop(share):
        raise KeyboardInterrupt

    fields = awgn(sweep__values=points, stop__target_fer=0.002, stop__frame_errors=300)
    with pytest.raises(simcore.Interrupted) as stopped:
        simcore.run(fields, on_progress=stop)
    (folder / "saved.json").write_text(json.dumps(stopped.value.result))

    ended = json.loads(run(None).stdout)
    with patch("simcore.engine.local.simulate_batch", side_effect=AssertionError):
        again = json.loads(run(fields).stdout)

    assert counts(ended["points"]) == counts(simcore.run(fields)["points"])
    assert again == ended
    assert os.listdir(folder) == ["saved.json"]


def test_a_slow_design_is_not_made_again(monkeypatch):
    monkeypatch.setattr("simcore.engine.designs._SLOW_SECONDS", 0)
    run(awgn())
    more = awgn(stop__frame_errors=300)

    with patch.object(all_systems()["polar-awgn"], "build", side_effect=AssertionError):
        result = json.loads(run(more).stdout)

    assert counts(result["points"]) == counts(simcore.run(more)["points"])


def test_each_point_goes_on_from_the_further_of_resume_and_checkpoint(folder):
    more = awgn(sweep__values=[1, 2], stop__frame_errors=300)
    earlier = simcore.run(more | {"sweep": awgn(sweep__values=[1])["sweep"]})
    (folder / "earlier.json").write_text(json.dumps(earlier))
    run(awgn(sweep__values=[1, 2], stop__at=[{"x": 2, "frame_errors": 300}]))

    with patch("simcore.engine.local.simulate_batch", side_effect=AssertionError):
        result = json.loads(run(more, "--resume", "earlier.json").stdout)

    assert counts(result["points"]) == counts(simcore.run(more)["points"])


@pytest.mark.parametrize(
    ("spoil", "words"),
    [
        (lambda text: text[:-40], "damaged"),
        (lambda text: "[1]", "damaged"),
        (lambda text: "{}", "cannot be resumed"),
        (lambda text: text.replace('"k": 64', '"k": 60'), "code.k: "),
        (lambda text: text.replace('"chunks": ', '"chunks": 1'), "have been changed"),
        (lambda text: json.dumps(json.loads(text) | {"codes": "AAAA"}), "designs are damaged"),
    ],
)
def test_an_unfit_checkpoint_is_refused_and_left_alone(folder, spoil, words):
    path = folder / "saved.json"
    path.write_text(spoilt := spoil(run(awgn()).stdout))

    result = run(awgn())

    assert (result.exit_code, result.stdout, path.read_text()) == (2, "", spoilt)
    assert result.stderr.startswith("--checkpoint: saved.json ")
    assert words in result.stderr


@pytest.mark.parametrize(
    "options",
    [("--checkpoint", "absent/saved.json"), ("--checkpoint", "."), ("--csv", "saved.json")],
)
def test_a_checkpoint_that_cannot_be_kept_is_refused_before_any_work(options):
    with patch("simcore.engine.local.simulate_batch", side_effect=AssertionError):
        result = run(awgn(), *options)

    assert (result.exit_code, result.stdout, options[1] in result.stderr) == (2, "", True)


def test_a_failed_save_keeps_the_last_one_and_the_result(folder):
    with patch("os.fsync", side_effect=[None, *[OSError(28, "No space left on device")] * 99]):
        result = run(awgn())

    assert (result.exit_code, result.stderr.count("No space left")) == (2, 1)
    assert json.loads(result.stdout)["points"][0]["stop_reason"] == "frame-errors"
    assert (frames_saved(folder), os.listdir(folder)) == (0, ["saved.json"])


def test_counts_that_lower_limits_cannot_use_are_kept_in_a_copy(folder):
    run(awgn(stop__frame_errors=300))
    before = (folder / "saved.json").read_text()

    result = run(awgn())

    assert counts(json.loads(result.stdout)["points"]) == counts(simcore.run(awgn())["points"])
    assert (folder / "saved.json.1").read_text() == before
    assert "saved.json.1" in result.stderr
