"""What a point simulates next, and when it stops. The site and the local runner share this."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from enum import StrEnum
from typing import Literal

from simcore.engine.chunks import ChunkSizes, chunk_entropy
from simcore.engine.tally import Counters, counters_of
from simcore.importance_sampling.estimate import estimate
from simcore.interface import Chunk, Tally
from simcore.scenario.model import Scenario
from simcore.scenario.stop import LARGEST_COUNT
from simcore.systems import system_of

_FIRST_BATCH_SECONDS = 0.05
_LONGEST_BATCH_SECONDS = 2.0
_HORIZON_MARGIN = 1.1
_LOOK_FRAMES, _WEIGHTED_LOOK_FRAMES = 64, 2048  # Either tells a rate near 0.3 to about 0.06.

_Limited = Literal["frame_errors", "frames", "seconds"]


class StopReason(StrEnum):
    FRAME_ERRORS = "frame-errors"
    MAX_FRAMES = "max-frames"
    MAX_SECONDS = "max-seconds"
    SKIPPED = "skipped"
    CANCELLED = "cancelled"
    SET_ASIDE = "set-aside"  # By a run that finds its own points. Results leave such a point out.


LEFT_OUT = StopReason.SKIPPED, StopReason.SET_ASIDE  # Such a point needs no work of any kind.


@dataclass
class Progress:
    folded: Tally = field(default_factory=Tally)  # Chunks 0 to next_fold − 1.
    tail: Tally = field(default_factory=Tally)  # A chunk cut short: a higher budget redoes it.
    next_fold: int = 0
    next_issue: int = 0
    stop_reason: str | None = None

    def total(self, counters: Counters) -> Tally:
        return counters.add(self.folded, self.tail) if self.tail else self.folded


class PointPlan:
    def __init__(self, scenario: Scenario, x: float) -> None:
        system, stop = system_of(scenario), scenario.stop
        at_point = next((limits for limits in stop.at or [] if limits.x == x), stop)
        self.scenario, self.x, self.counters = scenario, x, counters_of(scenario)
        self.frame_seconds = system.frame_seconds(scenario)
        self.sizes = ChunkSizes.for_cost(system.lanes, self.frame_seconds)
        self.max_frames = at_point.max_frames or stop.max_frames
        self.frame_errors = at_point.frame_errors or stop.frame_errors
        if scenario.importance_sampling:  # Tilted noise causes its failures, so they stop nothing.
            self.frame_errors = 2 * LARGEST_COUNT
        look_frames = _WEIGHTED_LOOK_FRAMES if scenario.importance_sampling else _LOOK_FRAMES
        self._look_frames = look_frames if scenario.finds_points else 0
        self._limits: dict[StopReason, tuple[_Limited, float]] = {
            StopReason.FRAME_ERRORS: ("frame_errors", self.frame_errors),
            StopReason.MAX_FRAMES: ("frames", self.max_frames),
            StopReason.MAX_SECONDS: ("seconds", stop.max_seconds or float("inf")),
        }

    def chunk(self, index: int) -> Chunk:
        frames = min(self.sizes.size(index), self.max_frames - self.sizes.frames_before(index))
        return Chunk(frames, chunk_entropy(self.scenario.seed, self.x, index))

    def stop_reason(self, tally: Tally) -> StopReason | None:
        met = (why for why, (name, limit) in self._limits.items() if tally.get(name, 0) >= limit)
        return next(met, None)

    def share_done(self, progress: Progress) -> float:
        """From 0 to 1, by the nearest limit."""
        if progress.stop_reason:
            return 1.0
        return max(progress.folded.get(name, 0) / limit for name, limit in self._limits.values())

    def fold(self, progress: Progress, tallies: Iterable[Tally]) -> None:
        """Count chunks from `next_fold` on, up to the first that meets the stop rule."""
        for tally in tallies:
            if progress.stop_reason:
                return
            if tally["frames"] < self.sizes.size(progress.next_fold):
                progress.tail = tally
            else:
                progress.folded = self.counters.add(progress.folded, tally)
                progress.next_fold += 1
                self._note_look(progress)
            progress.stop_reason = self.stop_reason(progress.total(self.counters))

    def is_looking(self, progress: Progress) -> bool:
        """Whether the point still sends the few frames that show if the run wants it."""
        return not progress.stop_reason and progress.folded.get("frames", 0) < self._look_frames

    def _note_look(self, progress: Progress) -> None:
        """It is kept with the counts, so that later frames cannot change what it decided."""
        folded = progress.folded
        if "look" not in folded and 0 < self._look_frames <= folded.get("frames", 0):
            weighted = self.scenario.importance_sampling
            rate = (
                estimate(folded)["fer"] if weighted else folded["frame_errors"] / folded["frames"]
            )
            progress.folded = folded | {"look": rate}

    def asks_no_less_than(self, other: "PointPlan") -> bool:
        return self.frame_errors >= other.frame_errors and self.max_frames >= other.max_frames

    def reopened(self, progress: Progress) -> Progress:
        """What was done under limits that were no higher, ready to go on under these."""
        frames = progress.total(self.counters).get("frames", 0)
        tail = progress.tail if frames >= self.max_frames else {}
        kept = Progress(progress.folded, tail, progress.next_fold, progress.next_fold)
        self._note_look(kept)  # It may come from a run that listed its points.
        kept.stop_reason = self.stop_reason(kept.total(self.counters))
        return kept

    def next_batch(self, progress: Progress, workers: int = 1) -> range:
        """The chunks to hand out next. Empty if those under way are likely to end the point.

        Batches follow the measured speed, which changes no count. `workers` share this point.
        """
        first, folded = progress.next_issue, progress.folded
        if progress.stop_reason or (first and not folded):
            return range(0)
        if folded:
            # Many workers take longer batches, so that they do not queue at the database.
            seconds = min(3 * folded["seconds"], max(_LONGEST_BATCH_SECONDS, workers / 8))
            frames = folded["frames"] * seconds / folded["seconds"] if seconds else 1
            horizon = _HORIZON_MARGIN * folded["frames"] / self.share_done(progress)
        else:
            frames, horizon = _FIRST_BATCH_SECONDS / self.frame_seconds, self.max_frames
        if self.is_looking(progress):
            horizon = min(horizon, self._look_frames)
        end = min(self.sizes.frames_before(first) + max(frames, 1), horizon, self.max_frames)
        return range(first, self.sizes.starting_before(end))
