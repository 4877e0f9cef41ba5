from collections.abc import Iterator
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import Field

from simcore.codes.diagnosis import Diagnose, length_problems
from simcore.codes.parts import Decoder, Sizes
from simcore.codes.polar.construction import Construction
from simcore.codes.polar.dynamic import convolution_digits
from simcore.codes.polar.fields import (
    LONGEST_CONVOLUTION,
    fitting_problems,
    summary_words,
    why_not_length,
)
from simcore.codes.polar.matching import Matching, make_matching
from simcore.codes.polar.pasted import frozen_position_problems, position_problems
from simcore.interface import unwatched
from simcore.kernels.arrays import Array
from simcore.modem import gray
from simcore.scenario.baseline import baseline_field
from simcore.scenario.choices import chosen
from simcore.scenario.errors import Problem
from simcore.scenario.model import SYSTEM_FIELD, Scenario
from simcore.systems import system_of
from simcore.systems.spatial_modulation.detector import Antennas, SlotDetector
from simcore.systems.spatial_modulation.fields import (
    SpatialChannel,
    SpatialCode,
    SpatialDecoder,
    SpatialDetector,
    SpatialSweep,
    usual_decoder,
)

_SLOT_BITS = (2, 4, 8)
_SCHEMES = {"2d": "2-D", "1d": "1-D", "time-only": "Time-only"}


Baseline: Any = baseline_field(SpatialDecoder)


