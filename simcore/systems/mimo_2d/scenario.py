import math
from collections.abc import Iterator
from typing import Annotated, Literal

from pydantic import Field

from simcore.codes.fields import Baseline, CodeFields, DecoderFields
from simcore.codes.parts import MAX_LENGTH
from simcore.mimo.detector import Cancelling, FrameShape, Iterating, MimoDetector
from simcore.mimo.fields import (
    RAYLEIGH,
    ArraySweep,
    GridScenario,
    Mapping,
    ModulationName,
    RxAntennas,
    Streams,
    TimeLength,
    correlation_field,
)
from simcore.registry import Capability
from simcore.scenario.choices import Chooses, chosen, with_parts
from simcore.scenario.errors import Problem
from simcore.scenario.fields import Only, Shown
from simcore.scenario.model import SYSTEM_FIELD
from simcore.scenario.table import Table

LARGEST_FRAME = 2**20  # S T, which only 1-D can reach. Its buffers take 100 MB.
# Any link but the paper's has more buffers. These keep a worker under 500 MB with any decoder.
MOST_FRAME_BITS, MOST_GAINS = 2**17, 2**18

_ADVANCED = Shown(advanced=True)
_MODELS = Shown(
    labels={"rayleigh": "Rayleigh fading", "equivalent-awgn": "Equivalent AWGN"},
    helps={
        "rayleigh": "Each frame meets a new Rayleigh channel, which the receiver knows. Further "
        "fields make it correlated, Rician, estimated or shorter than the frame.",
        "equivalent-awgn": "There is no fading. Each symbol meets Gaussian noise, at the SINR that "
        "MMSE detection reaches on a very large array.",
    },
)
_SCHEMES = Shown(
    labels={"2d": "2-D: one codeword on all streams", "1d": "1-D: a codeword on each stream"},
    helps={
        "2d": "One codeword spans all S streams and all T symbols. Under BPSK it has n = S T bits.",
        "1d": "Each stream carries its own codeword of T symbols. Under BPSK it has n = T bits.",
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
    modulation: ModulationName = "bpsk"
    rho_tx: Annotated[float, RAYLEIGH, _ADVANCED] = correlation_field("transmit")
    rho_rx: Annotated[float, RAYLEIGH, _ADVANCED] = correlation_field("receive")
    k_factor: Annotated[float, RAYLEIGH, _ADVANCED] = Field(
        0.0,
        ge=0,
        le=1e6,
        title="Rician factor K",
        description="A line of sight has this many times the power of the scattered paths. K is "
        "linear, and not in dB. The line of sight is the same between all antennas.",
    )
    csi_error: Annotated[float, RAYLEIGH, _ADVANCED] = Field(
        0.0,
        ge=0,
        lt=1,
        title="Estimation error ε",
        description="The receiver knows only an estimate of the channel, which misses this share "
        "of its power. At 0 it knows the channel exactly.",
    )
    coherence: Annotated[
        int | None, RAYLEIGH, Shown(unit="symbols", blank="the whole frame", advanced=True)
    ] = Field(
        None,
        ge=1,
        le=MAX_LENGTH,
        title="Coherence time",
        description="The channel is drawn anew after this many symbols, and for each frame.",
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
    kind: Annotated[str, Chooses(MimoDetector), RAYLEIGH] = Field(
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
    def shape(self) -> FrameShape:
        length = self.code.time_length
        coherence = min(self.channel.coherence or length, length)
        return FrameShape(self.modulation, self.channel.streams, length, coherence)

    @property
    def rounds(self) -> int:
        detector = self.chosen_detector
        return detector.rounds if isinstance(detector, Iterating) else 1

    @property
    def cancels(self) -> bool:
        return isinstance(self.chosen_detector, Cancelling)

    @property
    def is_papers_link(self) -> bool:
        """BPSK on an ideal array with MMSE, which has a fast path and a design in closed form."""
        return not self._departures()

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
        array = f"{channel.streams} × {channel.rx_antennas} antennas"
        coding = self.chosen_decoder.summary(), self.family.summary()
        parts = f"{code.scheme[0]}-D ({self.n}, {code.k})", array, *self._departures(), *coding
        return ", ".join(parts)

    def _departures(self) -> list[str]:
        """From the paper's link, in words."""
        channel, detector = self.channel, self.chosen_detector
        found = {
            self.modulation.label: self.modulation.bits > 1,
            "correlated": channel.rho_tx or channel.rho_rx,
            "Rician": channel.k_factor,
            "estimated": channel.csi_error,
            f"coherence {channel.coherence}": self.shape.draws > 1,
            detector.summary(): detector.name != "mmse" or self.rounds > 1,
        }
        return [words for words, departs in found.items() if departs]

    def problems(self) -> Iterator[Problem]:
        yield from super().problems()
        yield from [*self._size_problems()] or self._detector_problems()

    def why_not_started(self) -> Problem | None:
        """A measured design takes more than moments, so its decoder judges it when it is made."""
        measured = self.family.uses_snr and not self.is_papers_link
        return None if measured else super().why_not_started()

    def function_problems(self) -> Iterator[Problem]:
        yield from super().function_problems()
        fault = "A decoder in Python gets its frames in batches, so no detector can wait for it."
        if self.cancels:
            yield Problem("detector.kind", f"{fault} Use mmse, or a built-in decoder.")
        elif self.rounds > 1:
            yield Problem("detector.rounds", f"{fault} Use 1 round, or a built-in decoder.")

    def _size_problems(self) -> Iterator[Problem]:
        most = LARGEST_FRAME if self.is_papers_link else MOST_FRAME_BITS
        if self.words > 1 and (bits := self.words * self.n) > most:
            sent = f"{bits:,} {'symbols' if self.modulation.bits == 1 else 'bits'}"
            yield Problem(
                "code.time_length", f"This makes a frame of {sent}. The limit is {most:,}."
            )
        elif (shape := self.shape).draws > (draws := MOST_GAINS // shape.streams**2):
            yield Problem(
                "channel.coherence",
                f"This makes {shape.draws:,} channels in a frame, and the limit is {draws:,} for "
                f"{shape.streams} streams. Use {math.ceil(shape.time_length / draws):,} or more.",
            )

    def _detector_problems(self) -> Iterator[Problem]:
        detector, decoder = self.chosen_detector, self.chosen_decoder
        if self.cancels and self.code.scheme != "1d":
            yield Problem(
                "detector.kind",
                f"{detector.name} decodes one stream at a time, and a 2-D codeword spans them all. "
                "Set code.scheme to 1d, or use another detector.",
            )
        else:
            yield from detector.problems(self.shape)
        if self.rounds > 1 and not decoder.in_python and decoder.cannot(Capability.SOFT_OUTPUT):
            yield Problem(
                "detector.rounds",
                f"{self.rounds} rounds need the decoder’s LLRs, and "
                f"{decoder.cannot(Capability.SOFT_OUTPUT)} Use 1 round, or the decoder scan or bp.",
            )
