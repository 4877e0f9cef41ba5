"""§8.3 of Tse and Viswanath, Fundamentals of Wireless Communication, 2005.

With priors it is the filter of Studer, Fateh and Seethaler, "ASIC Implementation of Soft-Input
Soft-Output MIMO Detection Using MMSE Parallel Interference Cancellation", IEEE JSSC, 2011.
"""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from simcore.kernels.arrays import Array
from simcore.kernels.lazy import LazyModule
from simcore.mimo.detector import FrameShape, Iterating, filter_seconds
from simcore.registry import register
from simcore.scenario.errors import Problem

if TYPE_CHECKING:
    from simcore.kernels.binding import BoundKernel
    from simcore.mimo.arrival import Arrival
    from simcore.mimo.detectors import linear_kernels as kernels
else:
    kernels = LazyModule("simcore.mimo.detectors.linear_kernels")


@register
class Mmse(Iterating):
    name = "mmse"
    label = "MMSE: a linear filter"
    help = "The filter has the least mean squared error, and takes the other streams for noise."
    rank = 1

    def summary(self) -> str:
        return self.with_rounds("MMSE")

    def frame_seconds(self, shape: FrameShape) -> float:
        """After the first round, each symbol has its own filter."""
        filters = shape.draws + (self.rounds - 1) * shape.time_length
        return filter_seconds(shape.streams, filters, self.rounds * shape.time_length)

    def problems(self, shape: FrameShape) -> Iterator[Problem]:
        if self.rounds > 1 and (fault := self.why_too_slow(shape)):
            yield Problem("detector.rounds", f"{fault} Use fewer rounds, or a smaller frame.")

    def make(self, arrival: "Arrival") -> "BoundKernel":
        return kernels.linear_detection(arrival, forces_zeros=False)

    def make_with_priors(self, arrival: "Arrival", priors: Array) -> "BoundKernel":
        return kernels.soft_cancellation(arrival, priors)
