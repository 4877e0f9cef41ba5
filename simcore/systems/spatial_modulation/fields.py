"""The scenario's tables. Checks across them are in `scenario`."""

from collections.abc import Mapping
from typing import Annotated, Any, ClassVar, Literal

from pydantic import Field

from simcore.codes.parts import Decoder, why_not_in_kernels
from simcore.codes.polar.construction import Construction
from simcore.codes.polar.decoders.sc import Sc
from simcore.codes.polar.fields import Convolution, RateMatching
from simcore.modem import gray
from simcore.scenario.choices import Chooses, with_parts
from simcore.scenario.fields import AllOf, Only, Shown
from simcore.scenario.lacking import Lacking
from simcore.scenario.sweep import AXIS_FIELD, Sweep
from simcore.scenario.table import PowerOfTwo, Table
from simcore.systems.spatial_modulation.detector import SlotDetector

_AXES = Shown(
    labels={"esn0_db": "Es/N0 per user and antenna", "ebn0_db": "Eb/N0 per antenna"},
    helps={
        "esn0_db": "Es/N0 is the SNR of one user at one receive antenna. It is not divided by the "
        "number of antennas or of users.",
        "ebn0_db": "Eb/N0 is one user's energy per payload bit at one receive antenna, over the "
        "noise density. It is not summed over the antennas.",
    },
)
_SCHEMES = Shown(
    labels={
        "2d": "2-D: a product code over time and a slot's bits",
        "1d": "1-D: one code over the whole frame",
        "time-only": "Time only: a code for each bit of the slot",
    },
    helps={
        "2d": "One polar code runs over the bits of each slot (a column), and another runs over "
        "time (along each row).",
        "1d": "One polar code covers all bits of the frame, and may use any positions.",
        "time-only": "Each bit of the slot has its own polar code over time, and the bits within "
        "a slot are not coded.",
    },
)
_COLUMNS = Shown(
    labels={
        "map": "MAP: from the bits' LLRs",
        "sc": "SC: on the column",
        "symbol": "Symbol: from the detector's weights",
    },
    helps={
        "map": "MAP sums over all codewords of the column, and treats the LLRs of its bits as "
        "independent.",
        "sc": "SC decodes the column bit by bit, with its own hard decisions.",
        "symbol": "This rule weighs each codeword of the column as the detector weighs its "
        "antenna and symbol. It alone allows for a slot's bits failing together.",
    },
)
_COHERENCE = Shown(
    labels={"frame": "One frame", "slot": "One slot"},
    helps={
        "frame": "All slots of a frame meet the same channel, so the fading is slow.",
        "slot": "Each slot meets a new channel, so the fading is fast.",
    },
)

_2D, _1D = Only("code.scheme", ("2d",)), Only("code.scheme", ("1d",))
_ROWS = Only("code.scheme", ("2d", "time-only"))


def _explicit(scheme: Only) -> Only:
    return AllOf(Only("code.construction", ("explicit",), required=True), scheme)


def usual_decoder(values: Mapping[str, Any]) -> str:
    return "two-stage" if _2D.holds(values) else "sc"


def _why_not_construction(part: type[Construction]) -> str:
    reason = f"{part.name} takes each bit for BPSK on AWGN, which a slot's bits are not."
    return reason if part.uses_profile else ""


def _why_not_decoder(part: type[Decoder]) -> str:
    if part.needs_crc:
        return f"{part.name} {part.needs_crc}, and this system has no CRC."
    if part.uses_snr:
        return f"{part.name} takes each bit for BPSK on AWGN, which a slot's bits are not."
    if "polar" not in part.families:
        return f"{part.name} cannot decode a polar code."
    return why_not_in_kernels(part)


class SpatialSweep(Sweep):
    axis: Annotated[Literal["esn0_db", "ebn0_db"], _AXES, AXIS_FIELD]


class SpatialChannel(Table):
    users: int = Field(
        1,
        ge=1,
        le=8,
        description="This many users send at the same time. A frame fails if any of them has a "
        "wrong bit.",
    )
    tx_antennas: Annotated[PowerOfTwo, Shown(unit="antennas")] = Field(
        16,
        ge=2,
        le=128,
        title="Transmit antennas Nt",
        description="Each user has this many antennas, and sends on one of them in each time "
        "slot. The choice of antenna and the symbol together must carry S = 2, 4 or 8 bits.",
    )
    rx_antennas: Annotated[int, Shown(unit="antennas")] = Field(
        32,
        ge=1,
        le=256,
        title="Receive antennas Nr",
        description="The receiver has this many antennas, and it knows the channel.",
    )
    modulation: Annotated[Literal["16qam", "bpsk", "qpsk", "64qam"], Shown(labels=gray.LABELS)] = (
        Field(
            "16qam",
            description="The active antenna sends a symbol of this constellation, with the Gray "
            "map of 3GPP TS 38.211.",
        )
    )
    coherence: Annotated[Literal["frame", "slot"], _COHERENCE] = Field(
        "frame",
        description="The Rayleigh channel stays the same for this long, and is then drawn again.",
    )


