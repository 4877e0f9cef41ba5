from collections.abc import Iterator, Mapping
from itertools import pairwise
from typing import Annotated, Any, ClassVar, Literal

from pydantic import BeforeValidator, Field

from simcore.codes.crc_fields import CrcFields, CrcName, bits_in_words
from simcore.codes.linear.bch import FIELD_POLYNOMIALS, generators
from simcore.codes.linear.decoders.osd import Osd
from simcore.codes.parts import Decoder, Family, Sizes, why_not_in_kernels
from simcore.codes.polar.construction import Construction
from simcore.codes.polar.fields import Convolution, summary_words
from simcore.codes.polar.pasted import position_problems
from simcore.figures.formatting import target_rate
from simcore.importance_sampling.fields import Estimator, estimator_problems, unsound
from simcore.registry import parts_of
from simcore.scenario.baseline import baseline_field
from simcore.scenario.choices import Chooses, chosen, labels_of, with_parts
from simcore.scenario.errors import Problem, nearest_two
from simcore.scenario.fields import Only, OnlyWithout, Shown
from simcore.scenario.lacking import Lacking
from simcore.scenario.model import SYSTEM_FIELD, Scenario
from simcore.scenario.sweep import AXIS_FIELD, Sweep
from simcore.scenario.table import PowerOfTwo, Table

_POLAR = Only("code.family", ("polar",))
_AXES = Shown(
    labels={"vnr_db": "VNR", "snr_db": "1 / σ²"},
    helps={
        "vnr_db": "The volume-to-noise ratio (VNR) is V^(2/n) / (2πe σ²), where V is the "
        "lattice's volume and σ² the noise variance in each coordinate. The Poltyrev limit lies "
        "at 0 dB.",
        "snr_db": "The SNR is 1 / σ², where σ² is the noise variance in each coordinate.",
    },
)
_FAMILIES = Shown(
    labels={"polar": "Polar", "bch": "BCH: extended, with OSD"},
    helps={
        "polar": "Polar codes can be designed for a target error rate, and take any decoder.",
        "bch": "Extended BCH codes need the payloads k, and the decoder osd.",
    },
)

Size = Annotated[int, Field(ge=0, le=4096)]


class _UnlessExplicit(OnlyWithout):
    """A form keeps the construction that it hides for BCH, which must not hide `k` in turn."""

    def holds(self, values: Mapping[str, Any]) -> bool:
        return super().holds(values) or not _POLAR.holds(values)


def _refuse_unnested(given: Any) -> Any:
    if isinstance(given, str) and given != "polar" and given in parts_of(Family):
        fault = f"A lattice needs nested codes of one length, which {given} does not have."
        raise ValueError(f"{fault} Use polar or bch.")
    return given


class LatticeSweep(Sweep):
    axis: Annotated[Literal["vnr_db", "snr_db"], _AXES, AXIS_FIELD]


class _Shape(Table):
    family: Annotated[Literal["polar", "bch"], BeforeValidator(_refuse_unnested), _FAMILIES] = (
        Field(
            "polar",
            description="Construction D builds the lattice from nested binary codes of this "
            "family.",
        )
    )
    n: PowerOfTwo = Field(
        ge=4,
        le=4096,
        title="Dimension n",
        description="The lattice has this many dimensions, which is the length of each code. It "
        "must be a power of two, and from 16 to 256 for BCH codes.",
    )
    levels: int = Field(
        2,
        ge=1,
        le=4,
        description="The lattice has this many coded levels. One uncoded level lies above them.",
    )
    k: Annotated[
        list[Size] | None,
        _UnlessExplicit("code.construction", ("explicit",)),
        Shown(unit="bits", blank="designed for the target"),
    ] = Field(
        None,
        max_length=4,
        title="Payloads k",
        description="Give the payload bits of each level, from level 0 up, not counting the CRC. "
        "No level may have fewer than the one below it.",
    )
    target_wer: Annotated[float, _POLAR] = Field(
        1e-4,
        ge=1e-20,
        lt=1,
        title="Target word error rate",
        description="The lattice is designed once, for this word error rate. Each level gets an "
        "equal share of it.",
    )
    construction: Annotated[
        Literal["density-evolution", "pw", "rm", "explicit"],
        _POLAR,
        labels_of(parts_of(Construction)),
    ] = Field(
        "density-evolution",
        description="The construction chooses the positions that carry data at each level.",
    )
    info_sets: Annotated[
        list[list[int]] | None, Only("code.construction", ("explicit",), required=True), _POLAR
    ] = Field(
        None,
        max_length=4,
        title="Information sets",
        description="Give the positions of payload and CRC at each level, from level 0 up. Each "
        "set must contain the one before it. In the form, write one set to a line, and [] for an "
        "empty one.",
    )


