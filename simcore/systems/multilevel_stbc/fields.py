"""The scenario's tables. Checks across them are in `scenario`."""

from typing import Annotated, Any, ClassVar, Literal

from pydantic import Field, ValidatorFunctionWrapHandler, field_validator

from simcore.codes.crc_fields import CrcFields, CrcName
from simcore.codes.parts import Decoder
from simcore.codes.polar.construction import Construction, DesignSnr
from simcore.codes.polar.constructions.monte_carlo import MonteCarlo
from simcore.codes.polar.fields import Convolution
from simcore.codes.turbo.family import TurboDecoder
from simcore.registry import Capability, parts_of
from simcore.scenario.choices import Chooses, Offer, labels_of, with_parts
from simcore.scenario.errors import echo
from simcore.scenario.fields import Harmless, Only, Shown
from simcore.scenario.lacking import Lacking
from simcore.scenario.sweep import AXIS_FIELD, Sweep
from simcore.scenario.table import PowerOfTwo, Table
from simcore.systems.multilevel_stbc import conditions, menus

MAX_LEVELS, LONGEST_LEVEL = 12, 4096


class _Simulation(MonteCarlo):
    label = "Simulation: genie-aided SC"


_CONSTRUCTIONS = labels_of(parts_of(Construction) | {"simulation": _Simulation})

Pairs = Annotated[
    list[list[float]] | None,
    conditions.TUNABLE,
    Shown(blank="those of the preset"),
    Field(max_length=3),
]


class StbcSweep(Sweep):
    axis: Annotated[Literal["esn0_db", "ebn0_db"], menus.AXES, AXIS_FIELD]


class Stbc(Table):
    matrix: Annotated[Literal["alamouti", "a", "b", "c", "d", "e", "f"], menus.MATRICES] = Field(
        description="The space-time code turns QAM symbols into a matrix of time slots and "
        "antennas. Its codebook may hold up to 4096 matrices."
    )
    qam: Annotated[int | None, Shown(unit="points", blank="4 for a, b, e and f, else 16")] = Field(
        None, title="QAM", description="Each QAM symbol has this many points: 4, 16, 64 or 256."
    )
    preset: Annotated[
        Literal["rd", "mi", "op", "jd", "op-half", "op-half-tv", "op-high", "op-high-tv", "jd-tv"]
        | None,
        conditions.TUNABLE,
        menus.COEFFICIENTS,
    ] = Field(
        None,
        title="Coefficients",
        description="This picks one of the paper's sets of the coefficients α and β, which mix "
        "the symbols. A search compares its result with this set.",
    )
    alpha: Pairs = Field(
        None,
        title="α",
        description="These are your own coefficients α, in place of the paper's. Give two complex "
        "numbers, each as [re, im], or three for matrix F.",
    )
    beta: Pairs = Field(
        None,
        title="β",
        description="These are your own coefficients β, written as α is. Give both α and β, or "
        "neither.",
    )
    time_varying: Annotated[bool, Only("stbc.matrix", ("c", "d", "e", "f")), Harmless(False)] = (
        Field(
            False,
            description="Each antenna gets a new random phase for every matrix that is sent, and "
            "the receiver knows it.",
        )
    )


class StbcChannel(Table):
    nt: Annotated[int | None, Shown(unit="antennas", blank="2, or 3 for f")] = Field(
        None,
        ge=1,
        le=6,
        title="Transmit antennas",
        description="The transmitter has this many antennas. Only matrix C lets you choose the "
        "number.",
    )
    nr: Annotated[int | None, Shown(unit="antennas", blank="as many as transmit")] = Field(
        None,
        ge=1,
        le=8,
        title="Receive antennas",
        description="The receiver has this many antennas. It knows the Rayleigh channel, which is "
        "drawn once for each frame.",
    )


class Labelling(Table):
    rule: Annotated[
        Literal["fn", "mfn", "det", "ubpop", "natural", "gray", "explicit"] | None,
        menus.RULES,
    ] = Field(
        None,
        description="The labelling gives each matrix of the codebook its label, which has one bit "
        "for each level.",
    )
    threshold: Annotated[
        Annotated[float, Field(ge=0, le=1)] | Literal["search"] | None,
        conditions.MERGING,
        Shown(blank="0.15 for mfn, else 0"),
    ] = Field(
        None,
        description="When the codebook is partitioned, distances within this share of each other "
        "count as equal. Write search to try 0 to 0.3 in steps of 0.05, and keep the value whose "
        "code fails least.",
    )
    tie_seed: Annotated[
        int | None, conditions.MERGING, Shown(blank="the natural order", advanced=True)
    ] = Field(
        None,
        ge=0,
        le=2**63 - 1,
        description="This seed shuffles the codebook before it is partitioned, so that ties "
        "between distances fall differently. That can move a curve by a decibel.",
    )
    labels: Annotated[list[int] | None, Only("labelling.rule", ("explicit",), required=True)] = (
        Field(
            None,
            max_length=2**MAX_LEVELS,
            description="For each label from 0 up, give the natural index of the matrix that it "
            "sends. Each index must come once.",
        )
    )

    @field_validator("threshold", mode="wrap")
    @classmethod
    def _is_share_or_search(cls, given: Any, read: ValidatorFunctionWrapHandler) -> Any:
        try:
            return read(given)
        except ValueError:  # Pydantic would complain once for each of the two types.
            raise ValueError(f"{echo(given)} is neither a number from 0 to 1 nor search.") from None


