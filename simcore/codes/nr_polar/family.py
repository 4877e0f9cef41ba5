"""The control and broadcast channels of 5G NR: 3GPP TS 38.212, §6.3.1, §7.1 and §7.3."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import TYPE_CHECKING, ClassVar

import numpy as np
from pydantic import Field

from simcore.codes.crc import NAMED_CRCS
from simcore.codes.nr_polar.blocks import Block, control_mask, place
from simcore.codes.parts import Decoder, DesignChannel, Family, Sizes, no_profile
from simcore.codes.polar.code import PolarCode
from simcore.codes.polar.matching import MOST_5G_BITS
from simcore.codes.polar.profile import Profile
from simcore.interface import Code, OnProgress
from simcore.kernels.arrays import Array
from simcore.kernels.lazy import LazyModule
from simcore.registry import register
from simcore.scenario.errors import Problem

if TYPE_CHECKING:
    from simcore.codes.codec import Codec
    from simcore.codes.nr_polar import kernels
else:
    kernels = LazyModule("simcore.codes.nr_polar.kernels")


class _ParityDesign(Code):
    parity_check_set: list[int]


class NrPolar(Family):
    decoded_as = "polar"
    crc_tries = 8
    has_information_set = True
    payloads: ClassVar[range]

    def code_blocks(self, n: int, k: int) -> list[Block]:
        raise NotImplementedError

    def lengths(self, k: int) -> range:
        """The values of n that the standard allows."""
        block = self.code_blocks(0, k)[-1]
        return range(block.bits, MOST_5G_BITS + 1)

    def summary(self) -> str:
        return f"5G {self.name.removeprefix('nr-').upper()}"

    @property
    def beyond_plain(self) -> str:
        return f"the family {self.name}"

    def sizes(self, n: int, k: int) -> Sizes:
        return Sizes(n, k, sum(block.crc.bits for block in self.code_blocks(n, k)))

    def blocks(self, sizes: Sizes) -> list[Sizes]:
        return [Sizes(block.length, block.k, block.crc.bits) for block in self._blocks(sizes)]

    def dynamic_source(self, sizes: Sizes) -> str:
        has_parity = self._blocks(sizes)[-1].parity_bits
        return f"the parity-check bits of {self.name} up to k = 19" if has_parity else ""

    def problems(self, sizes: Sizes) -> Iterator[Problem]:
        n, k, _ = sizes
        if k not in self.payloads:
            allowed = f"{self.name} carries {_in_words(self.payloads)} payload bits"
            yield Problem("code.k", f"{allowed}, and k is {k:,}. Change it, or the family.")
        elif n not in (lengths := self.lengths(k)):
            allowed = f"With k = {k:,}, {self.name} sends {_in_words(lengths)} bits"
            yield Problem("code.n", f"{allowed}, and n is {n:,}. Change it, or the family.")

    def design(self, sizes: Sizes, channel: DesignChannel, progress: OnProgress) -> Code:
        placed = place(self._blocks(sizes)[-1])
        info_set, parity = sorted(placed.positions.tolist()), placed.parity.tolist()
        if parity:
            return _ParityDesign(info_set=info_set, parity_check_set=parity)
        return {"info_set": info_set}

    def mother_profile(self, sizes: Sizes, channel: Profile) -> Profile:
        blocks = self._blocks(sizes)
        return place(blocks[-1]).matching.profile(_share(blocks, len(blocks) - 1, lambda: channel))

    def message_positions(self, sizes: Sizes, design: Code) -> Array:
        parts = [np.split(place(block).positions, [block.k]) for block in self._blocks(sizes)]
        return np.concatenate([part[kind] for kind in (0, 1) for part in parts])

    def polar_code(self, sizes: Sizes, design: Code) -> PolarCode:
        return kernels.block_code(place(self._blocks(sizes)[-1]), no_profile)

    def codec(
        self,
        sizes: Sizes,
        design: Code,
        decoder: Decoder,
        varying: bool = False,
        profile: Callable[[], Profile] = no_profile,
    ) -> "Codec":
        blocks = self._blocks(sizes)
        shares = [partial(_share, blocks, i, profile) for i in range(len(blocks))]
        return kernels.nr_codec(sizes, [*map(place, blocks)], shares, self.crc_mask(sizes), decoder)

    def _blocks(self, sizes: Sizes) -> list[Block]:
        return self.code_blocks(sizes.n, sizes.k)


@register
class NrPbch(NrPolar):
    name = "nr-pbch"
    label = "5G PBCH: the broadcast channel"
    help = "The polar code of 5G's broadcast channel has k = 32 and n = 864, with a CRC of 24 bits."
    rank = 12
    payloads = range(32, 33)

    def code_blocks(self, n: int, k: int) -> list[Block]:
        return [Block(n, k, NAMED_CRCS["crc24c"], uplink=False)]

    def lengths(self, k: int) -> range:
        return range(864, 865)


@register
class NrPdcch(NrPolar):
    name = "nr-pdcch"
    label = "5G PDCCH: downlink control"
    help = (
        "The polar code of 5G's downlink control channel takes k from 1 to 140, and adds a CRC of "
        "24 bits. In the standard, n is 108, 216, 432, 864 or 1728."
    )
    rank = 10
    payloads = range(1, 141)

    rnti: int = Field(
        65535,
        ge=0,
        le=65535,
        title="RNTI",
        description="This identifier of the receiver is added to the last 16 bits of the CRC.",
    )

    def code_blocks(self, n: int, k: int) -> list[Block]:
        return [Block(n, k, NAMED_CRCS["crc24c"], uplink=False, zeros_after=max(12 - k, 0))]

    def crc_mask(self, sizes: Sizes) -> Array:
        return control_mask(self._blocks(sizes)[0], self.rnti)


@register
class NrPucch(NrPolar):
    name = "nr-pucch"
    label = "5G PUCCH: uplink control"
    help = (
        "The polar code of 5G's uplink control channel takes k from 12 to 1706. It adds a CRC of "
        "11 bits, or up to k = 19 one of 6 bits and 3 parity-check bits."
    )
    rank = 11
    payloads = range(12, 1707)

    def code_blocks(self, n: int, k: int) -> list[Block]:
        crc = NAMED_CRCS["crc6" if k <= 19 else "crc11"]
        if k < 1013 and (k < 360 or n < 1088):
            return [Block(n, k, crc, uplink=True)]
        first = Block(n // 2, k // 2, crc, uplink=True, zeros_before=k % 2)
        return [first, Block(n // 2, k - first.k, crc, uplink=True)]

    def lengths(self, k: int) -> range:
        """Each block must hold its bits, and may send up to the limit."""
        least = sum(block.bits + block.parity_bits for block in self.code_blocks(0, k))
        return range(least, len(self.code_blocks(MOST_5G_BITS, k)) * (MOST_5G_BITS + 1))


def _share(blocks: list[Block], index: int, profile: Callable[[], Profile]) -> Profile:
    """The channel of the bits that one of the blocks sends."""
    channel, n = profile(), blocks[index].n
    return Profile(n, channel.snrs[channel.streams][index * n : (index + 1) * n])


def _in_words(allowed: range) -> str:
    first, last = allowed[0], allowed[-1]
    return f"exactly {first}" if first == last else f"from {first:,} to {last:,}"
