"""The turbo code of LTE, with its rate matching: 3GPP TS 36.212, §5.1.3.2 and §5.1.4.1."""

from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING, Annotated, Literal

from pydantic import Field

from simcore.codes.parts import Decoder, Family, Iterations, Sizes, no_profile
from simcore.codes.polar.profile import Profile
from simcore.codes.turbo import code
from simcore.codes.turbo.erasures import undecodable_bits
from simcore.interface import Code
from simcore.kernels.lazy import LazyModule
from simcore.registry import Capability, register
from simcore.scenario.errors import Problem, nearest_two
from simcore.scenario.fields import Shown

if TYPE_CHECKING:
    from simcore.codes.codec import Codec
    from simcore.codes.turbo import kernels
else:
    kernels = LazyModule("simcore.codes.turbo.kernels")

_RULES = Shown(
    labels={"log-map": "Log-MAP", "max-log": "Max-log"},
    helps={
        "log-map": "Log-MAP sums over all paths of the trellis exactly.",
        "max-log": "Max-log keeps only the best path, so it is quicker and errs more.",
    },
)


class TurboDecoder(Decoder):
    name = "turbo"
    families = ("lte-turbo",)
    capabilities = (Capability.SOFT_OUTPUT,)

    iterations: Iterations = Field(
        20, description="The turbo decoder runs this many iterations, and never stops early."
    )
    bcjr: Annotated[Literal["log-map", "max-log"], _RULES] = Field(
        "log-map", title="BCJR", description="Each of the two component decoders uses this rule."
    )
    extrinsic_scale: float = Field(
        1.0,
        gt=0,
        le=1,
        description="The LLRs that the two decoders exchange are multiplied by this. 0.75 suits "
        "max-log.",
    )

    def summary(self) -> str:
        return f"{_RULES.labels[self.bcjr]} × {self.iterations}"

    def word_seconds(self, sizes: Sizes) -> float:
        return (6e-8 if self.bcjr == "log-map" else 1e-8) * sizes.k * self.iterations


@register
class LteTurbo(Family):
    name = "lte-turbo"
    label = "LTE turbo"
    help = (
        "The turbo code takes a k from LTE's table, 40 to 6144, and any n. At n = 3 k + 12 each "
        "coded bit is sent once."
    )
    decoder = TurboDecoder

    def problems(self, sizes: Sizes) -> Iterator[Problem]:
        if problem := size_problem(sizes.k) or rate_problem(sizes):
            yield problem

    def codec(
        self,
        sizes: Sizes,
        design: Code,
        decoder: TurboDecoder,
        varying: bool = False,
        profile: Callable[[], Profile] = no_profile,
    ) -> "Codec":
        return kernels.turbo_codec(sizes.k, code.sent_bits(sizes.k, sizes.n), decoder)


def size_problem(k: int) -> Problem | None:
    if k in code.sizes():
        return None
    nearest = nearest_two(code.sizes(), k)
    return Problem("code.k", f"LTE has no turbo code of {k} bits. The nearest have {nearest}.")


def rate_problem(sizes: Sizes) -> Problem | None:
    if not (lost := undecodable_bits(sizes.k, sizes.n)):
        return None
    return Problem(
        "code.k",
        f"At rate {sizes.k}/{sizes.n} the turbo code cannot be decoded: even without noise, its "
        f"decoder never finds {lost} of the payload bits. Lower k, or lengthen the code.",
    )
