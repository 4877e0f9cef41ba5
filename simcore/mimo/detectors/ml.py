"""The exact LLRs of Hochwald and ten Brink, "Achieving Near-Capacity on a Multiple-Antenna
Channel", IEEE Trans. Commun., 2003.
"""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from simcore.kernels.arrays import Array
from simcore.kernels.lazy import LazyModule
from simcore.mimo.detector import FrameShape, Iterating
from simcore.registry import register
from simcore.scenario.errors import Problem

if TYPE_CHECKING:
    from simcore.kernels.binding import BoundKernel
    from simcore.mimo.arrival import Arrival
    from simcore.mimo.detectors import ml_kernels as kernels
else:
    kernels = LazyModule(f"{__name__}_kernels")

MOST_BITS = 16


@register
class Ml(Iterating):
    name = "ml"
    label = "ML: exact, over all vectors"
    help = (
        "The LLRs are exact sums over every vector of symbols that could have been sent. The "
        f"streams together may carry up to {MOST_BITS} bits at a time, as four of 16-QAM do."
    )
    rank = 4

    def summary(self) -> str:
        return self.with_rounds("ML")

    def frame_seconds(self, shape: FrameShape) -> float:
        vectors = 2 ** (shape.streams * shape.modulation.bits)
        return 6e-10 * (vectors + 100) * (shape.time_length + shape.draws / 2) * self.rounds

    def problems(self, shape: FrameShape) -> Iterator[Problem]:
        others = "mmse" if self.rounds > 1 else "k-best or ep"
        if (bits := shape.streams * shape.modulation.bits) > MOST_BITS:
            fault = f"ml would search 2^{bits} vectors for {shape.streams} streams of"
            limit = f"{shape.modulation.label}, and the limit is 2^{MOST_BITS}."
            yield Problem("detector.kind", f"{fault} {limit} Use {others}.")
        elif fault := self.why_too_slow(shape):
            yield Problem("detector.kind", f"{fault} Use {others}, or a smaller frame.")

    def make(self, arrival: "Arrival") -> "BoundKernel":
        return kernels.exhaustive_search(arrival, None)

    def make_with_priors(self, arrival: "Arrival", priors: Array) -> "BoundKernel":
        return kernels.exhaustive_search(arrival, priors)
