from collections.abc import Iterator
from typing import Annotated, Literal

from pydantic import Field

from simcore.codes.fields import Baseline, CodeFields, DecoderFields
from simcore.mimo.detector import MimoDetector
from simcore.mimo.fields import (
    ArraySweep,
    GridScenario,
    Mapping,
    RxAntennas,
    Streams,
    TimeLength,
)
from simcore.scenario.choices import Chooses, chosen, with_parts
from simcore.scenario.errors import Problem
from simcore.scenario.fields import Only, Shown
from simcore.scenario.model import SYSTEM_FIELD
from simcore.scenario.table import Table

LARGEST_FRAME = 2**20  # S T, which only 1-D can reach. Its buffers take 100 MB.

_MODELS = Shown(
    labels={"rayleigh": "Rayleigh, MMSE detection", "equivalent-awgn": "Equivalent AWGN"},
    helps={
        "rayleigh": "Each frame meets a new Rayleigh channel, which the receiver knows.",
        "equivalent-awgn": "There is no fading. Each bit meets Gaussian noise, at the SINR that "
        "MMSE detection reaches on a very large array.",
    },
)
_SCHEMES = Shown(
    labels={"2d": "2-D: one codeword on all streams", "1d": "1-D: a codeword on each stream"},
    helps={
        "2d": "One codeword of n = S T bits spans all S streams and all T symbols.",
        "1d": "Each stream carries its own codeword of n = T bits.",
    },
)
_FRAMES = Shown(
    labels={"block": "Block: all streams", "codeword": "Codeword: stream 0 alone"},
    helps={
        "block": "A frame is the codewords of all streams, and it fails if any of them does.",
        "codeword": "A frame is the codeword of stream 0. The other streams still send, and "
        "interfere.",
    },
)


class MimoChannel(Table):
    streams: Streams
    rx_antennas: RxAntennas
    model: Annotated[Literal["rayleigh", "equivalent-awgn"], _MODELS] = Field(
        "rayleigh",
        title="Channel model",
        description="This model describes what happens between the transmit and the receive "
        "antennas.",
    )


class _Shape(Table):
    scheme: Annotated[Literal["2d", "1d"], _SCHEMES] = Field(
        "2d", description="The scheme says how many streams a codeword spans."
    )
    time_length: TimeLength
    mapping: Annotated[Mapping, Only("code.scheme", ("2d",))] = "stream-major"
    frame: Annotated[Literal["block", "codeword"], Only("code.scheme", ("1d",)), _FRAMES] = Field(
        "block",
        title="What counts as a frame",
        description="The error rates are counted over this unit.",
    )


@with_parts("code")
class MimoCode(CodeFields, _Shape):
    pass


@with_parts("detector")
class MimoDetectorFields(Table):
    kind: Annotated[str, Chooses(MimoDetector), Only("channel.model", ("rayleigh",))] = Field(
        "mmse",
        title="Detector",
        description="The detector separates the streams, and gives the decoder an LLR for each "
        "bit.",
    )


class Mimo2dScenario(GridScenario):
    system: Annotated[Literal["mimo-2d"], SYSTEM_FIELD]
    sweep: ArraySweep = Field(title="Sweep")
    channel: MimoChannel = Field(title="Channel")
    code: MimoCode = Field(title="Code")
    detector: MimoDetectorFields = Field(default_factory=MimoDetectorFields, title="Detector")
    decoder: DecoderFields = Field(default_factory=DecoderFields, title="Decoder")
    baseline: Baseline

    @property
    def chosen_detector(self) -> MimoDetector:
        return chosen(self.detector, "kind")

    @property
    def words(self) -> int:
        return 1 if self.code.scheme == "2d" else self.channel.streams

    @property
    def counted_words(self) -> int:
        return self.words if self.code.frame == "block" else 1

    @property
    def frame_bits(self) -> int:
        return self.counted_words * self.code.k

    def summary(self) -> str:
        code, channel = self.code, self.channel
        return (
            f"{code.scheme[0]}-D ({self.n}, {code.k}), {channel.streams} × {channel.rx_antennas} "
            f"antennas, {self.chosen_decoder.summary()}, {self.family.summary()}"
        )

    def problems(self) -> Iterator[Problem]:
        yield from super().problems()
        if self.words > 1 and (symbols := self.words * self.n) > LARGEST_FRAME:
            yield Problem(
                "code.time_length",
                f"This makes a frame of {symbols:,} symbols. The limit is {LARGEST_FRAME:,}.",
            )
