"""Running a scenario in this process. Kernels release the GIL, so threads use all cores."""

import os
import threading
from collections.abc import Callable, Mapping
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from dataclasses import dataclass, field, replace
from statistics import fmean
from typing import Any

from simcore.engine.batch import simulate_batch
from simcore.engine.designs import DesignCache
from simcore.engine.finding import share_found, steered
from simcore.engine.plan import PointPlan, Progress, StopReason
from simcore.engine.report import beyond_target
from simcore.engine.result import result_of
from simcore.interface import Tally
from simcore.plugins.sources import plugins_of
from simcore.scenario.model import Scenario
from simcore.systems import results_version_of


def usable_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def usual_jobs(scenario: Scenario) -> int:
    """People's functions are called from one thread, unless they ask for more."""
    parts = (part for side in scenario.own_and_baseline() for _, part in side.chosen_parts())
    in_python = scenario.stand_in_system() or any(part.in_python for part in parts)
    return 1 if in_python else usable_cores()


@dataclass
class _Point:
    plan: PointPlan
    progress: Progress = field(default_factory=Progress)
    early: dict[int, list[Tally]] = field(default_factory=dict)  # Batches awaiting earlier ones.

    def seconds(self) -> float:
        return self.progress.folded.get("seconds", 0)


class LocalRun:
    def __init__(self, scenario: Scenario, earlier: Mapping[float, Progress]) -> None:
        self._scenario, self.codes = scenario, DesignCache(scenario)
        self._points: dict[float, _Point] = {}
        self.progress: dict[float, Progress] = {}
        for x in earlier if scenario.finds_points else scenario.sweep.points:
            self._set(x, earlier.get(x, Progress()))
        self._running: dict[Future[list[Tally]], tuple[_Point, int]] = {}
        self._abandoned = threading.Event()
        self._folding = threading.Lock()
        self._steer()

    def finish(self, jobs: int, on_progress: Callable[[float], object]) -> None:
        """Simulate until every point ends, or until `abandon`."""
        pool = ThreadPoolExecutor(jobs)
        try:
            while any(not point.progress.stop_reason for point in self._points.values()):
                while len(self._running) < jobs and self._start_batch(pool):
                    pass
                for batch in wait(self._running, return_when=FIRST_COMPLETED).done:
                    self._fold(*self._running.pop(batch), batch.result())
                if self._abandoned.is_set():
                    return
                on_progress(self._share_done())
        finally:
            self._abandoned.set()
            pool.shutdown(wait=False)

    def abandon(self) -> None:
        """From any thread. Once this returns, no count changes."""
        with self._folding:
            self._abandoned.set()

    def result(self) -> dict[str, Any]:
        """Points that are still open read as cancelled. Any thread may ask, at any time."""
        with self._folding:
            progress = {
                x: replace(state, stop_reason=state.stop_reason or StopReason.CANCELLED)
                for x, state in self.progress.items()
            }
        made_with = results_version_of(self._scenario), plugins_of(self._scenario)
        return result_of(self._scenario, progress, *made_with)

    def _share_done(self) -> float:
        if self._scenario.finds_points:
            return share_found(self._scenario, self.progress)
        return fmean(point.plan.share_done(point.progress) for point in self._points.values())

    def _set(self, x: float, progress: Progress) -> None:
        if x in self._points:  # Batches under way refer to it.
            self._points[x].progress = progress
        else:
            self._points[x] = _Point(PointPlan(self._scenario, x), progress)
        self.progress[x] = progress

    def _start_batch(self, pool: ThreadPoolExecutor) -> bool:
        # The point with the least time goes first, so that the whole curve takes shape early.
        waiting = beyond_target(self._scenario, self.progress, so_far=True)
        for point in sorted(self._points.values(), key=_Point.seconds):
            if point.plan.x not in waiting and (chunks := point.plan.next_batch(point.progress)):
                point.progress.next_issue = chunks.stop
                self._running[self._submit(pool, point, chunks)] = point, chunks.start
                return True
        return False

    def _submit(
        self, pool: ThreadPoolExecutor, point: _Point, chunks: range
    ) -> Future[list[Tally]]:
        def unwanted() -> bool:
            return self._abandoned.is_set() or point.progress.stop_reason is not None

        code, earlier = self.codes.at(point.plan.x), point.progress.folded
        return pool.submit(simulate_batch, point.plan, code, chunks, earlier, unwanted)

    def _fold(self, point: _Point, first_chunk: int, tallies: list[Tally]) -> None:
        point.early[first_chunk] = tallies
        with self._folding:
            if self._abandoned.is_set():
                return
            looking = point.plan.is_looking(point.progress)
            while point.progress.next_fold in point.early:
                point.plan.fold(point.progress, point.early.pop(point.progress.next_fold))
            if point.progress.stop_reason or looking:
                self._steer()

    def _steer(self) -> None:
        if self._scenario.finds_points:
            for x, progress in steered(self._scenario, self.progress).items():
                self._set(x, progress)
        for x in beyond_target(self._scenario, self.progress):
            self.progress[x].stop_reason = StopReason.SKIPPED
