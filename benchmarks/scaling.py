"""What two jobs gain, what the site costs, and how soon the command answers."""

import json
import subprocess
import sys
import time
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from statistics import median
from typing import Any

from benchmarks.queues import scratch_site
from benchmarks.tables import Row, print_table
from tests.scenarios import awgn, fixed_frames
from tests.site.server import wait_for

_JOBS, _PROBE_FRAMES = 2, 2_000_000


def main(seconds: float = 60.0, rounds: int = 3) -> None:
    print_table(("in wall time", "median", "range"), _rows(seconds, rounds))


def _rows(seconds: float, rounds: int) -> Iterator[Row]:
    tiny = [_command(awgn(code__n=32 << size, code__k=20 + size), 1)[0] for size in range(6)]
    yield _row("a tiny scenario, with a new `n` and `k` each time", tiny[1:], "s")
    frames = int(seconds * _PROBE_FRAMES / _command(_fields(_PROBE_FRAMES), 1)[1])
    two_jobs, two_commands, site = zip(*(_speed_ups(frames) for _ in range(rounds)), strict=True)
    yield _row("`--jobs 2` over `--jobs 1`", two_jobs, "×")
    yield _row("two commands on half each, over one: what the machine allows", two_commands, "×")
    yield _row("the site with 2 workers, over `--jobs 2`", site, "×")


def _row(name: str, values: Sequence[float], unit: str) -> Row:
    return name, f"{median(values):.2f} {unit}", f"{min(values):.2f} to {max(values):.2f}"


def _speed_ups(frames: int) -> tuple[float, float, float]:
    """`frames` keep one job busy for the asked time."""
    one, two = (_command(_fields(frames), jobs)[0] for jobs in (1, _JOBS))
    with ThreadPoolExecutor(_JOBS) as pool:
        apart, _ = max(pool.map(_command, [_fields(frames // _JOBS)] * _JOBS, [1] * _JOBS))
    long = _fields(frames * _JOBS)
    return one / two, one / apart, _command(long, _JOBS)[0] / _through_site(long)


def _fields(frames: int) -> dict[str, Any]:
    return awgn(code__n=1024, code__k=512, sweep__values=[2.5], **fixed_frames(frames))


def _command(fields: dict[str, Any], jobs: int) -> tuple[float, float]:
    """The whole command's time, and the time in its kernels."""
    command = [sys.executable, "-m", "simcore", "run", "-", "--json", "--jobs", str(jobs)]
    started = time.monotonic()
    ran = subprocess.run(
        command, input=json.dumps(fields), capture_output=True, text=True, check=True
    )
    return time.monotonic() - started, json.loads(ran.stdout)["points"][0]["seconds"]


def _through_site(fields: dict[str, Any]) -> float:
    """From the request to the run's end, on SQLite."""
    with scratch_site(_JOBS) as site, site:
        site.pool()
        started = time.monotonic()
        site.start(fields)
        wait_for(lambda: site.query("select state from runs_run") == [("done",)], 3600)
        return time.monotonic() - started
