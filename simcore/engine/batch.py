"""Simulating consecutive chunks."""

import time
from collections.abc import Callable, Iterator

from simcore.engine.plan import PointPlan
from simcore.engine.simulator import Simulator
from simcore.interface import Chunk, Code, Tally
from simcore.kernels.lazy import preparing

_FEWEST_GATHERED = 256
clock = time.perf_counter  # Of the `seconds` in a tally.


def simulate_batch(
    plan: PointPlan,
    code: Code,
    chunks: range,
    earlier: Tally,
    abandoned: Callable[[], bool] = lambda: False,
) -> list[Tally]:
    """A tally for each chunk, with its `seconds`.

    `earlier` counts some or all of the chunks before these. Once it and the new ones meet the stop
    rule, the point is sure to end no later, and the rest are left out.
    """
    with preparing:  # Imports and compiling are not timed.
        simulate = Simulator(plan.scenario, code, plan.x)
        simulate([plan.chunk(0)._replace(frames=0)])
    tallies = []
    for group in _gathered(plan, chunks, simulate.most_frames):
        for tally in _timed(simulate, group):
            tallies.append(tally)
            earlier = plan.counters.add(earlier, tally)
            if plan.stop_reason(earlier):
                return tallies
        if abandoned():
            break
    return tallies


def _gathered(plan: PointPlan, chunks: range, most_frames: int) -> Iterator[list[Chunk]]:
    """Groups grow with the frames so far, so that little is wasted beyond the point's end."""
    group, frames = [], 0
    for index in chunks:
        group.append(plan.chunk(index))
        frames += group[-1].frames
        wanted = min(max(plan.sizes.frames_before(index) // 2, _FEWEST_GATHERED), most_frames)
        if frames >= wanted or index == chunks[-1]:
            yield group
            group, frames = [], 0


def _timed(simulate: Simulator, chunks: list[Chunk]) -> list[Tally]:
    started = clock()
    tallies = simulate(chunks)
    each = (clock() - started) / sum(chunk.frames for chunk in chunks)
    return [tally | {"seconds": each * tally["frames"]} for tally in tallies]
