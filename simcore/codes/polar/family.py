"""Polar codes: Arıkan, "Channel Polarization", IEEE Trans. Inf. Theory, 2009."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import TYPE_CHECKING, Annotated

import numpy as np
from pydantic import Field

from simcore.codes.crc import parity_checks
from simcore.codes.crc_fields import CrcFields, bits_in_words
from simcore.codes.parts import Decoder, DesignChannel, Family, Sizes, no_profile
from simcore.codes.polar.code import PolarCode
from simcore.codes.polar.construction import Construction, construction_field
from simcore.codes.polar.dynamic import convolved
from simcore.codes.polar.fields import (
    Convolution,
    RateMatching,
    fitting_problems,
    summary_words,
    why_not_length,
)
from simcore.codes.polar.matching import Matching, make_matching, mother_length
from simcore.codes.polar.profile import Profile
from simcore.interface import Code, OnProgress
from simcore.kernels.arrays import Array
from simcore.kernels.lazy import LazyModule
from simcore.registry import register
from simcore.scenario.choices import Chooses
from simcore.scenario.errors import Problem

if TYPE_CHECKING:
    from simcore.codes.codec import Codec
    from simcore.codes.polar import codec as kernels
else:
    kernels = LazyModule("simcore.codes.polar.codec")


class _Constructed(Family):
    construction: Annotated[Construction, Chooses(Construction)] = construction_field("ga")


@register
class Polar(CrcFields, _Constructed):
    name = "polar"
    label = "Polar"
    help = "A polar code can have a CRC. Its length is a power of two, unless it has rate matching."
    rank = 1
    has_information_set = True

    systematic: bool = Field(
        False,
        title="Systematic",
        description="The payload and the CRC appear in the codeword itself, which lowers the bit "
        "error rate.",
    )
    rate_matching: RateMatching = None
    convolution: Convolution = None

    @property
    def crc_length(self) -> int:
        return self.check.bits

    @property
    def uses_snr(self) -> bool:
        return self.construction.uses_snr

    def design_point(self, x: float) -> float:
        return self.construction.design_point(x)

    def summary(self) -> str:
        parts = [self.construction.summary(), *summary_words(self.rate_matching, self.convolution)]
        parts += [f"CRC-{self.check.bits}"] if self.check.bits else []
        return ", ".join(parts + (["systematic"] if self.systematic else []))

    def matching(self, sizes: Sizes) -> Matching:
        return make_matching(self.rate_matching, sizes.n, sizes.k + sizes.crc_bits)

    def blocks(self, sizes: Sizes) -> list[Sizes]:
        length = mother_length(self.rate_matching, sizes.n, sizes.k + sizes.crc_bits)
        return [sizes._replace(n=length)]

    def mother_profile(self, sizes: Sizes, channel: Profile) -> Profile:
        return self.matching(sizes).profile(channel)

    def sent_positions(self, sizes: Sizes) -> Array | None:
        return None if self.rate_matching == "5g" else self.matching(sizes).sent

    def dynamic_source(self, sizes: Sizes) -> str:
        return "code.convolution" if self.convolution else ""

    @property
    def beyond_plain(self) -> str:
        return "rate matching" if self.rate_matching else "a PAC code" if self.convolution else ""

    def why_not_length(self, length: int) -> str:
        return why_not_length(self.rate_matching, length)

    def problems(self, sizes: Sizes) -> Iterator[Problem]:
        n, k, crc_bits = sizes
        yield from self.crc_problems()
        if self.convolution and self.systematic:
            fault = "A PAC code's payload stands before its convolution, so it is not systematic."
            yield Problem("code.convolution", f"{fault} Remove this, or code.systematic.")
        if k + crc_bits <= n:
            count = k + crc_bits
            yield from fitting_problems(self.rate_matching, self.construction, n, count, "code.k")
        else:
            load = bits_in_words(k, crc_bits)
            yield Problem("code.k", f"{load} do not fit in n = {n}. Lower k or lengthen the code.")

    def corrections(self, sizes: Sizes, channel: Callable[[float], DesignChannel]) -> int:
        count = sizes.k + sizes.crc_bits
        return self.construction.corrections(count, lambda x: self._unmatched(sizes, channel(x)))

    def design(self, sizes: Sizes, channel: DesignChannel, progress: OnProgress) -> Code:
        frozen, count = self.matching(sizes).frozen, sizes.k + sizes.crc_bits
        choice = len(frozen), count, self._unmatched(sizes, channel), progress, frozen
        return {"info_set": self.construction.information_set(*choice)}

    def polar_code(self, sizes: Sizes, design: Code) -> PolarCode:
        return self._code(sizes, design, False, no_profile)

    def codec(
        self,
        sizes: Sizes,
        design: Code,
        decoder: Decoder,
        varying: bool = False,
        profile: Callable[[], Profile] = no_profile,
    ) -> "Codec":
        return kernels.codec_of(self._code(sizes, design, varying, profile), decoder)

    def _unmatched(self, sizes: Sizes, channel: DesignChannel) -> DesignChannel:
        """The link as the mother code sees it."""
        costs = partial(channel.genie_costs, matching=self.matching(sizes))
        return DesignChannel(costs, lambda: self.mother_profile(sizes, channel.profile()))

    def _code(
        self, sizes: Sizes, design: Code, varying: bool, profile: Callable[[], Profile]
    ) -> PolarCode:
        positions, matching = np.array(design["info_set"], np.int64), self.matching(sizes)
        return kernels.polar_code(
            positions,
            parity_checks(self.check, positions, matching.length),
            matching,
            convolved(self.convolution, matching.shortened) if self.convolution else None,
            systematic=self.systematic,
            varying=varying,
            channel=profile,
        )
