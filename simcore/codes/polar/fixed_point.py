"""SC and its lists in saturating integers, as hardware runs them.

The model is that of Leroux, Raymond, Sarkis and Gross, "A Semi-Parallel Successive-Cancellation
Decoder for Polar Codes", IEEE Trans. Signal Process., 2013.
"""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Annotated, Any, NamedTuple

import numpy as np
from pydantic import Field

from simcore.codes.parts import Decoding, Sizes
from simcore.codes.polar.cancellation import Cancellation
from simcore.codes.polar.code import PolarCode
from simcore.kernels.arrays import Array
from simcore.kernels.lazy import LazyModule
from simcore.scenario.errors import Problem
from simcore.scenario.fields import Shown, When

if TYPE_CHECKING:
    from simcore.codes.polar.decoders import fixed_sc_kernels as sc_kernels
    from simcore.codes.polar.decoders import fixed_scl_kernels as scl_kernels
else:
    sc_kernels = LazyModule("simcore.codes.polar.decoders.fixed_sc_kernels")
    scl_kernels = LazyModule("simcore.codes.polar.decoders.fixed_scl_kernels")

_METRIC_BITS, _SPARE_BITS = 32, 2
_QUANTISED = When(lambda values: bool(values.get("decoder.llr_bits")), "decoder.llr_bits")


class Precision(NamedTuple):
    step: float  # The LLR that the integer 1 stands for.
    channel_limit: int  # The largest magnitude of a channel LLR.
    limit: int  # That of a sum.


class FixedPoint(Cancellation):
    """A decoder with one list size, which works in floating point unless `llr_bits` is given."""

    llr_bits: Annotated[int | None, Shown(unit="bits", blank="floating point", advanced=True)] = (
        Field(
            None,
            ge=2,
            le=16,
            title="Fixed point: channel LLRs",
            description="The decoder works in integers, and each channel LLR is rounded and "
            "saturated to this many bits, its sign included. It needs the min-sum rule.",
        )
    )
    llr_step: Annotated[float | None, Shown(advanced=True), _QUANTISED] = Field(
        None,
        ge=1e-6,
        le=1000,
        title="Fixed point: step",
        description="Each channel LLR, ln P(0) / P(1), is divided by this step before it is "
        "rounded. Fixed point needs it: 0.5 gives one fractional bit.",
    )
    internal_bits: Annotated[
        int | None, Shown(unit="bits", blank="llr_bits + 2", advanced=True), _QUANTISED
    ] = Field(
        None,
        ge=2,
        le=24,
        title="Fixed point: sums",
        description="Every sum of two LLRs in the decoder saturates at this many bits, its sign "
        "included. A list's path metrics do not saturate.",
    )

    @classmethod
    def derived_defaults(cls, scenario: Any) -> dict[str, Any]:
        bits = scenario.decoder.llr_bits
        return {"decoder.internal_bits": bits + _SPARE_BITS} if bits else {}

    @property
    def sum_bits(self) -> int:
        return self.internal_bits or (self.llr_bits or 0) + _SPARE_BITS

    def with_rule(self, name: str) -> str:
        if not self.llr_bits:
            return super().with_rule(name)
        return f"{name} in {self.llr_bits}/{self.sum_bits} bits"

    def problems(self, sizes: Sizes) -> Iterator[Problem]:
        yield from super().problems(sizes)
        if not self.llr_bits:
            return
        if self.exact:
            message = "Fixed point has no exact rule. Use min-sum, or remove decoder.llr_bits."
            yield Problem("decoder.check_node", message)
        if self.llr_step is None:
            message = "This field is required with decoder.llr_bits. Try 0.5."
            yield Problem("decoder.llr_step", message)
        most = _METRIC_BITS - (sizes.n - 1).bit_length()
        if self.sum_bits < self.llr_bits:
            yield Problem(
                "decoder.internal_bits",
                f"{self.sum_bits} bits cannot hold a channel LLR. Use {self.llr_bits} or more.",
            )
        elif self.list_sizes != [1] and self.sum_bits > most:
            yield Problem(
                "decoder.internal_bits",
                f"With sums of {self.sum_bits} bits at n = {sizes.n}, a path's metric could "
                f"exceed {_METRIC_BITS} bits. Use {most} or fewer.",
            )

    def quantised(self, llrs: Array) -> Array | None:
        if not (self.llr_bits and self.llr_step):
            return None
        steps = (llrs / np.float32(self.llr_step)).astype(np.float64)
        sizes = np.minimum(np.floor(abs(steps) + 0.5), 2 ** (self.llr_bits - 1) - 1)
        return np.copysign(sizes, steps).astype(np.int16)

    def make(self, code: PolarCode) -> Decoding:
        if not (self.llr_bits and self.llr_step):
            return super().make(code)
        limits = (2 ** (bits - 1) - 1 for bits in (self.llr_bits, self.sum_bits))
        precision, (size,) = Precision(self.llr_step, *limits), self.list_sizes
        if size == 1 and not code.dynamic:
            return sc_kernels.fixed_sc(code, precision)
        return scl_kernels.fixed_list(code, precision, size, self.tries or size)