@with_parts("code")
class SpatialCode(Lacking):
    lacks: ClassVar = {
        "family": "This system's schemes are made of polar codes with no CRC. Remove this field, "
        "or use mimo-2d, which takes every family."
    }

    scheme: Annotated[Literal["2d", "1d", "time-only"], _SCHEMES] = Field(
        "2d",
        description="The scheme says how a frame's S × T bits are coded. At the default sizes, "
        "every scheme has rate 1/4.",
    )
    time_length: Annotated[int, Shown(unit="slots")] = Field(
        16,
        ge=2,
        le=1024,
        title="Time length T",
        description="A frame lasts this many time slots. It must be a power of two, unless "
        "there is rate matching. That, and a convolution, act on the code in time, or with the "
        "1-D scheme on the whole frame.",
    )
    k_space: Annotated[int | None, _2D, Shown(unit="bits", blank="half a slot")] = Field(
        None,
        ge=1,
        le=8,
        title="Payload in space",
        description="The code over the S bits of each slot has this many information bits.",
    )
    k_time: Annotated[int | None, _ROWS, Shown(unit="bits", blank="T/2, or T/4 for time-only")] = (
        Field(
            None,
            ge=1,
            le=1024,
            title="Payload in time",
            description="The code over the T slots has this many information bits in each row.",
        )
    )
    k: Annotated[int | None, _1D, Shown(unit="bits", blank="a quarter of the frame")] = Field(
        None,
        ge=1,
        le=8192,
        title="Payload k",
        description="Each user sends this many payload bits in a frame.",
    )
    construction: Annotated[str, Chooses(Construction, _why_not_construction)] = Field(
        "monte-carlo",
        title="Construction",
        description="The construction chooses the positions that carry data, for the codes in "
        "space and in time separately. If you give the positions yourself, you may leave the "
        "payloads out.",
    )
    info_space: Annotated[list[int] | None, _explicit(_2D)] = Field(
        None,
        min_length=1,
        max_length=8,
        title="Positions in space",
        description="These positions of the code in space carry data. Give them from 0 to S − 1, "
        "in any order.",
    )
    info_time: Annotated[list[int] | None, _explicit(_ROWS)] = Field(
        None,
        min_length=1,
        max_length=1024,
        title="Positions in time",
        description="These positions of the code in time carry data. Give them from 0 to T − 1, "
        "in any order.",
    )
    info_set: Annotated[list[int] | None, _1D] = Field(
        None,
        min_length=1,
        max_length=8192,
        title="Information set",
        description="These positions of the frame's code carry data. Give them from 0 to S T − 1, "
        "in any order.",
    )
    rate_matching: RateMatching = None
    convolution: Convolution = None


@with_parts("detector")
class SpatialDetector(Table):
    kind: Annotated[str, Chooses(SlotDetector)] = Field(
        "ml",
        title="Detector",
        description="The detector works out how likely each antenna and symbol is in a slot.",
    )


class TwoStage(Sc):
    name = "two-stage"
    label = "Two-stage: columns, then rows"
    help = "Each slot's column is decoded first, and SC then decodes each row over time."

    column: Annotated[
        Literal["map", "sc", "symbol"],
        _COLUMNS,
    ] = Field(
        "map",
        title="Column rule",
        description="This rule turns each slot's column into LLRs for the decoders of the rows.",
    )

    def summary(self) -> str:
        return self.with_rule(f"two-stage {self.column}")


@with_parts("decoder")
class SpatialDecoder(Table):
    kind: Annotated[
        str | None,
        Chooses(Decoder, _why_not_decoder, local=[TwoStage], automatic=usual_decoder),
        Shown(blank="two-stage for 2d, else sc"),
    ] = Field(
        None,
        title="Decoder",
        description="The receiver decodes with this algorithm. Every decoder but two-stage treats "
        "a 2-D frame as one long codeword.",
    )
