"""The decorrelator of §8.3.1 of Tse and Viswanath, Fundamentals of Wireless Communication, 2005."""

from typing import TYPE_CHECKING

from simcore.kernels.lazy import LazyModule
from simcore.mimo.detector import FrameShape, MimoDetector, filter_seconds
from simcore.registry import register

if TYPE_CHECKING:
    from simcore.kernels.binding import BoundKernel
    from simcore.mimo.arrival import Arrival
    from simcore.mimo.detectors import linear_kernels as kernels
else:
    kernels = LazyModule("simcore.mimo.detectors.linear_kernels")


@register
class Zf(MimoDetector):
    name = "zf"
    label = "ZF: zero forcing"
    help = "The filter removes the other streams entirely, however much that raises the noise."
    rank = 2

    def summary(self) -> str:
        return "ZF"

    def frame_seconds(self, shape: FrameShape) -> float:
        return filter_seconds(shape.streams, shape.draws, shape.time_length)

    def make(self, arrival: "Arrival") -> "BoundKernel":
        return kernels.linear_detection(arrival, forces_zeros=True)
