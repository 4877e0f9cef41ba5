"""What a construction declares. It chooses the information set: the positions that carry data."""

import math
from collections.abc import Callable, Iterator
from typing import Annotated, Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike
from pydantic import Field

from simcore.codes.parts import DesignChannel
from simcore.codes.polar.approximations import Approximation, bit_channel_log_snrs
from simcore.interface import OnProgress
from simcore.kernels.arrays import Array, Floats
from simcore.registry import Part
from simcore.scenario.errors import Problem
from simcore.scenario.fields import Shown
from simcore.scenario.sweep import Decibels

DesignSnr = Annotated[
    Decibels | None,
    Shown(unit="dB", blank="redesign at every point"),
    Field(
        title="Design SNR",
        description="The code is designed once, at this value on the sweep's axis, and then used "
        "at every point.",
    ),
]


def construction_field(default: str) -> Any:
    return Field(
        default,
        title="Construction",
        description="The construction chooses the positions that carry data. The rest are frozen.",
    )


class Construction(Part):
    short_name: ClassVar[str] = ""  # For a run's default name, if it is not `name`.
    uses_snr: ClassVar[bool] = False
    uses_profile: ClassVar[bool] = False  # Whether it takes the channel for BPSK on AWGN.

    def summary(self) -> str:
        return self.short_name or self.name

    def design_point(self, x: float) -> float:
        """Where on the sweep's axis the code for point `x` is designed."""
        return x

    def problems(self, n: int, count: int) -> Iterator[Problem]:
        """With choosing `count` of n positions."""
        yield from ()

    def clashes(self, frozen: Array) -> Iterator[Problem]:
        """With the positions that rate matching freezes, which `frozen` flags."""
        yield from ()

    def corrections(self, count: int, channel: Callable[[float], DesignChannel]) -> int:
        """As for `Family`."""
        return 0

    def merits(self, n: int, count: int, channel: DesignChannel, progress: OnProgress) -> Floats:
        """A number for each position, which is higher for a more reliable one."""
        raise NotImplementedError

    def information_set(
        self,
        n: int,
        count: int,
        channel: DesignChannel,
        progress: OnProgress,
        frozen: Array | bool = False,
    ) -> list[int]:
        """The positions of payload and CRC, in rising order. None of them is flagged `frozen`."""
        merits = self.merits(n, count, channel, progress)
        return best_positions(np.where(frozen, -np.inf, merits), count)


class ConstructionAtSnr(Construction):
    uses_snr = True
    uses_profile = True

    design_snr_db: DesignSnr = None

    def design_point(self, x: float) -> float:
        return x if self.design_snr_db is None else self.design_snr_db


class Approximating(ConstructionAtSnr):
    """One that follows a single SNR for each bit channel."""

    approximation: ClassVar[Approximation]

    def merits(self, n: int, count: int, channel: DesignChannel, progress: OnProgress) -> Floats:
        return bit_channel_log_snrs(self.approximation, channel.profile())


def best_positions(merits: Floats, count: int) -> list[int]:
    # A stable sort leaves the higher of two tied positions nearer the reliable end.
    return sorted(np.argsort(merits, kind="stable")[len(merits) - count :].tolist())


def places_in(worst_first: ArrayLike, n: int) -> Floats:
    """The merits that a reliability sequence gives. Its entries from n on are passed over."""
    sequence = np.ravel(worst_first)
    return np.argsort(sequence[sequence < n]).astype(np.float64)


def fer_estimate(bit_snrs: Floats, words: int = 1) -> float:
    """1 − Π (1 − Q(√(2γ))) over the bits of `words` codewords."""
    log_right = sum(math.log1p(-math.erfc(math.sqrt(snr)) / 2) for snr in bit_snrs)
    return -math.expm1(words * log_right) + 0.0
