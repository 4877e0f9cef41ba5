"""The simulators that are timed. Each step sends fresh frames through the whole chain."""

import itertools
import time
import weakref
from collections.abc import Callable
from dataclasses import dataclass, field
from statistics import median
from subprocess import PIPE, Popen
from typing import Any, Self

import numpy as np

from benchmarks.cases import Case
from simcore.engine.designs import DesignCache
from simcore.engine.plan import PointPlan
from simcore.systems import system_of
from tests.plain import plain_bit_errors

_GROWN = 1000  # By this chunk every plan has reached its full size, as in a long run.


@dataclass
class Contender:
    turn: Callable[[float], tuple[int, int, float]]  # Gives frames, frame errors and CPU seconds.
    frames: int = 0
    errors: int = 0
    speeds: list[float] = field(default_factory=list)

    @classmethod
    def of_steps(cls, step: Callable[[], tuple[int, int]]) -> Self:
        def turn(seconds: float) -> tuple[int, int, float]:
            started, counts = time.process_time(), np.zeros(2, int)
            while time.process_time() - started < seconds:
                counts += step()
            return int(counts[0]), int(counts[1]), time.process_time() - started

        return cls(turn)

    @classmethod
    def of_process(cls, command: list[str]) -> Self:
        """It reads a turn's seconds from each line of its input, and prints what `turn` gives."""
        process: Any = Popen(command, stdin=PIPE, stdout=PIPE, text=True)

        def turn(seconds: float) -> tuple[int, int, float]:
            print(seconds, file=process.stdin, flush=True)
            frames, errors, taken = process.stdout.readline().split()
            return int(frames), int(errors), float(taken)

        side = cls(turn)
        weakref.finalize(side, process.communicate)
        return side

    def run_for(self, seconds: float) -> None:
        frames, errors, taken = self.turn(seconds)
        self.frames, self.errors = self.frames + frames, self.errors + errors
        self.speeds.append(frames / taken)

    def ratio_to(self, other: Self) -> str:
        ratio = median(
            ours / theirs for ours, theirs in zip(self.speeds, other.speeds, strict=True)
        )
        return f"{ratio:.{(ratio < 10) + (ratio < 3)}f} ×"


def kernels(case: Case) -> Contender:
    scenario, system = case.scenario, system_of(case.scenario)
    (x,) = scenario.sweep.points
    link, plan = system.link(scenario, DesignCache(scenario).at(x), x), PointPlan(scenario, x)
    chunks = map(plan.chunk, itertools.count(_GROWN))

    def step() -> tuple[int, int]:
        tally = link(next(chunks))
        return tally["frames"], tally["frame_errors"]

    step()  # Compiles.
    return Contender.of_steps(step)


def baseline(case: Case) -> Contender:
    scenario, rng = case.scenario, np.random.default_rng(case.scenario.seed)
    (x,) = scenario.sweep.points
    code = DesignCache(scenario).at(x)

    def step() -> tuple[int, int]:
        errors = plain_bit_errors(scenario, code, x, case.batch, rng)
        return case.batch, int(np.count_nonzero(errors))

    return Contender.of_steps(step)
