"""Fossorier and Lin, "Soft-Decision Decoding of Linear Block Codes Based on Ordered Statistics",
IEEE Trans. Inf. Theory, 1995.
"""

import math
from collections.abc import Iterator
from typing import TYPE_CHECKING

from pydantic import Field

from simcore.codes.parts import Decoder, Decoding, LinearCode, Sizes
from simcore.kernels.lazy import LazyModule
from simcore.registry import Capability, register
from simcore.scenario.errors import Problem

if TYPE_CHECKING:
    from simcore.codes.linear.decoders import osd_kernels as kernels
else:
    kernels = LazyModule(f"{__name__}_kernels")

MAX_OSD_LENGTH, MAX_PATTERNS = 256, 10**9


@register
class Osd(Decoder):
    name = "osd"
    label = "OSD: ordered statistics"
    help = (
        "OSD re-encodes from the most reliable bits, with a few of them flipped. It comes near "
        f"maximum likelihood for any short linear code, and reaches n = {MAX_OSD_LENGTH}."
    )
    rank = 50
    families = ("polar", "bch", "nr-ldpc")
    capabilities = (Capability.DYNAMIC_FROZEN_BITS,)

    order: int = Field(
        ge=0,
        le=4096,
        title="Order",
        description="OSD tries every pattern of up to this many flips. A quarter of the code's "
        "minimum distance comes near maximum likelihood.",
    )

    def patterns(self, k: int) -> int:
        """The most that it tries for one word."""
        return sum(math.comb(k, flips) for flips in range(min(self.order, k) + 1))

    def summary(self) -> str:
        return f"OSD-{self.order}"

    def problems(self, sizes: Sizes) -> Iterator[Problem]:
        if sizes.n > MAX_OSD_LENGTH:
            message = f"osd reaches n = {MAX_OSD_LENGTH}, and this code has {sizes.n} bits."
            yield Problem("decoder.kind", f"{message} Use a shorter code, or another decoder.")
        elif (patterns := self.patterns(min(sizes.k, sizes.n))) > MAX_PATTERNS:
            yield Problem(
                "decoder.order",
                f"Order {self.order} may try {patterns:.1e} patterns a word, and the limit is "
                f"{MAX_PATTERNS:.0e}. Lower it.",
            )

    def word_seconds(self, sizes: Sizes) -> float:
        return 1e-6 + 1e-9 * sizes.n**2 + 1e-10 * self.patterns(sizes.k)

    def make(self, code: LinearCode) -> Decoding:
        return kernels.osd_decoding(code.generator, self.order)
