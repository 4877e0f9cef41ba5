"""The design of one point from each of several curves."""

import hashlib
from collections.abc import Sequence
from statistics import median_low
from typing import Any, NamedTuple

from simcore.engine.plan import StopReason
from simcore.figures.curves import Curve, StoredPoint
from simcore.interface import Axis, Point
from simcore.scenario.sweep import round_sweep_value


class PointDesign(NamedTuple):
    curve: Curve
    x: float  # On the shared axis.
    keys: dict[str, Any] | None  # Of `simcore design`. None until a worker has described it.
    point: Point


class DesignChoice:
    """Each curve's point nearest to `at`, a sweep value on `axis` as the address has it."""

    def __init__(self, curves: Sequence[Curve], axis: Axis, at: str | None) -> None:
        self._curves = curves
        offered = {place: _by_x(curve, axis) for place, curve in enumerate(curves)}
        self.options = sorted(set[float]().union(*offered.values()))
        shared = [x for x in self.options if all(x in points for points in offered.values())]
        usual = median_low(shared or self.options)
        self.at = next((x for x in self.options if str(x) == at), usual)
        self._chosen = {
            place: min(points.items(), key=lambda item: abs(item[0] - self.at))
            for place, points in offered.items()
        }

    def version(self) -> str:
        """Changes whenever `load` would."""
        state = (
            self.options,
            [c.key for c in self._curves],
            [_state(*chosen) for _, chosen in self._chosen.values()],
            self.at,
        )
        return hashlib.sha256(repr(state).encode()).hexdigest()[:12]

    def load(self) -> list[PointDesign]:
        chosen = zip(self._curves, self._chosen.values(), strict=True)
        return [
            PointDesign(curve, x, curve.design_keys(point["x"]), point)
            for curve, (x, (_, point)) in chosen
        ]


def _by_x(curve: Curve, axis: Axis) -> dict[float, tuple[StoredPoint, Point]]:
    return {
        round_sweep_value(stored.x + curve.shift(axis)): (stored, point)
        for stored, point in zip(curve.stored, curve.points, strict=True)
        if stored.stop_reason != StopReason.SKIPPED
    }


def _state(stored: StoredPoint, point: Point) -> tuple[bool, int]:
    """While a point runs, the pictures of its counts are redrawn whenever its errors double."""
    errors = point["frame_errors"] * ("first_errors" in point)
    return stored.summary is not None, -errors if point["stop_reason"] else errors.bit_length()