class _Rates(Table):
    scheme: Annotated[
        Literal["polar", "turbo"],
        menus.SCHEMES,
    ] = Field("polar", description="The payload is protected by this kind of code.")
    n: Annotated[PowerOfTwo, Shown(unit="symbols")] = Field(
        ge=2,
        le=LONGEST_LEVEL,
        title="Length n",
        description="A frame has this many space-time matrices, so each level has this many coded "
        "bits. It must be a power of two.",
    )
    k: Annotated[int, Shown(unit="bits")] = Field(
        ge=1,
        le=MAX_LEVELS * LONGEST_LEVEL,
        title="Payload k",
        description="All levels together carry this many bits, not counting the CRC.",
    )
    construction: Annotated[
        Literal["simulation", "pw", "rm", "explicit"], conditions.POLAR, _CONSTRUCTIONS
    ] = Field(
        "simulation",
        description="The construction chooses the positions that carry data at each level.",
    )
    info_set: Annotated[
        list[int] | None, Only("code.construction", ("explicit",), required=True), conditions.POLAR
    ] = Field(
        None,
        max_length=MAX_LEVELS * LONGEST_LEVEL,
        title="Information set",
        description="Give a position for each payload and CRC bit. Position i of level b has the "
        "number b n + i.",
    )
    rate_rule: Annotated[
        Literal["best-bit-channels", "outage", "equal-fer", "equal-bound"] | None,
        conditions.NEEDS_RULE,
        menus.RATE_RULES,
    ] = Field(
        None,
        description="This rule shares the payload and CRC bits among the levels. The constructions "
        "pw and rm work only with the rule outage.",
    )
    level_k: Annotated[
        list[int] | None, conditions.RANKED, Shown(unit="bits", blank="by the rate rule")
    ] = Field(
        None,
        min_length=1,
        max_length=MAX_LEVELS,
        title="Bits of each level",
        description="Give the number of bits that each level carries, from level 0 up. They "
        "must add up to the payload and the CRC.",
    )
    design_snr_db: Annotated[DesignSnr, conditions.WITH_SNR] = None
    design_fer: Annotated[float | None, conditions.WITH_SNR, Shown(blank="use the design SNR")] = (
        Field(
            None,
            gt=0,
            lt=1,
            title="Design FER",
            description="The code is designed once, at the lowest SNR where it reaches this frame "
            "error rate. That SNR is found to a quarter of a decibel.",
        )
    )
    design_frames: Annotated[
        int,
        conditions.COUNTS_FRAMES,
        Shown(unit="frames"),
    ] = Field(
        20_000,
        ge=1,
        le=10**9,
        description="The design sends this many frames each time that it ranks the positions or "
        "measures an error rate.",
    )
    scrambled: Annotated[bool, conditions.POLAR, Harmless(False)] = Field(
        False,
        description="Each frame adds a fresh random word, which the receiver knows, to its "
        "codewords. The design assumes this. Without it, frozen bits of 0 can help or harm.",
    )


class StbcCode(CrcFields, _Rates, Lacking):
    lacks: ClassVar = {
        "rate_matching": "Each symbol's label takes one bit from every level, and the decoder "
        "carries its paths from level to level on those bits, so none can be left out. Remove "
        "this field, and make n a power of two.",
        "family": "A multilevel code has a polar code at each level. For the LTE turbo code, use "
        "code.scheme = turbo instead. The system mimo-2d takes every family.",
    }

    crc: Annotated[CrcName, conditions.POLAR] = "none"
    convolution: Annotated[Convolution, conditions.POLAR] = None


@with_parts("decoder", [Offer(TurboDecoder, "code.scheme", "turbo")])
class StbcDecoder(Table):
    kind: Annotated[
        str, Chooses(Decoder, lambda part: part.cannot(Capability.THROUGH_LEVELS)), conditions.POLAR
    ] = Field(
        "sc",
        title="Decoder",
        description="The receiver decodes the levels in turn with this algorithm.",
    )
    list_span: Annotated[
        Literal["frame", "level"],
        Only("decoder.kind", ("scl", "adaptive-scl")),
        conditions.POLAR,
        menus.SPANS,
    ] = Field(
        "frame",
        description="The span says how long a list decoder keeps its paths. A CRC picks among "
        "those that are left after the last level.",
    )
    llr: Annotated[Literal["exact", "max-log"], menus.DEMAPPERS] = Field(
        "exact",
        title="Demapper",
        description="The demapper computes the LLR of each coded bit by this rule.",
    )


class Outage(Table):
    channels: Annotated[int, Shown(unit="draws", advanced=True)] = Field(
        20_000,
        ge=1,
        le=10**6,
        title="Outage channels",
        description="This many random channels are drawn to estimate each outage probability.",
    )
    samples: Annotated[int, Shown(unit="symbols", advanced=True)] = Field(
        512,
        ge=1,
        le=10**6,
        title="Outage samples",
        description="At most this many random symbols are sent to estimate the mutual information "
        "of each channel.",
    )


class Search(Table):
    objective: Annotated[
        Literal["outage", "fer"] | None,
        conditions.TUNABLE,
        menus.OBJECTIVES,
    ] = Field(
        None,
        description="A particle swarm can search for the best coefficients α and β at one SNR. "
        "Such a run gives a design, and no error-rate curve.",
    )
    particles: Annotated[int, conditions.SEARCHING] = Field(
        16, ge=1, le=1000, description="The search moves this many candidates for α and β at once."
    )
    iterations: Annotated[int, conditions.SEARCHING] = Field(
        20,
        ge=1,
        le=1000,
        description="The search takes this many steps, and scores every candidate at each one.",
    )
