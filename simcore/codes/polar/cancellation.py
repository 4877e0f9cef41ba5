"""What SC and its list decoders have in common: each tries some list sizes in turn."""

import math
from collections.abc import Iterator
from typing import TYPE_CHECKING, Annotated, ClassVar

from pydantic import Field

from simcore.codes.check_rule import WithCheckRule
from simcore.codes.parts import Decoding, Extras, Sizes
from simcore.codes.polar.code import PolarCode
from simcore.kernels.lazy import LazyModule
from simcore.registry import Capability
from simcore.scenario.errors import Problem
from simcore.scenario.fields import Harmless, Shown
from simcore.scenario.table import PowerOfTwo

if TYPE_CHECKING:
    from simcore.codes.polar.decoders import adaptive_scl_kernels as kernels
else:
    kernels = LazyModule("simcore.codes.polar.decoders.adaptive_scl_kernels")

CAPABILITIES = Capability.CODE_PER_FRAME, Capability.THROUGH_LEVELS, Capability.DYNAMIC_FROZEN_BITS

ListSize = Annotated[
    PowerOfTwo,
    Shown(unit="paths"),
    Harmless(1),
    Field(
        ge=1,
        le=256,
        title="List size",
        description="The decoder keeps this many paths. It must be a power of two.",
    ),
]
CrcTries = Annotated[
    int | None,
    Shown(unit="paths", blank="the whole list, or 8 for a 5G channel", advanced=True),
    Field(
        ge=1,
        le=256,
        title="CRC tries",
        description="Only this many of the best paths are tested against the CRC. Fewer tries let "
        "fewer wrong words pass.",
    ),
]


class Cancellation(WithCheckRule):
    rereads_llrs: ClassVar[bool] = False  # After SC, which must then leave them as they were.

    @property
    def list_sizes(self) -> list[int]:
        """Those that are tried in turn, until the CRC passes. SC is a list of one."""
        return [1]

    @property
    def tries(self) -> int | None:
        """The field `crc_tries`, of those that have it."""
        return getattr(self, "crc_tries", None)

    @property
    def cost_in_lanes(self) -> int:
        """SC takes one lane for a frame."""
        longest = self.list_sizes[-1]
        return 1 if longest == 1 else 3 * max(longest, 8)

    def problems(self, sizes: Sizes) -> Iterator[Problem]:
        yield from super().problems(sizes)
        if self.tries and not sizes.crc_bits:
            yield Problem("decoder.crc_tries", "This has an effect only with a CRC. Remove it.")

    def word_seconds(self, sizes: Sizes) -> float:
        step = 8e-10 if self.exact else 1e-10
        return 2e-8 + sizes.n * math.log2(sizes.n) * self.cost_in_lanes * step

    def make(self, code: PolarCode) -> Decoding:
        settings = self.list_sizes, self.exact, self.tries, self.rereads_llrs
        decoding = kernels.lists_in_turn(code, *settings)
        return decoding if self.work_unit else decoding._replace(extras=Extras())
