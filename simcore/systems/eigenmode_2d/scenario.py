from collections.abc import Iterator
from typing import Annotated, Literal

from pydantic import Field

from simcore.codes.fields import Baseline, CodeFields, DecoderFields
from simcore.codes.polar.approximations import Approximation
from simcore.codes.polar.construction import Approximating, Construction, construction_field
from simcore.codes.polar.constructions.ga import Ga
from simcore.codes.polar.constructions.rca import Rca
from simcore.mimo.fields import (
    MAX_STREAMS,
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
from simcore.scenario.choices import Chooses, chosen, with_parts
from simcore.scenario.errors import Problem
from simcore.scenario.fields import Only, Shown
from simcore.scenario.model import SYSTEM_FIELD
from simcore.scenario.table import Table

_MODELS = Shown(
    labels={"rayleigh": "Rayleigh: a new channel for each frame", "fixed": "Fixed: my own gains"},
    helps={
        "rayleigh": "Each frame meets a new Rayleigh channel, whose eigenvalues are the gains of "
        "the modes.",
        "fixed": "The modes have the gains that you give, in every frame.",
    },
)
_ORDERS = Shown(
    labels={"sorted": "Sorted: strongest first", "folded": "Folded: strong paired with weak"},
    helps={
        "sorted": "Stream 0 uses the strongest mode, and the last stream uses the weakest.",
        "folded": "The weaker half is reversed, as in 0 1 2 3 7 6 5 4, so that the code's first "
        "stage pairs strong modes with weak ones.",
    },
)
_UNIFORM = Shown(
    labels={"capacity": "Of the mean capacity", "mean": "The mean SNR"},
    helps={
        "capacity": "It takes the SNR whose BPSK capacity is the mean of the modes' capacities.",
        "mean": "It takes the mean of the modes' linear SNRs.",
    },
)
_DESIGNS = Shown(
    labels={"statistical": "Once, from the mean gains", "instantaneous": "For each frame's gains"},
    helps={
        "statistical": "One code is designed from the mean gain of each mode, and all frames use "
        "it.",
        "instantaneous": "Each frame gets its own code, which is designed from the gains of that "
        "frame.",
    },
)
_POLAR = Only("code.family", ("polar",))


class EigenmodeChannel(Table):
    streams: Streams
    model: Annotated[Literal["rayleigh", "fixed"], _MODELS] = Field(
        "rayleigh",
        title="Channel model",
        description="Both ends use the channel's singular vectors, which splits it into parallel "
        "eigenmodes.",
    )
    gains: Annotated[
        list[Annotated[float, Field(gt=0, le=1e12)]] | None,
        Only("channel.model", ("fixed",), required=True),
    ] = Field(
        None,
        max_length=MAX_STREAMS,
        description="Give the power gain of each mode, which is an eigenvalue of HᴴH, in any "
        "order. The gains must be positive, and are not normalised. The largest must be from "
        "1e-12 to 1e12.",
    )
    rx_antennas: Annotated[RxAntennas, RAYLEIGH]
    rho_tx: Annotated[float, RAYLEIGH] = correlation_field("transmit")
    rho_rx: Annotated[float, RAYLEIGH] = correlation_field("receive")
    csi_error: float = Field(
        0.0,
        ge=0,
        lt=1,
        title="Estimation error ε",
        description="Both ends know only an estimate of the channel, which misses this share of "
        "its power. At 0 they know the channel exactly.",
    )
    modulation: ModulationName = "bpsk"


class _Shape(Table):
    time_length: TimeLength
    mapping: Mapping = "stream-major"
    order: Annotated[Literal["sorted", "folded"], _ORDERS] = Field(
        "sorted",
        title="Order of the modes",
        description="The order says which eigenmode carries each stream.",
    )


class _RcaPerMode(Rca):
    label = "RCA, from each mode's SNR"


class _GaPerMode(Ga):
    name = "ga-per-mode"
    short_name = "GA per mode"
    label = "GA, from each mode's SNR"


class _UniformGa(Ga):
    label = "GA, from one SNR for all modes"
    help = "This GA takes all modes for equal. Every other construction knows each mode's SNR."


@with_parts("code")
class EigenmodeCode(CodeFields, _Shape):
    construction: Annotated[
        str,
        Chooses(Construction, local=[_RcaPerMode, _GaPerMode, _UniformGa]),
    ] = construction_field("rca")
    uniform_snr: Annotated[
        Literal["capacity", "mean"],
        Only("code.construction", ("ga",)),
        _POLAR,
        _UNIFORM,
    ] = Field(
        "capacity",
        title="The one SNR",
        description="This GA designs the code as if all modes had the same SNR.",
    )
    design: Annotated[
        Literal["statistical", "instantaneous"],
        Only("code.construction", ("rca", "ga-per-mode", "ga", "bhattacharyya")),
        _POLAR,
        RAYLEIGH,
        _DESIGNS,
    ] = Field(
        "statistical", description="The code can stay fixed, or follow each draw of the channel."
    )


class Eigenmode2dScenario(GridScenario):
    system: Annotated[Literal["eigenmode-2d"], SYSTEM_FIELD]
    sweep: ArraySweep = Field(title="Sweep")
    channel: EigenmodeChannel = Field(title="Channel")
    code: EigenmodeCode = Field(title="Code")
    decoder: DecoderFields = Field(default_factory=DecoderFields, title="Decoder")
    baseline: Baseline

    @property
    def varying(self) -> bool:
        return self.code.design == "instantaneous"

    @property
    def approximation(self) -> Approximation | None:
        """The one that its construction follows, if any."""
        construction = chosen(self.code, "construction")
        return construction.approximation if isinstance(construction, Approximating) else None

    def summary(self) -> str:
        code, channel = self.code, self.channel
        array = f"{channel.streams} × {channel.rx_antennas} antennas"
        parts = [
            f"({self.n}, {code.k}) on {channel.streams} eigenmodes",
            "fixed gains" if channel.gains else array,
            *[self.modulation.label] * (self.modulation.bits > 1),
            self.chosen_decoder.summary(),
            self.family.summary(),
        ]
        return ", ".join(parts + (["designed for each frame"] if self.varying else []))

    def problems(self) -> Iterator[Problem]:
        yield from super().problems()
        streams, gains = self.channel.streams, self.channel.gains
        if gains is not None and len(gains) != streams:
            yield Problem(
                "channel.gains",
                f"{streams} streams need as many gains, and there are {len(gains)}.",
            )
        elif gains is not None and max(gains) < 1e-12:
            yield Problem(
                "channel.gains", f"The largest gain is {max(gains):g}, and must be 1e-12 or more."
            )
