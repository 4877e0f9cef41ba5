"""The user's own information set."""

from collections.abc import Iterator
from typing import Annotated

from pydantic import Field

from simcore.codes.parts import MAX_LENGTH, DesignChannel
from simcore.codes.polar.construction import Construction
from simcore.codes.polar.pasted import frozen_position_problems, position_problems, read_profile
from simcore.interface import OnProgress
from simcore.kernels.arrays import Array
from simcore.registry import register
from simcore.scenario.errors import Problem
from simcore.scenario.fields import Reads


@register
class Explicit(Construction):
    name = "explicit"
    label = "Explicit: my own positions"
    help = "You give the positions that carry the data."
    rank = 201

    info_set: Annotated[list[int], Reads(read_profile)] = Field(
        max_length=MAX_LENGTH,
        title="Information set",
        description="Give a position for each payload and CRC bit, from 0 to n − 1, in any order. "
        "Positions are in natural order, with no bit reversal. A mask of n bits, in binary or "
        "hexadecimal, is read too: 1 marks data, and position 0 comes first. With rate matching, "
        "n here is the length before it.",
    )

    def problems(self, n: int, count: int) -> Iterator[Problem]:
        yield from position_problems("code.info_set", self.info_set, n, count)

    def clashes(self, frozen: Array) -> Iterator[Problem]:
        yield from frozen_position_problems("code.info_set", self.info_set, frozen)

    def information_set(
        self,
        n: int,
        count: int,
        channel: DesignChannel,
        progress: OnProgress,
        frozen: Array | bool = False,
    ) -> list[int]:
        return sorted(self.info_set)
