"""Arıkan, "A Performance Comparison of Polar Codes and Reed-Muller Codes", IEEE Commun. Lett.,
2008.
"""

import math
from typing import TYPE_CHECKING

from simcore.codes.iterative import BeliefPropagation
from simcore.codes.ldpc.decoder import LdpcBp
from simcore.codes.parts import Decoder, Decoding, Sizes
from simcore.codes.polar.code import PolarCode
from simcore.codes.polar.sweeps import bp_plan
from simcore.kernels.lazy import LazyModule
from simcore.registry import Capability, register

if TYPE_CHECKING:
    from simcore.codes.polar import sweep_kernels as kernels
else:
    kernels = LazyModule("simcore.codes.polar.sweep_kernels")


@register
class Bp(BeliefPropagation):
    label = "BP: belief propagation"
    help = (
        "BP passes LLRs to and fro on the graph of a polar or an LDPC code, and gives soft output."
    )
    rank = 21
    capabilities = Capability.SOFT_OUTPUT, Capability.CODE_PER_FRAME

    def for_family(self, family: str) -> Decoder:
        return LdpcBp.model_construct(**dict(self)) if family == "nr-ldpc" else self

    def summary(self) -> str:
        return self.with_rule(f"BP-{self.iterations}")

    def word_seconds(self, sizes: Sizes) -> float:
        step = 5e-10 if self.exact else 1e-10
        return 2e-8 + sizes.n * math.log2(sizes.n) * self.iterations * step

    def make(self, code: PolarCode) -> Decoding:
        return kernels.planned_decoding(code, bp_plan(code, self.iterations), self.exact)
