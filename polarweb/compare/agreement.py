"""Whether an imported curve's counts agree with a run's, point by point."""

from collections.abc import Sequence
from typing import NamedTuple

from simcore.figures.curves import PlottedCurve
from simcore.interface import Axis, Point
from simcore.stats.agreement import agreement

_SAME_SNR_DB = 0.0051  # Files round theirs to 0.01 dB.
_LEVEL, _MAX_TESTED = 0.05, 6


class SharedPoint(NamedTuple):
    imported: Point
    simulated: Point
    p: float


class Agreement(NamedTuple):
    imported: PlottedCurve
    simulated: PlottedCurve
    points: list[SharedPoint]

    @property
    def threshold(self) -> float:
        """Bonferroni's, so that curves which agree pass all their points 19 times in 20."""
        return _LEVEL / len(self.points)

    @property
    def differing(self) -> int:
        return sum(point.p < self.threshold for point in self.points)


def agreements(curves: Sequence[PlottedCurve], axis: Axis, reference: str) -> list[Agreement]:
    """Each imported curve with counts, against the reference run, or else the first."""
    runs = [c for c in curves if not (c.info.imported or c.estimated or c.noise_only)]
    simulated = next((run for run in runs if run.key == reference), runs[0] if runs else None)
    counted = [c for c in curves if c.info.imported and any(p["frames"] for p in c.points)]
    return [
        Agreement(c, simulated, _shared(c, simulated, axis))
        for c in counted[:_MAX_TESTED]
        if simulated
    ]


def _shared(imported: PlottedCurve, simulated: PlottedCurve, axis: Axis) -> list[SharedPoint]:
    ours = [point for point in simulated.points_on(axis) if point["frames"]]
    return [
        SharedPoint(a, b, agreement(a["frame_errors"], a["frames"], b["frame_errors"], b["frames"]))
        for a in imported.points_on(axis)
        for b in ours
        if a["frames"] and abs(a["x"] - b["x"]) < _SAME_SNR_DB
    ]
