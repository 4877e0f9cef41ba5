import math
from collections.abc import Iterator
from typing import Annotated, Literal

from pydantic import Field

from simcore.codes.fields import Baseline, CodedScenario, CodeFields, DecoderFields
from simcore.codes.parts import MAX_LENGTH
from simcore.importance_sampling.fields import Estimator, estimator_problems, unsound
from simcore.modem import gray
from simcore.scenario.choices import with_parts
from simcore.scenario.errors import Problem
from simcore.scenario.fields import Shown
from simcore.scenario.model import SYSTEM_FIELD
from simcore.scenario.sweep import AXIS_FIELD, Sweep
from simcore.scenario.table import Table

_AXES = Shown(
    labels={"ebn0_db": "Eb/N0", "esn0_db": "Es/N0"},
    helps={
        "ebn0_db": "Eb/N0 is the energy per payload bit over the noise density, so the CRC counts "
        "as overhead.",
        "esn0_db": "Es/N0 is the mean energy of a symbol over the noise density.",
    },
)
_FADING = Shown(
    labels={"none": "None", "rayleigh": "Rayleigh"},
    helps={
        "none": "Every symbol has the gain 1, so the channel only adds white Gaussian noise.",
        "rayleigh": "Each symbol has its own Rayleigh gain, which the receiver knows.",
    },
)
_SIGNALS = Shown(
    labels={"codeword": "A codeword", "noise": "Nothing: count false alarms"},
    helps={
        "codeword": "Each frame carries a codeword, and fails if its payload is decoded wrongly.",
        "noise": "Nothing is sent, so the receiver gets noise alone. A frame whose CRC passes is a "
        "false alarm, and the run gives the false alarm rate in place of the error rates.",
    },
    advanced=True,
)


class AwgnSweep(Sweep):
    axis: Annotated[Literal["ebn0_db", "esn0_db"], _AXES, AXIS_FIELD]


class _Length(Table):
    n: Annotated[int, Shown(unit="bits")] = Field(
        ge=2,
        le=MAX_LENGTH,
        title="Length n",
        description="A frame has this many coded bits. A polar code needs a power of two, or else "
        "rate matching.",
    )


@with_parts("code")
class AwgnCode(CodeFields, _Length):
    pass


class AwgnChannel(Table):
    modulation: Annotated[
        Literal["bpsk", "qpsk", "16qam", "64qam", "256qam"], Shown(labels=gray.LABELS)
    ] = Field(
        "bpsk",
        description="The coded bits become symbols by the Gray maps of 3GPP TS 38.211, and the "
        "receiver computes exact LLRs. Above QPSK, a fixed random interleaver spreads the bits "
        "over the symbols.",
    )
    fading: Annotated[Literal["none", "rayleigh"], _FADING] = Field(
        "none",
        description="Fading multiplies each symbol by a random gain before the noise is added.",
    )
    signal: Annotated[Literal["codeword", "noise"], _SIGNALS] = Field(
        "codeword", title="What is sent", description="The transmitter sends this in each frame."
    )


class PolarAwgnScenario(CodedScenario):
    system: Annotated[Literal["polar-awgn"], SYSTEM_FIELD]
    sweep: AwgnSweep = Field(title="Sweep")
    code: AwgnCode = Field(title="Code")
    decoder: DecoderFields = Field(default_factory=DecoderFields, title="Decoder")
    baseline: Baseline
    channel: AwgnChannel = Field(default_factory=AwgnChannel, title="Channel")
    estimator: Estimator = "monte-carlo"

    @property
    def n(self) -> int:
        return self.code.n

    @property
    def length_factors(self) -> dict[str, int]:
        return {"code.n": self.n}

    @property
    def modulation(self) -> gray.Modulation:
        return gray.MODULATIONS[self.channel.modulation]

    @property
    def rayleigh(self) -> bool:
        return self.channel.fading == "rayleigh"

    @property
    def noise_only(self) -> bool:
        return self.channel.signal == "noise"

    @property
    def has_independent_llrs(self) -> bool:
        """Above QPSK, several bits share the noise of one real dimension."""
        return self.modulation.part_bits == 1

    @property
    def is_binary_awgn(self) -> bool:
        """Whether each code bit meets BPSK's own channel, as it does under QPSK too."""
        return self.has_independent_llrs and not (self.rayleigh or self.noise_only)

    @property
    def symbols(self) -> int:
        return math.ceil(self.n / self.modulation.bits)

    def problems(self) -> Iterator[Problem]:
        yield from super().problems()
        if self.noise_only:
            yield from self._noise_problems()
        if self.importance_sampling:
            yield from estimator_problems(self, self.chosen_decoder.name, self.sizes.crc_bits)
            if self.diagnose:
                message = "Importance sampling tilts the noise, so its failures are not typical."
                yield Problem("diagnose", f"{message} Turn it off, or use monte-carlo.")
            if self.rayleigh or self.channel.modulation != "bpsk":
                what = "fading" if self.rayleigh else self.modulation.label
                yield unsound(what, "Its tilt is made, and tested, for BPSK on AWGN.")

    def _noise_problems(self) -> Iterator[Problem]:
        if not self.sizes.crc_bits:
            yield Problem(
                "channel.signal",
                "With noise, a false alarm is a frame whose CRC passes, and this code has none. "
                "Choose a CRC, such as crc16, or send a codeword.",
            )
        if self.diagnose:
            message = "With channel.signal = noise no codeword is sent, so no decision is wrong."
            yield Problem("diagnose", f"{message} Turn it off, or send a codeword.")
        if self.stop.target_fer is not None:
            yield Problem(
                "stop.target_fer",
                "With channel.signal = noise there is no FER, and the false alarm rate does not "
                "fall with the SNR. Remove the target, and give the sweep a point, such as 0.",
            )

    def summary(self) -> str:
        parts = [
            f"{self.chosen_decoder.summary()} ({self.n}, {self.code.k})",
            self.family.summary(),
        ]
        parts += [self.modulation.label] if self.modulation.bits > 1 else []
        return ", ".join(parts + ["Rayleigh"] * self.rayleigh + ["noise only"] * self.noise_only)
