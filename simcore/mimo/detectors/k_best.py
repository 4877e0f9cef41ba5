"""Guo and Nilsson, "Algorithm and Implementation of the K-Best Sphere Decoding for MIMO
Detection", IEEE J. Sel. Areas Commun., 2006.
"""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Annotated

from pydantic import Field

from simcore.kernels.lazy import LazyModule
from simcore.mimo.detector import FrameShape, MimoDetector, filter_seconds
from simcore.registry import register
from simcore.scenario.errors import Problem, echo
from simcore.scenario.fields import Shown

if TYPE_CHECKING:
    from simcore.kernels.binding import BoundKernel
    from simcore.mimo.arrival import Arrival
    from simcore.mimo.detectors import k_best_kernels as kernels
else:
    kernels = LazyModule(f"{__name__}_kernels")

MOST_PATHS = 1024


@register
class KBest(MimoDetector):
    name = "k-best"
    label = "K-best: a pruned tree search"
    help = (
        "The streams are decided one by one, strongest first, and only the likeliest paths go on. "
        "The LLRs are max-log over the last list, and clipped at ±20."
    )
    rank = 5

    paths: Annotated[int, Shown(unit="paths")] = Field(
        16, ge=1, title="Paths K", description="This many paths survive each layer of the tree."
    )

    def summary(self) -> str:
        return f"K-best {self.paths}"

    def frame_seconds(self, shape: FrameShape) -> float:
        modulation, streams, length, _ = shape
        per_path = 1.2e-9 * (2**modulation.bits + streams + 4)
        return (
            filter_seconds(streams, shape.draws, length) + per_path * self.paths * streams * length
        )

    def problems(self, shape: FrameShape) -> Iterator[Problem]:
        too_many = f"k-best keeps at most {MOST_PATHS:,} paths, and not {echo(self.paths)}."
        if fault := too_many if self.paths > MOST_PATHS else self.why_too_slow(shape):
            yield Problem("detector.paths", f"{fault} Keep fewer paths, or use ep or mmse.")

    def make(self, arrival: "Arrival") -> "BoundKernel":
        return kernels.tree_search(arrival, self.paths)
