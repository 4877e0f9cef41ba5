"""What a detector of an antenna array declares. `registry` says how parts are offered."""

import math
from collections.abc import Iterator
from typing import TYPE_CHECKING, Annotated, NamedTuple

from pydantic import Field

from simcore.kernels.arrays import Array
from simcore.modem.gray import Modulation
from simcore.registry import Part
from simcore.scenario.errors import Problem
from simcore.scenario.fields import Harmless, Shown

if TYPE_CHECKING:
    from simcore.kernels.binding import BoundKernel
    from simcore.mimo.arrival import Arrival, Decider

LONGEST_FRAME_SECONDS = 0.1  # By `frame_seconds`. A kernel cannot be interrupted.


class FrameShape(NamedTuple):
    modulation: Modulation
    streams: int
    time_length: int
    coherence: int  # The symbols for which a draw of the channel lasts, at most `time_length`.

    @property
    def draws(self) -> int:
        return math.ceil(self.time_length / self.coherence)

    def __str__(self) -> str:
        return f"{self.time_length:,} symbols of {self.modulation.label} on {self.streams} streams"


class MimoDetector(Part):
    def summary(self) -> str:
        """For a run's default name."""
        return self.name

    def frame_seconds(self, shape: FrameShape) -> float:
        """A rough time for one frame. Chunk sizes, and so counts, rest on it."""
        raise NotImplementedError

    def problems(self, shape: FrameShape) -> Iterator[Problem]:
        if fault := self.why_too_slow(shape):
            yield Problem("detector.kind", f"{fault} Use mmse, or a smaller frame.")

    def why_too_slow(self, shape: FrameShape) -> str:
        if (seconds := self.frame_seconds(shape)) <= LONGEST_FRAME_SECONDS:
            return ""
        return (
            f"{self.summary()} would take about {seconds:,.2f} s for a frame of {shape}, and the "
            f"limit is {LONGEST_FRAME_SECONDS} s."
        )

    def make(self, arrival: "Arrival") -> "BoundKernel":
        """A kernel of no arguments, which writes `arrival.llrs`. They must be finite."""
        raise NotImplementedError


class Iterating(MimoDetector):
    """One that can take what a decoder has learnt of the bits."""

    rounds: Annotated[int, Shown(advanced=True), Harmless(1)] = Field(
        1,
        ge=1,
        le=20,
        title="Rounds of detection and decoding",
        description="Above 1, the decoder hands what it has learnt back to the detector, and both "
        "run again. This needs a decoder with soft output: scan, bp or turbo.",
    )

    def with_rounds(self, name: str) -> str:
        return name if self.rounds == 1 else f"{name} × {self.rounds} rounds"

    def make_with_priors(self, arrival: "Arrival", priors: Array) -> "BoundKernel":
        """As `make`, given LLRs within ±`LARGEST_PRIOR`. A bit's LLR leaves out its own prior."""
        raise NotImplementedError


class Cancelling(MimoDetector):
    """One that has each stream's codeword decoded, and takes it out of the signal."""

    def make_with_decoder(self, arrival: "Arrival", decider: "Decider") -> "BoundKernel":
        """In place of `make`. It may spoil the gains and the received signal."""
        raise NotImplementedError


LARGEST_PRIOR = 30.0


def filter_seconds(streams: int, filters: int, symbols: int) -> float:
    """The rough time to set up so many linear filters, and to filter and demap so many symbols."""
    return 2e-10 * filters * (streams + 2) ** 3 + 3e-10 * symbols * streams * (streams + 10)
