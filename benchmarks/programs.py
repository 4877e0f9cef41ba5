"""Peers that are programs. Each turn is a process, whose start-up is not counted against it."""

import resource
import subprocess
import sys
from collections.abc import Callable, Iterable
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from benchmarks.contenders import Contender

_TRIAL_SECONDS = 0.15


class Counts(NamedTuple):
    sent: int
    seconds: float
    frames: int  # Those of the sent frames whose errors were counted.
    errors: int


Run = Callable[[str, int], Counts]
"""Takes settings and a number of frames. It raises ValueError if the program lacks a setting."""


def run_program(
    binary: Path, arguments: str, *more: str
) -> tuple[subprocess.CompletedProcess[str], float]:
    """Also returns its CPU seconds."""
    before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
    command = [str(binary), *arguments.split(), *more]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    return done, sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before


def quickest(name: str, choices: Iterable[str], run: Run) -> Contender:
    """Try each choice of settings briefly, and keep the quickest."""
    trials = []
    for settings in choices:
        with suppress(subprocess.CalledProcessError, ValueError):
            trials.append((*_try(settings, run), settings))
    speed, start_up, best = max(trials)
    print(f"The quickest settings of {name}: {' '.join(best.split())}", file=sys.stderr)

    def turn(seconds: float) -> tuple[int, int, float]:
        sent, taken, frames, errors = run(best, int(speed * seconds) + 1)
        return frames, errors, (taken - start_up) * frames / sent

    return Contender(turn)


def _try(settings: str, run: Run) -> tuple[float, float]:
    """The frames a second, and the seconds of start-up."""
    frames, start_up = 64, run(settings, 1).seconds
    while (seconds := (counts := run(settings, frames)).seconds - start_up) < _TRIAL_SECONDS:
        frames = int(frames * min(1.3 * _TRIAL_SECONDS / max(seconds, 1e-3), 30))
    return counts.sent / seconds, start_up
