"""Simulating consecutive chunks."""

import time
from collections.abc import Callable

from simcore.engine.plan import PointPlan
from simcore.interface import Chunk, Code, Tally
from simcore.kernels.lazy import preparing
from simcore.systems import system_of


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
        link = system_of(plan.scenario).link(plan.scenario, code, plan.x)
        link(plan.chunk(0)._replace(frames=0))
    tallies = []
    for chunk in map(plan.chunk, chunks):
        tallies.append(_timed(link, chunk))
        earlier = plan.counters.add(earlier, tallies[-1])
        if plan.stop_reason(earlier) or abandoned():
            break
    return tallies


def _timed(link: Callable[[Chunk], Tally], chunk: Chunk) -> Tally:
    started = time.perf_counter()
    tally = link(chunk)
    return tally | {"seconds": time.perf_counter() - started}