class LatticeCode(CrcFields, _Shape, Lacking):
    lacks: ClassVar = {
        "rate_matching": "A lattice's codes are whole and nested, with a bit for each of its n "
        "coordinates, so none can be left out. Remove this field, and make n a power of two."
    }

    crc: Annotated[CrcName, _POLAR] = "none"
    convolution: Annotated[Convolution, _POLAR] = None
    top_level: bool = Field(
        True,
        title="Count the top level",
        description="An error at the uncoded top level fails the frame too. Turn this off to "
        "count only the coded levels.",
    )

    @property
    def sizes(self) -> list[int] | None:
        """Each level's payload, unless the design is to choose it."""
        if self.info_sets is None:
            return self.k
        return [len(positions) - self.check.bits for positions in self.info_sets]

    @property
    def is_one_level(self) -> bool:
        """Then it is one binary code on the mod-2 channel, and its curve gives a point of ρ."""
        return self.levels == 1 and not self.top_level

    def problems(self) -> Iterator[Problem]:
        field, sizes = "code.k" if self.info_sets is None else "code.info_sets", self.sizes
        yield from self.crc_problems()
        if sizes is None:
            if self.family == "bch" or self.check.bits:
                needing = "a BCH lattice" if self.family == "bch" else "a CRC"
                yield Problem(field, f"This field is required with {needing}.")
        elif len(sizes) != self.levels:
            message = f"{self.levels} levels need as many entries, and there are {len(sizes)}."
            yield Problem(field, f"{message} Change them, or code.levels.")
        elif self.info_sets is not None:
            yield from self._set_problems(self.info_sets)
        elif sizes != sorted(sizes):
            yield Problem(field, "The codes are nested, so no level may be smaller than the last.")
        elif self.family == "bch":
            yield from self._bch_problems(sizes)
        elif sizes[-1] + self.check.bits > self.n:
            load = bits_in_words(sizes[-1], self.check.bits)
            yield Problem(field, f"{load} do not fit in n = {self.n}.")

    def _set_problems(self, sets: list[list[int]]) -> Iterator[Problem]:
        for level, positions in enumerate(sets):
            needed = max(len(positions), self.check.bits)
            for field, message in position_problems("code.info_sets", positions, self.n, needed):
                yield Problem(field, f"Level {level}: {message}")
        for level, (lower, upper) in enumerate(pairwise(sets)):
            if missing := set(lower) - set(upper):
                yield Problem(
                    "code.info_sets",
                    f"The sets are not nested: level {level} has position {min(missing)}, and "
                    f"level {level + 1} lacks it.",
                )

    def _bch_problems(self, sizes: list[int]) -> Iterator[Problem]:
        if self.n not in FIELD_POLYNOMIALS:
            yield Problem("code.n", f"A BCH lattice has n from 16 to 256, not {self.n}.")
            return
        for k in sorted(set(sizes) - set(generators(self.n))):
            yield Problem(
                "code.k",
                f"No BCH code of length {self.n} has {k} payload bits. The nearest have "
                f"{nearest_two(generators(self.n), k)}.",
            )


def _why_not_decoder(part: type[Decoder]) -> str:
    reason = f"{part.name} takes each bit for BPSK on AWGN, and a level's channel is modulo 2."
    return reason if part.uses_snr else why_not_in_kernels(part)


@with_parts("decoder")
class LatticeDecoder(Table):
    kind: Annotated[str, Chooses(Decoder, _why_not_decoder)] = Field(
        "sc", title="Decoder", description="Every coded level uses this decoder."
    )
    order: list[Size] | None = Field(
        None,
        max_length=4,
        title="Orders",
        description="Give the most flips that OSD tries at each level, from level 0 up.",
    )


Baseline: Any = baseline_field(LatticeDecoder)


class LatticeScenario(Scenario):
    system: Annotated[Literal["lattice"], SYSTEM_FIELD]
    sweep: LatticeSweep = Field(title="Sweep")
    code: LatticeCode = Field(title="Code")
    decoder: LatticeDecoder = Field(default_factory=LatticeDecoder, title="Decoder")
    baseline: Baseline
    estimator: Estimator = "monte-carlo"

    @property
    def chosen_decoder(self) -> Decoder:
        """That of level 0. Only OSD's differs from level to level."""
        return self.decoder_at(0)

    def decoder_at(self, level: int) -> Decoder:
        if self.decoder.order is None:
            return chosen(self.decoder, "kind")
        return Osd.model_construct(order=self.decoder.order[level])

    @property
    def decoder_name(self) -> str:
        return f"OSD {self.decoder.order}" if self.decoder.order else self.chosen_decoder.summary()

    def sizes_at(self, level: int) -> Sizes:
        """With the largest payload that the design could choose, if none is given."""
        code = self.code
        return Sizes(code.n, code.sizes[level] if code.sizes else code.n, code.check.bits)

    def summary(self) -> str:
        code = self.code
        sizes = (
            f"({', '.join(map(str, code.sizes))})"
            if code.sizes
            else f"for {target_rate(code.target_wer)}"
        )
        parts = [
            f"{'BCH' if code.family == 'bch' else 'Polar'} lattice {code.n} {sizes}",
            self.decoder_name,
            *summary_words(None, code.convolution),
        ]
        parts += [f"CRC-{code.check.bits}"] if code.check.bits else []
        return ", ".join(parts + ([] if code.top_level else ["coded levels only"]))

    def problems(self) -> Iterator[Problem]:
        faults = list(self.code.problems())
        yield from faults or self._decoder_problems()
        if self.importance_sampling:
            yield from estimator_problems(self, self.decoder.kind, self.code.check.bits)
        if self.code.convolution:
            yield from self.chosen_decoder.dynamic_problems("code.convolution")
            if self.importance_sampling:
                yield unsound("a PAC code", "Its tilt is made for codes whose frozen bits are 0.")

    def _decoder_problems(self) -> Iterator[Problem]:
        code, orders = self.code, self.decoder.order
        if orders is not None and len(orders) != code.levels:
            message = f"{code.levels} levels need as many orders, and there are {len(orders)}."
            yield Problem("decoder.order", message)
        elif code.family not in self.chosen_decoder.families:
            yield Problem("decoder.kind", "A BCH lattice needs the decoder osd.")
        else:
            faults: dict[Problem, int] = {}
            for level in range(code.levels):
                faults |= dict.fromkeys(
                    self.decoder_at(level).problems(self.sizes_at(level)), level
                )
            for (field, message), level in faults.items():
                yield Problem(field, f"Level {level}: " * (field == "decoder.order") + message)
