"""Céspedes, Olmos, Sánchez-Fernández and Perez-Cruz, "Expectation Propagation Detection for
High-Order High-Dimensional MIMO Systems", IEEE Trans. Commun., 2014.
"""

from typing import TYPE_CHECKING

from pydantic import Field

from simcore.codes.parts import Iterations
from simcore.kernels.lazy import LazyModule
from simcore.mimo.detector import FrameShape, MimoDetector, filter_seconds
from simcore.registry import register

if TYPE_CHECKING:
    from simcore.kernels.binding import BoundKernel
    from simcore.mimo.arrival import Arrival
    from simcore.mimo.detectors import ep_kernels as kernels
else:
    kernels = LazyModule(f"{__name__}_kernels")


@register
class Ep(MimoDetector):
    name = "ep"
    label = "EP: expectation propagation"
    help = (
        "An MMSE filter runs again and again, each time with a better Gaussian belief about every "
        "symbol. Its cost grows only with the cube of the streams."
    )
    rank = 6

    iterations: Iterations = Field(
        10, description="EP filters each received vector this many times."
    )

    def summary(self) -> str:
        return f"EP × {self.iterations}"

    def frame_seconds(self, shape: FrameShape) -> float:
        filters = shape.draws + (self.iterations - 1) * shape.time_length
        return filter_seconds(shape.streams, filters, self.iterations * shape.time_length)

    def make(self, arrival: "Arrival") -> "BoundKernel":
        return kernels.expectation_propagation(arrival, self.iterations)
