from collections.abc import Iterator
from typing import Annotated, Literal

from pydantic import Field

from simcore.polar.tables import LONGEST_CODE, Decoder, PolarCode
from simcore.scenario.errors import Problem
from simcore.scenario.fields import Only, Shown
from simcore.scenario.model import Scenario, Sweep
from simcore.scenario.table import PowerOfTwo, Table

LARGEST_FRAME = 2**20  # S T, which only 1-D can reach. Its buffers take 100 MB.

_AXES = {"snr_db": "SNR per receive antenna", "ebn0_db": "Total received Eb/N0"}
_MODELS = {"rayleigh": "Rayleigh, MMSE detection", "equivalent-awgn": "Equivalent AWGN"}
_SCHEMES = {"2d": "2-D: one codeword on all streams", "1d": "1-D: a codeword on each stream"}
_FRAMES = {"block": "Block: all streams", "codeword": "Codeword: stream 0 alone"}
_MAPPINGS = {"stream-major": "Stream-major", "time-major": "Time-major"}


class MimoSweep(Sweep):
    axis: Annotated[Literal["snr_db", "ebn0_db"], Shown(labels=_AXES)] = Field(
        title="Axis",
        description="SNR is the total transmit power over the noise at one receive antenna. Eb is "
        "the energy per payload bit that all receive antennas collect.",
    )


class MimoChannel(Table):
    streams: Annotated[PowerOfTwo, Shown(unit="antennas")] = Field(
        ge=1, le=256, title="Streams S", description="Transmit antennas: a power of two."
    )
    rx_antennas: Annotated[int, Shown(unit="antennas", blank="twice the streams")] = Field(
        default_factory=lambda given: 2 * given.get("streams", 1),
        ge=1,
        le=1024,
        title="Receive antennas L",
        description="At least as many as there are streams.",
    )
    model: Annotated[Literal["rayleigh", "equivalent-awgn"], Shown(labels=_MODELS)] = Field(
        "rayleigh",
        title="Channel model",
        description="Rayleigh draws a new channel for each frame. Equivalent AWGN has no fading: "
        "each bit sees the SINR of a very large array.",
    )


class _Shape(Table):
    scheme: Annotated[Literal["2d", "1d"], Shown(labels=_SCHEMES)] = Field(
        "2d", description="A codeword has n = S T bits in 2-D, and n = T in 1-D."
    )
    time_length: Annotated[PowerOfTwo, Shown(unit="symbols")] = Field(
        ge=1,
        le=LONGEST_CODE,
        title="Time length T",
        description="Symbols that each antenna sends in a frame: a power of two.",
    )
    mapping: Annotated[
        Literal["stream-major", "time-major"], Only("code.scheme", ("2d",)), Shown(labels=_MAPPINGS)
    ] = Field(
        "stream-major",
        description="Stream-major fills one stream before the next. Time-major deals bits to the "
        "streams in turn.",
    )
    frame: Annotated[
        Literal["block", "codeword"], Only("code.scheme", ("1d",)), Shown(labels=_FRAMES)
    ] = Field(
        "block",
        title="What counts as a frame",
        description="A block fails if any stream's codeword does. All streams send either way.",
    )


class MimoCode(PolarCode, _Shape):
    pass


class Mimo2dScenario(Scenario):
    system: Literal["mimo-2d"] = Field(title="System")
    sweep: MimoSweep = Field(title="Sweep")
    channel: MimoChannel = Field(title="Channel")
    code: MimoCode = Field(title="Code")
    decoder: Decoder = Field(default_factory=Decoder, title="Decoder")

    @property
    def words(self) -> int:
        """Codewords sent in a frame."""
        return 1 if self.code.scheme == "2d" else self.channel.streams

    @property
    def counted_words(self) -> int:
        return self.words if self.code.frame == "block" else 1

    @property
    def frame_bits(self) -> int:
        return self.counted_words * self.code.k

    @property
    def n(self) -> int:
        return self.channel.streams * self.code.time_length // self.words

    def summary(self) -> str:
        code, channel = self.code, self.channel
        return (
            f"{code.scheme[0]}-D ({self.n}, {code.k}), {channel.streams} × {channel.rx_antennas} "
            f"antennas, {self.decoder.summary()}, {code.summary()}"
        )

    def problems(self) -> Iterator[Problem]:
        streams, antennas = self.channel.streams, self.channel.rx_antennas
        if antennas < streams:
            yield Problem(
                "channel.rx_antennas",
                f"{antennas} receive antennas cannot separate {streams} streams. "
                "Raise it, or lower channel.streams.",
            )
        if not 2 <= self.n <= LONGEST_CODE:
            yield Problem(
                "code.time_length",
                f"This makes a code of n = {self.n:,} bits. n must be from 2 to {LONGEST_CODE:,}.",
            )
        elif (symbols := streams * self.code.time_length) > LARGEST_FRAME:
            yield Problem(
                "code.time_length",
                f"This makes a frame of {symbols:,} symbols. The limit is {LARGEST_FRAME:,}.",
            )
        else:
            yield from self.code.problems(self.n)
