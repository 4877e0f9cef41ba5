"""Geiselhart, Elkelesh, Ebada, Cammerer and ten Brink, "Automorphism Ensemble Decoding of
Reed-Muller Codes", IEEE Trans. Commun., 2021.
"""

from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING

from pydantic import Field

from simcore.codes.parts import Decoding, Sizes
from simcore.codes.polar.automorphisms import automorphisms, has_diversity
from simcore.codes.polar.cancellation import Cancellation, ListSize
from simcore.codes.polar.code import PolarCode
from simcore.kernels.arrays import Array
from simcore.kernels.lazy import LazyModule
from simcore.registry import register
from simcore.scenario.errors import Problem, ScenarioError

if TYPE_CHECKING:
    from simcore.codes.polar.decoders import ensemble_kernels as kernels
else:
    kernels = LazyModule(f"{__name__}_kernels")


@register
class Ensemble(Cancellation):
    name = "ensemble"
    label = "Ensemble: SC on permuted copies"
    help = (
        "An ensemble runs SC on several automorphisms of the code, and returns the likeliest word "
        "that passes the CRC. It needs a symmetric code, such as the construction rm gives."
    )
    rereads_llrs = True
    rank = 12

    list_size: ListSize = Field(8, description="An ensemble runs SC this many times.")

    def summary(self) -> str:
        return self.with_rule(f"Ensemble-{self.list_size}")

    def word_seconds(self, sizes: Sizes) -> float:
        return self.list_size * super().word_seconds(sizes)

    def design_problems(self, sets: Iterable[Array]) -> Iterator[Problem]:
        free = next((free for free in sets if not has_diversity(free)), None)
        if free is not None:
            yield Problem(
                "decoder.kind",
                f"This ({len(free)}, {free.sum()}) polar code has only automorphisms that SC "
                "absorbs, so an ensemble would gain nothing. Use the decoder scl, or a polar code "
                "with code.construction = rm at a Reed-Muller size, such as (128, 64).",
            )

    def make(self, code: PolarCode) -> Decoding:
        free = code.information[: code.n] != 0
        if problems := list(self.design_problems([free])):
            raise ScenarioError(problems)
        return kernels.ensemble(code, super().make(code), automorphisms(free, self.list_size))
