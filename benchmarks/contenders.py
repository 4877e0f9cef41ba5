"""The simulators that are timed. Each step sends fresh frames through the whole chain."""

import itertools
import time
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from benchmarks.cases import Case
from simcore.engine.codes import CodeBook
from simcore.engine.plan import PointPlan
from simcore.systems import system_of
from tests.plain import plain_bit_errors

_GROWN = 1000  # By this chunk every plan has reached its full size, as in a long run.


@dataclass
class Contender:
    step: Callable[[], tuple[int, int]]  # Gives frames and frame errors.
    frames: int = 0
    errors: int = 0
    speeds: list[float] = field(default_factory=list)

    def run_for(self, seconds: float) -> None:
        started, before = time.process_time(), self.frames
        while time.process_time() - started < seconds:
            frames, errors = self.step()
            self.frames, self.errors = self.frames + frames, self.errors + errors
        self.speeds.append((self.frames - before) / (time.process_time() - started))


def kernels(case: Case) -> Contender:
    scenario, system = case.scenario, system_of(case.scenario)
    (x,) = scenario.sweep.points
    link, plan = system.link(scenario, CodeBook(scenario).at(x), x), PointPlan(scenario, x)
    chunks = map(plan.chunk, itertools.count(_GROWN))

    def step() -> tuple[int, int]:
        tally = link(next(chunks))
        return tally["frames"], tally["frame_errors"]

    step()  # Compiles.
    return Contender(step)


def baseline(case: Case) -> Contender:
    scenario, rng = case.scenario, np.random.default_rng(case.scenario.seed)
    (x,) = scenario.sweep.points
    code = CodeBook(scenario).at(x)

    def step() -> tuple[int, int]:
        errors = plain_bit_errors(scenario, code, x, case.batch, rng)
        return case.batch, int(np.count_nonzero(errors))

    return Contender(step)
