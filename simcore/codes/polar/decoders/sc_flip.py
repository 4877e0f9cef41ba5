"""Afisiadis, Balatsoukas-Stimming and Burg, "A Low-Complexity Improved Successive Cancellation
Decoder for Polar Codes", Asilomar, 2014.

Higher orders follow Chandesris, Savin and Declercq, "Dynamic-SCFlip Decoding of Polar Codes",
IEEE Trans. Commun., 2018.
"""

from typing import TYPE_CHECKING

from pydantic import Field

from simcore.codes.parts import Decoding
from simcore.codes.polar.cancellation import Cancellation
from simcore.codes.polar.code import PolarCode
from simcore.kernels.lazy import LazyModule
from simcore.registry import Capability, register

if TYPE_CHECKING:
    from simcore.codes.polar.decoders import sc_flip_kernels as kernels
else:
    kernels = LazyModule(f"{__name__}_kernels")


@register
class ScFlip(Cancellation):
    name = "sc-flip"
    label = "SC-flip: SC again with a decision inverted"
    help = (
        "SC-flip runs SC, and while the CRC fails it tries again with a doubtful decision "
        "inverted. At high SNR it costs little more than SC."
    )
    rereads_llrs = True
    rank = 11
    capabilities = Capability.CODE_PER_FRAME, Capability.DYNAMIC_FROZEN_BITS
    needs_crc = "tries again until the CRC passes"

    flips: int = Field(
        16,
        ge=0,
        le=4096,
        title="Flips",
        description="After SC has failed the CRC, the decoder makes up to this many more tries.",
    )
    flip_order: int = Field(
        1,
        ge=1,
        le=3,
        title="Flip order",
        description="One try inverts up to this many decisions. Above 1 the decoder is dynamic "
        "SC-flip, which learns from each try what to invert next.",
    )

    @property
    def work_unit(self) -> str:
        return "tries"

    @property
    def cost_in_lanes(self) -> int:
        """Most frames end with SC, and a failed one makes every try."""
        return 1 + self.flips // 4

    def summary(self) -> str:
        order = f", order {self.flip_order}" if self.flip_order > 1 else ""
        return self.with_rule(f"SC-flip-{self.flips}{order}")

    def make(self, code: PolarCode) -> Decoding:
        return kernels.sc_flip(code, super().make, self.flips, self.flip_order, self.exact)
