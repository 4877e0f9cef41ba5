"""Fano, "A Heuristic Discussion of Probabilistic Decoding", IEEE Trans. Inf. Theory, 1963.

It is applied as by Arıkan, "From Sequential Decoding to Channel Polarization and Back Again", 2019,
with the bias of Moradi, "On Sequential Decoding Metric Function of Polarization-Adjusted
Convolutional (PAC) Codes", IEEE Trans. Commun., 2021.
"""

import math
from collections.abc import Iterator
from typing import TYPE_CHECKING, Annotated, Any

import numpy as np
from pydantic import Field

from simcore.codes.parts import Decoding, Sizes
from simcore.codes.polar.approximations import GA, bit_channel_log_snrs
from simcore.codes.polar.cancellation import Cancellation
from simcore.codes.polar.code import PolarCode
from simcore.kernels.arrays import Floats
from simcore.kernels.lazy import LazyModule
from simcore.registry import Capability, register
from simcore.scenario.errors import Problem
from simcore.scenario.fields import Shown

if TYPE_CHECKING:
    from simcore.codes.polar.decoders import fano_kernels as kernels
else:
    kernels = LazyModule(f"{__name__}_kernels")

_VISITS_PER_BIT = 10_000


@register
class Fano(Cancellation):
    name = "fano"
    label = "Fano: sequential decoding"
    help = (
        "Fano follows one path, and goes back whenever its metric falls below a threshold. It "
        "comes near maximum likelihood on short PAC codes, works hard at low SNR, and ignores "
        "the CRC. Choose the exact check node with it: under min-sum it visits and errs more."
    )
    rank = 13
    capabilities = (Capability.DYNAMIC_FROZEN_BITS,)
    uses_snr = True

    delta: Annotated[float, Shown(unit="bits")] = Field(
        2.0,
        ge=0.01,
        le=1000,
        title="Threshold step",
        description="The threshold moves in steps of this size. A small step costs visits, and a "
        "large one lets more wrong paths through.",
    )
    max_visits: Annotated[int | None, Shown(unit="visits", blank="10,000 n")] = Field(
        None,
        ge=2,
        le=10**9,
        title="Most visits",
        description="Each move forward by one bit is a visit, so a frame takes at least n. A "
        "frame that needs more than this many fails.",
    )

    @classmethod
    def derived_defaults(cls, scenario: Any) -> dict[str, Any]:
        return {"decoder.max_visits": _VISITS_PER_BIT * scenario.n}

    @property
    def work_unit(self) -> str:
        return "visits"

    def summary(self) -> str:
        return self.with_rule("Fano")

    def problems(self, sizes: Sizes) -> Iterator[Problem]:
        yield from super().problems(sizes)
        if self.max_visits is not None and self.max_visits < sizes.n:
            yield Problem(
                "decoder.max_visits",
                f"{self.max_visits} visits cannot reach the end of a code of {sizes.n} bits, so "
                f"every frame would fail. Use {sizes.n} or more.",
            )

    def word_seconds(self, sizes: Sizes) -> float:
        """Of a frame in the waterfall, which visits each bit some tens of times."""
        return 1e-7 * sizes.n * math.log2(sizes.n)

    def make(self, code: PolarCode) -> Decoding:
        most = self.max_visits or _VISITS_PER_BIT * code.n
        return kernels.fano(code, cutoff_rates(code), self.delta, most, self.exact)


def cutoff_rates(code: PolarCode) -> Floats:
    """1 − log2(1 + Z) of each bit channel, with Z = e^−γ at the SNR γ that GA gives it."""
    snrs = np.exp(bit_channel_log_snrs(GA, code.profile()))
    return 1 - np.log2(1 + np.exp(-snrs))
