"""The frames that finding the SNR at a FER of 1e-3 takes, against a sweep of the same points."""

from typing import Any
from unittest.mock import patch

import simcore
from benchmarks.tables import Row, print_table
from simcore.engine import local
from simcore.engine.batch import simulate_batch
from simcore.interface import Tally
from tests.scenarios import awgn, fixed_frames, lattice, mimo

_TARGET = 1e-3
_CASES = {
    "SC (1024, 512)": awgn(code__n=1024, code__k=512),
    "SC (1024, 512), 100,000 frames a point": awgn(
        code__n=1024, code__k=512, **fixed_frames(100_000)
    ),
    "PUCCH (864, 12), Es/N0": awgn(
        code__family="nr-pucch", code__n=864, code__k=12, sweep__axis="esn0_db"
    ),
    "2-D (64, 32) on 4 streams": mimo(),
    "Lattice 128, importance sampling": lattice(
        code__n=128, estimator="importance-sampling", stop__max_frames=50_000
    ),
}


def main() -> None:
    header = "case", "points", "SNR found", "frames to find it", "frames if listed", "ratio"
    print_table(header, ((name, *_cost(fields)) for name, fields in _CASES.items()))


def _cost(fields: dict[str, Any]) -> Row:
    """Finding is charged every frame that it sends, and the list only those that it reports."""
    axis = fields["sweep"]["axis"]
    sent: list[int] = []

    def counted(*arguments: Any) -> list[Tally]:
        tallies = simulate_batch(*arguments)
        sent.extend(tally["frames"] for tally in tallies)
        return tallies

    stop = fields.get("stop", {}) | {"target_fer": _TARGET}
    with patch.object(local, "simulate_batch", counted):
        found = simcore.run(fields | {"sweep": {"axis": axis}, "stop": stop}, jobs=1)
    xs = [point["x"] for point in found["points"]]
    points = simcore.run(fields | {"sweep": {"axis": axis, "values": xs}}, jobs=1)["points"]
    listed = sum(point["frames"] for point in points)
    snr = f"{found['required']['x']:.2f} dB"
    return str(len(xs)), snr, f"{sum(sent):,}", f"{listed:,}", f"{sum(sent) / listed:.3f}"
