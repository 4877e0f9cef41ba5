"""The fields that fix the grid, and their checks."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Annotated, Any, Literal

import numpy as np
from numpy.typing import NDArray
from pydantic import Field

from simcore.codes.fields import CodedScenario
from simcore.codes.parts import MAX_LENGTH
from simcore.codes.polar.profile import Profile
from simcore.kernels.arrays import Floats
from simcore.modem import gray
from simcore.scenario.errors import Problem
from simcore.scenario.fields import Only, Shown
from simcore.scenario.sweep import AXIS_FIELD, Sweep

MAX_STREAMS = 256
RAYLEIGH = Only("channel.model", ("rayleigh",))

_AXES = Shown(
    labels={"snr_db": "SNR per receive antenna", "ebn0_db": "Total received Eb/N0"},
    helps={
        "snr_db": "The SNR is the total transmit power over the noise power at one receive "
        "antenna.",
        "ebn0_db": "Eb is the energy per payload bit that all receive antennas collect together, "
        "and N0 is the noise density.",
    },
)

Streams = Annotated[
    int,
    Shown(unit="antennas"),
    Field(
        ge=1,
        le=MAX_STREAMS,
        title="Streams S",
        description="Each transmit antenna sends one stream. A polar code across them needs a "
        "power of two, or else rate matching.",
    ),
]
RxAntennas = Annotated[
    int,
    Shown(unit="antennas", blank="twice the streams"),
    Field(
        default_factory=lambda given: 2 * given.get("streams", 1),
        ge=1,
        le=1024,
        title="Receive antennas L",
        description="The receiver has this many antennas. It needs at least one for each stream.",
    ),
]
TimeLength = Annotated[
    int,
    Shown(unit="symbols"),
    Field(
        ge=1,
        le=MAX_LENGTH,
        title="Time length T",
        description="Each antenna sends this many symbols in a frame. A polar code needs a power "
        "of two, or else rate matching.",
    ),
]
Mapping = Annotated[
    Literal["stream-major", "time-major"],
    Shown(
        labels={"stream-major": "Stream-major", "time-major": "Time-major"},
        helps={
            "stream-major": "The first T symbols go to stream 0, the next T to stream 1, and so "
            "on.",
            "time-major": "The first S symbols go out at time 0, the next S at time 1, and so on.",
        },
    ),
    Field(description="The mapping gives each symbol of the codeword its stream and its time."),
]
ModulationName = Annotated[
    Literal["bpsk", "qpsk", "16qam", "64qam", "256qam"],
    Shown(labels=gray.LABELS, advanced=True),
    Field(
        description="Each symbol takes the next m bits of the codeword, by the Gray maps of 3GPP "
        "TS 38.211 and with no interleaver. The code is therefore m times as long as under BPSK."
    ),
]


def correlation_field(side: str) -> Any:
    return Field(
        0.0,
        ge=0,
        lt=1,
        title=f"{side.capitalize()} correlation",
        description=f"Neighbouring {side} antennas have this correlation ρ. Antennas that are d "
        "places apart have ρ^d.",
    )


class ArraySweep(Sweep):
    axis: Annotated[Literal["snr_db", "ebn0_db"], _AXES, AXIS_FIELD]


class GridScenario(CodedScenario):
    if TYPE_CHECKING:
        channel: Any  # With `streams`, `rx_antennas` and `modulation`.
        code: Any  # With `time_length` and `mapping`.

    @property
    def modulation(self) -> gray.Modulation:
        return gray.MODULATIONS[self.channel.modulation]

    @property
    def n(self) -> int:
        return self.channel.streams * self.code.time_length * self.modulation.bits // self.words

    @property
    def length_factors(self) -> dict[str, int]:
        across = {"channel.streams": self.channel.streams} if self.words == 1 else {}
        within = {"channel.modulation": self.modulation.bits}
        return across | within | {"code.time_length": self.code.time_length}

    @property
    def time_major(self) -> bool:
        return self.code.mapping == "time-major"

    @property
    def unequal_neighbours(self) -> bool:
        """Whether code bits that lie side by side can differ in their SNR."""
        return self.time_major or self.modulation.part_bits > 1

    @property
    def places(self) -> NDArray[np.int32]:
        """(words, n): where each code bit is sent, as (time × S + stream) × m + its bit level."""
        shape = self.code.time_length, self.channel.streams, self.modulation.bits
        places = np.arange(self.words * self.n, dtype=np.int32).reshape(shape)
        ordered = places if self.time_major else places.swapaxes(0, 1)
        return np.ascontiguousarray(ordered).reshape(-1, self.n)

    def profile_of(self, snrs: Floats) -> Profile:
        """From the SNR of each stream of a codeword and each bit level, (streams, m)."""
        streams, m = snrs.shape
        if self.time_major or m == 1:
            return Profile(self.n, snrs.ravel(), self.time_major)
        if streams == 1:
            return Profile(self.n, snrs[0], time_major=True)
        return Profile(self.n, np.tile(snrs, self.code.time_length).ravel())

    def problems(self) -> Iterator[Problem]:
        streams, antennas = self.channel.streams, self.channel.rx_antennas
        if antennas < streams:
            yield Problem(
                "channel.rx_antennas",
                f"{antennas} receive antennas cannot separate {streams} streams. "
                "Raise it, or lower channel.streams.",
            )
        if 2 <= self.n <= MAX_LENGTH:
            yield from map(self._naming_modulation, super().problems())
        else:
            yield Problem(
                "code.time_length",
                f"This makes a code of n = {self.n:,} bits. n must be from 2 to {MAX_LENGTH:,}.",
            )

    def _naming_modulation(self, problem: Problem) -> Problem:
        """A family judges each factor of n as a bare number."""
        if problem.field != "channel.modulation":
            return problem
        symbol = f"A symbol of {self.modulation.label} has {self.modulation.bits} bits."
        return Problem(problem.field, f"{symbol} {problem.message}")
