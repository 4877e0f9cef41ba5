"""Fayyaz and Barry, "Low-Complexity Soft-Output Decoding of Polar Codes", IEEE J. Sel. Areas
Commun., 2014.
"""

import math
from typing import TYPE_CHECKING

from pydantic import Field

from simcore.codes.iterative import Iterative
from simcore.codes.parts import Decoding, Iterations, Sizes
from simcore.codes.polar.code import PolarCode
from simcore.codes.polar.sweeps import scan_plan
from simcore.kernels.lazy import LazyModule
from simcore.registry import Capability, register

if TYPE_CHECKING:
    from simcore.codes.polar import sweep_kernels as kernels
else:
    kernels = LazyModule("simcore.codes.polar.sweep_kernels")


@register
class Scan(Iterative):
    name = "scan"
    label = "SCAN: soft cancellation"
    help = (
        "SCAN visits the bits in the order of SC, but passes LLRs in place of decisions. It gives "
        "soft output, and it ignores the CRC."
    )
    rank = 20
    capabilities = Capability.SOFT_OUTPUT, Capability.CODE_PER_FRAME

    iterations: Iterations = Field(1, description="SCAN always runs this many iterations.")

    def summary(self) -> str:
        return self.with_rule(f"SCAN-{self.iterations}")

    def word_seconds(self, sizes: Sizes) -> float:
        step = 1e-9 if self.exact else 2e-10
        return 2e-8 + sizes.n * math.log2(sizes.n) * self.iterations * step

    def make(self, code: PolarCode) -> Decoding:
        return kernels.planned_decoding(code, scan_plan(code, self.iterations), self.exact)
