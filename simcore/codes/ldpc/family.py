"""The LDPC code of 5G NR, with its rate matching: 3GPP TS 38.212 §5.3.2 and §5.4.2.1."""

from bisect import bisect_left
from collections.abc import Callable, Iterator
from functools import partial
from typing import TYPE_CHECKING

from simcore.codes.crc_fields import CrcFields, bits_in_words
from simcore.codes.ldpc.code import LARGEST_BLOCK, Lifting, base_graph, is_decodable
from simcore.codes.parts import Decoder, Family, Sizes, no_profile
from simcore.codes.polar.profile import Profile
from simcore.interface import Code
from simcore.kernels.lazy import LazyModule
from simcore.registry import register
from simcore.scenario.errors import Problem

if TYPE_CHECKING:
    from simcore.codes.codec import Codec
    from simcore.codes.ldpc import codec as kernels
else:
    kernels = LazyModule("simcore.codes.ldpc.codec")


@register
class NrLdpc(CrcFields, Family):
    name = "nr-ldpc"
    label = "5G LDPC: data channels"
    help = (
        "This is one code block of the LDPC code of 5G NR, at any length n. Payload and CRC have "
        f"up to {LARGEST_BLOCK[1]} bits, or {LARGEST_BLOCK[2]} at rates up to 1/4."
    )
    default_decoder = "bp"

    @property
    def crc_length(self) -> int:
        return self.check.bits

    def summary(self) -> str:
        return "5G LDPC" + (f", CRC-{self.check.bits}" if self.check.bits else "")

    def problems(self, sizes: Sizes) -> Iterator[Problem]:
        yield from self.crc_problems()
        if problem := _size_problem(sizes) or _rate_problem(sizes):
            yield problem

    def codec(
        self,
        sizes: Sizes,
        design: Code,
        decoder: Decoder,
        varying: bool = False,
        profile: Callable[[], Profile] = no_profile,
    ) -> "Codec":
        return kernels.ldpc_codec(_lifting(sizes), sizes.n, self.check, decoder)


def _lifting(sizes: Sizes) -> Lifting:
    return Lifting(base_graph(sizes.k, sizes.n), sizes.k + sizes.crc_bits)


def _size_problem(sizes: Sizes) -> Problem | None:
    (n, k, crc_bits), (graph, block) = sizes, _lifting(sizes)
    if block <= LARGEST_BLOCK[graph]:
        return None
    load = bits_in_words(k, crc_bits)
    if block > LARGEST_BLOCK[1]:
        message = f"{load} do not fit in one LDPC code block, which holds {LARGEST_BLOCK[1]}."
        return Problem("code.k", f"{message} Use a k from 1 to {LARGEST_BLOCK[1] - crc_bits}.")
    longest = bisect_left(range(n), 2, key=partial(base_graph, k)) - 1
    return Problem(
        "code.k",
        f"At rate {k}/{n} the standard takes base graph 2, whose block of {LARGEST_BLOCK[2]} bits "
        f"cannot hold {load}. Use a k from 1 to {LARGEST_BLOCK[2] - crc_bits}, or an n of at most "
        f"{longest}.",
    )


def _rate_problem(sizes: Sizes) -> Problem | None:
    lifting = _lifting(sizes)
    if is_decodable(lifting, sizes.n):
        return None
    lengths = range(lifting.length(1))  # The longest of these sends the whole core.
    shortest = bisect_left(lengths, True, lo=sizes.n, key=partial(is_decodable, lifting))
    return Problem(
        "code.k",
        f"At rate {sizes.k}/{sizes.n} too few bits of the LDPC code are sent: even without noise, "
        f"BP never finds the whole block. Lower k, or use an n of at least {shortest}.",
    )
