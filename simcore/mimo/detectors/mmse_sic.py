"""§8.3.4 of Tse and Viswanath, Fundamentals of Wireless Communication, 2005.

The order is that of Wolniansky, Foschini, Golden and Valenzuela, "V-BLAST", URSI ISSSE, 1998.
"""

from typing import TYPE_CHECKING

from simcore.kernels.lazy import LazyModule
from simcore.mimo.detector import Cancelling, FrameShape, filter_seconds
from simcore.registry import register

if TYPE_CHECKING:
    from simcore.kernels.binding import BoundKernel
    from simcore.mimo.arrival import Arrival, Decider
    from simcore.mimo.detectors import mmse_sic_kernels as kernels
else:
    kernels = LazyModule(f"{__name__}_kernels")


@register
class MmseSic(Cancelling):
    name = "mmse-sic"
    label = "MMSE-SIC: decode and cancel, for 1-D"
    help = (
        "The receiver decodes the stream of best SINR, subtracts its codeword, and filters again "
        "for the rest. It needs a codeword on each stream, and is the strong baseline for 1-D."
    )
    rank = 3

    def summary(self) -> str:
        return "MMSE-SIC"

    def frame_seconds(self, shape: FrameShape) -> float:
        return shape.streams * filter_seconds(shape.streams, shape.draws, shape.time_length)

    def make_with_decoder(self, arrival: "Arrival", decider: "Decider") -> "BoundKernel":
        return kernels.successive_cancellation(arrival, decider)