class SpatialScenario(Scenario):
    system: Annotated[Literal["spatial-modulation"], SYSTEM_FIELD]
    sweep: SpatialSweep = Field(title="Sweep")
    channel: SpatialChannel = Field(default_factory=SpatialChannel, title="Channel")
    code: SpatialCode = Field(default_factory=SpatialCode, title="Code")
    detector: SpatialDetector = Field(default_factory=SpatialDetector, title="Detector")
    decoder: SpatialDecoder = Field(default_factory=SpatialDecoder, title="Decoder")
    diagnose: Diagnose = False
    baseline: Baseline

    @property
    def modulation(self) -> gray.Modulation:
        return gray.MODULATIONS[self.channel.modulation]

    @property
    def slot_bits(self) -> int:
        return self.channel.tx_antennas.bit_length() - 1 + self.modulation.bits

    @property
    def n(self) -> int:
        return self.slot_bits * self.code.time_length

    @property
    def k_space(self) -> int:
        if self.code.scheme != "2d":
            return self.slot_bits
        return self.code.k_space or len(self.code.info_space or []) or self.slot_bits // 2

    @property
    def k_time(self) -> int:
        usual = max(1, self.code.time_length // (2 if self.code.scheme == "2d" else 4))
        return self.code.k_time or len(self.code.info_time or []) or usual

    @property
    def k(self) -> int:
        """Of one user."""
        if self.code.scheme != "1d":
            return self.k_space * self.k_time
        return self.code.k or len(self.code.info_set or []) or self.n // 4

    @property
    def sizes(self) -> Sizes:
        """Of one user's frame, before rate matching."""
        return Sizes(
            self.matching.length * (1 if self.code.scheme == "1d" else self.slot_bits), self.k
        )

    @property
    def matching(self) -> Matching:
        """Of the code in time, or with the 1-D scheme of the whole frame."""
        sizes = (
            (self.n, self.k) if self.code.scheme == "1d" else (self.code.time_length, self.k_time)
        )
        return make_matching(self.code.rate_matching, *sizes)

    @property
    def stride(self) -> int:
        """How far apart the positions of that code lie in a word that the decoder sees."""
        return self.slot_bits if self.code.scheme == "2d" and not self.decodes_rows else 1

    @property
    def decodes_rows(self) -> bool:
        """Otherwise the decoder takes a user's whole frame."""
        return self.code.scheme == "time-only" or self.decoder.kind == "two-stage"

    @property
    def decoded_length(self) -> int:
        return self.matching.length * self.stride

    @property
    def antennas(self) -> Antennas:
        channel = self.channel
        return Antennas(channel.users, channel.tx_antennas, channel.rx_antennas, self.modulation)

    @property
    def construction(self) -> Construction:
        return chosen(self.code, "construction")

    @property
    def chosen_detector(self) -> SlotDetector:
        return chosen(self.detector, "kind")

    @property
    def chosen_decoder(self) -> Decoder:
        return chosen(self.decoder, "kind")

    def derived_defaults(self) -> dict[str, Any]:
        return {
            "code.k_space": self.k_space,
            "code.k_time": self.k_time,
            "code.k": self.k,
            "decoder.kind": usual_decoder({"code.scheme": self.code.scheme}),
        }

    def summary(self) -> str:
        channel, code = self.channel, self.code
        parts = [f"{channel.users} users"] if channel.users > 1 else []
        parts += [
            f"{_SCHEMES[code.scheme]} ({self.n}, {self.k})",
            f"{channel.tx_antennas} × {channel.rx_antennas} antennas",
            self.modulation.label,
            self.chosen_detector.summary(),
            self.chosen_decoder.summary(),
            self.construction.summary(),
            *summary_words(code.rate_matching, code.convolution),
        ]
        return ", ".join(parts)

    def problems(self) -> Iterator[Problem]:
        yield from [*self._field_problems()] or self.chosen_decoder.design_problems(self._sets())

    def _sets(self) -> Iterator[Array]:
        """The decoder's information set, as flags, if it can be foreseen."""
        if not self.construction.uses_snr:
            code = system_of(self).build(self, 0.0, unwatched)
            positions = code["info_time" if self.decodes_rows else "info_set"]
            yield np.isin(np.arange(self.decoded_length), positions)

    def _field_problems(self) -> Iterator[Problem]:
        if self.diagnose:
            yield from length_problems(self.decoded_length)
        if self.slot_bits not in _SLOT_BITS:
            fitting = [
                2 ** (s - self.modulation.bits) for s in _SLOT_BITS if s > self.modulation.bits
            ]
            yield Problem(
                "channel.tx_antennas",
                f"With {self.modulation.label} this makes a slot of {self.slot_bits} bits, and it "
                f"must have 2, 4 or 8. Use {' or '.join(map(str, fitting))} antennas, or another "
                "channel.modulation.",
            )
            return
        if fault := why_not_length(self.code.rate_matching, self.code.time_length):
            yield Problem("code.time_length", fault)
            return
        yield from self._code_problems()
        if self.code.convolution:
            yield from self._convolution_problems(convolution_digits(self.code.convolution))
        yield from self.chosen_detector.problems(self.antennas)
        row = Sizes(self.decoded_length, self.k_time)
        yield from self.chosen_decoder.problems(row if self.decodes_rows else self.sizes)
        if self.decoder.kind == "two-stage" and self.code.scheme != "2d":
            yield Problem("decoder.kind", "two-stage is only for code.scheme = 2d. Use sc or scl.")

    def _code_problems(self) -> Iterator[Problem]:
        code, rule = self.code, self.code.rate_matching
        space = "k_space", self.k_space, "info_space", self.slot_bits, None
        time = "k_time", self.k_time, "info_time", code.time_length, rule
        whole = "k", self.k, "info_set", self.n, rule
        lists = {"2d": [space, time], "time-only": [time], "1d": [whole]}[code.scheme]
        for size_field, size, list_field, length, cut in lists:
            if (positions := getattr(code, list_field)) is not None:
                field, frozen = f"code.{list_field}", make_matching(cut, length, size).frozen
                faults = [*position_problems(field, positions, len(frozen), size)]
                yield from faults or frozen_position_problems(field, positions, frozen)
            elif size > length:
                message = f"{size} payload bits do not fit in a code of length {length}."
                yield Problem(f"code.{size_field}", message)
            else:
                yield from fitting_problems(
                    cut, self.construction, length, size, f"code.{size_field}"
                )

    def _convolution_problems(self, digits: str) -> Iterator[Problem]:
        yield from self.chosen_decoder.dynamic_problems("code.convolution")
        if len(digits) > (most := (LONGEST_CONVOLUTION - 1) // self.stride + 1):
            yield Problem(
                "code.convolution",
                f"A decoder of the whole 2-D frame follows up to {most} binary digits, and this "
                f"has {len(digits)}. Shorten it, or use the decoder two-stage.",
            )
