from collections.abc import Iterator
from typing import Annotated, Any, Literal

from pydantic import Field

from simcore.codes.parts import Sizes
from simcore.codes.polar.cancellation import Cancellation
from simcore.codes.polar.fields import summary_words
from simcore.codes.polar.pasted import position_problems
from simcore.codes.turbo.family import TurboDecoder, rate_problem, size_problem
from simcore.scenario.baseline import baseline_field
from simcore.scenario.choices import chosen, filled
from simcore.scenario.errors import Problem
from simcore.scenario.fields import flatten
from simcore.scenario.model import SYSTEM_FIELD, Scenario
from simcore.systems.multilevel_stbc import conditions, fields
from simcore.systems.multilevel_stbc.codebooks import PRESETS, Codebook, Coefficients

_QAMS = (4, 16, 64, 256)
_MAX_SIGNS = 2**29  # That equal-fer keeps: one for each position and design frame.


def coefficients_of(alpha: list[list[float]], beta: list[list[float]]) -> Coefficients:
    return tuple(complex(*pair) for pair in alpha), tuple(complex(*pair) for pair in beta)


Baseline: Any = baseline_field(fields.StbcDecoder)


class StbcScenario(Scenario):
    system: Annotated[Literal["multilevel-stbc"], SYSTEM_FIELD]
    sweep: fields.StbcSweep = Field(title="Sweep")
    stbc: fields.Stbc = Field(title="Space-time code")
    channel: fields.StbcChannel = Field(default_factory=fields.StbcChannel, title="Channel")
    labelling: fields.Labelling = Field(default_factory=fields.Labelling, title="Labelling")
    code: fields.StbcCode = Field(title="Code")
    decoder: fields.StbcDecoder = Field(default_factory=fields.StbcDecoder, title="Decoder")
    baseline: Baseline
    outage: fields.Outage = Field(default_factory=fields.Outage, title="Outage")
    search: fields.Search = Field(default_factory=fields.Search, title="Search")

    @property
    def nt(self) -> int:
        return self.channel.nt or (3 if self.stbc.matrix == "f" else 2)

    @property
    def nr(self) -> int:
        return self.channel.nr or self.nt

    @property
    def qam(self) -> int:
        usual = 4 if self.stbc.matrix in ("a", "b", "e", "f") else 16
        return usual if self.stbc.qam is None else self.stbc.qam

    @property
    def book(self) -> Codebook:
        stbc = self.stbc
        given = coefficients_of(stbc.alpha or [], stbc.beta or [])
        return Codebook(
            stbc.matrix,
            self.qam,
            self.nt,
            PRESETS[stbc.matrix][stbc.preset] if stbc.preset else given,
        )

    @property
    def sizes(self) -> Sizes:
        """Of all levels together."""
        return Sizes(self.code.n * self.book.bits, self.code.k, self.code.check.bits)

    @property
    def polar_decoder(self) -> Cancellation:
        return chosen(self.decoder, "kind")

    @property
    def turbo_decoder(self) -> TurboDecoder:
        return filled(TurboDecoder, self.decoder)

    @property
    def rate(self) -> float:
        return self.code.k / (self.code.n * self.book.bits)

    @property
    def bits_per_slot(self) -> float:
        return self.code.k / (self.code.n * self.book.slots)

    @property
    def uses_snr(self) -> bool:
        return conditions.uses_snr(flatten(self.model_dump(include={"code", "labelling"})))

    def esn0(self, x: float) -> float:
        """Linear."""
        return 10 ** (x / 10) * (self.bits_per_slot if self.sweep.axis == "ebn0_db" else 1)

    def derived_defaults(self) -> dict[str, Any]:
        stbc, code = self.stbc, self.code
        has_coefficients = stbc.alpha is not None or stbc.beta is not None
        merging = "det" if stbc.matrix in ("a", "b") else "fn"
        return {
            "stbc.qam": self.qam,
            "stbc.preset": None
            if has_coefficients
            else next(iter(PRESETS.get(stbc.matrix, ())), None),
            "channel.nt": self.nt,
            "channel.nr": self.nr,
            "labelling.rule": "gray" if code.scheme == "turbo" else merging,
            "labelling.threshold": 0.15 if self.labelling.rule == "mfn" else None,
            "code.rate_rule": "outage"
            if code.construction in ("pw", "rm")
            else "best-bit-channels",
        }

    def why_not_started(self) -> Problem | None:
        return rate_problem(self.sizes) if self.code.scheme == "turbo" else None

    def why_no_frames(self) -> Problem | None:
        if self.search.objective is None:
            return self.why_not_started()
        return Problem("search", "A search is a design: use simcore design, or remove this table.")

    def summary(self) -> str:
        stbc, code = self.stbc, self.code
        name = "Alamouti" if stbc.matrix == "alamouti" else f"Matrix {stbc.matrix.upper()}"
        name += " time-varying" * stbc.time_varying
        sizes = f"({self.book.bits} × {code.n}, {code.k})"
        if self.search.objective:
            return f"{name} {sizes}, search by {self.search.objective}"
        decoder = self.polar_decoder.summary() if code.scheme == "polar" else "turbo"
        decoder = ", ".join([decoder, *summary_words(None, code.convolution)])
        return f"{name} {stbc.preset or ''} {sizes}, {self.labelling.rule}, {decoder}".replace(
            "  ", " "
        )

    def problems(self) -> Iterator[Problem]:
        if faults := [*self._codebook_problems()]:
            yield from faults
            return
        code, words = self.code, 2**self.book.bits
        if self.labelling.labels is not None:
            yield from position_problems("labelling.labels", self.labelling.labels, words, words)
        if code.k + code.check.bits > (room := code.n * self.book.bits):
            load = f"{code.k + code.check.bits} bits of payload and CRC"
            yield Problem(
                "code.k", f"{load} do not fit in {self.book.bits} levels of n = {code.n}."
            )
        elif self.labelling.rule == "ubpop" and code.k == room:
            yield Problem("labelling.rule", "The rule ubpop needs a rate below 1. Lower code.k.")
        elif code.scheme == "polar":
            yield from self._polar_problems()
        elif problem := size_problem(code.k):
            yield problem
        if self.labelling.rule == "ubpop" and self.stbc.time_varying and self.nt != 2:
            yield Problem("labelling.rule", "With time variation, ubpop is known only for nt = 2.")
        if code.design_fer is not None and code.design_snr_db is not None:
            yield Problem(
                "code.design_fer", "Give either this or code.design_snr_db, but not both."
            )
        if self.search.objective and len(self.sweep.points) != 1:
            yield Problem("sweep.values", "A search is made at one value of the SNR. Give one.")

    def _codebook_problems(self) -> Iterator[Problem]:
        stbc, fixed = self.stbc, 3 if self.stbc.matrix == "f" else 2
        bits = Codebook(stbc.matrix, self.qam, self.nt).bits
        if self.qam not in _QAMS:
            yield Problem(
                "stbc.qam", f"{self.qam} is not one of the choices. Use 4, 16, 64 or 256."
            )
        elif stbc.matrix != "c" and self.nt != fixed:
            yield Problem("channel.nt", f"Matrix {stbc.matrix} has {fixed} transmit antennas.")
        elif bits > fields.MAX_LEVELS:
            yield Problem(
                "stbc.qam",
                f"This makes a codebook of {2**bits:,} words, and the limit is "
                f"{2**fields.MAX_LEVELS:,}. Lower it"
                + (", or channel.nt." if stbc.matrix == "c" else "."),
            )
        if stbc.alpha is None and stbc.beta is None:
            if stbc.preset and stbc.preset not in (presets := PRESETS[stbc.matrix]):
                yield Problem(
                    "stbc.preset", f"Matrix {stbc.matrix} has the presets {', '.join(presets)}."
                )
        elif stbc.preset:
            yield Problem("stbc.preset", "Give either this, or stbc.alpha and stbc.beta.")
        else:
            yield from self._coefficient_problems(fixed)

    def _coefficient_problems(self, count: int) -> Iterator[Problem]:
        sides = {"stbc.alpha": self.stbc.alpha or [], "stbc.beta": self.stbc.beta or []}
        largest = max(
            (abs(part) for side in sides.values() for pair in side for part in pair), default=1
        )
        for field, side in sides.items():
            if [len(pair) for pair in side] != [2] * count:
                yield Problem(
                    field, f"Matrix {self.stbc.matrix} needs {count} pairs [re, im] here."
                )
        if not 1e-6 <= largest <= 1e6:
            yield Problem("stbc.alpha", "The largest part of α and β must be from 1e-6 to 1e6.")

    def _polar_problems(self) -> Iterator[Problem]:
        code, levels, needed = self.code, self.book.bits, self.code.k + self.code.check.bits
        yield from code.crc_problems()
        yield from self.polar_decoder.problems(self.sizes)
        if code.convolution:
            yield from self.polar_decoder.dynamic_problems("code.convolution")
        if getattr(self.decoder, "llr_bits", None):
            message = "Fixed point cannot run on through the levels of a multilevel code."
            yield Problem("decoder.llr_bits", f"{message} Remove this field.")
        if code.info_set is not None:
            yield from position_problems("code.info_set", code.info_set, levels * code.n, needed)
        elif code.level_k is not None:
            if len(code.level_k) != levels or not all(0 <= k <= code.n for k in code.level_k):
                yield Problem("code.level_k", f"Give {levels} counts, each from 0 to n = {code.n}.")
            elif sum(code.level_k) != needed:
                message = (
                    f"These add up to {sum(code.level_k)}, and payload and CRC are {needed} bits."
                )
                yield Problem("code.level_k", message)
        elif code.construction in ("pw", "rm") and code.rate_rule != "outage":
            fault = f"The construction {code.construction} takes only outage."
            yield Problem("code.rate_rule", f"{fault} Use that rule, or give code.level_k.")
        elif code.rate_rule == "equal-fer" and code.design_frames * levels * code.n > _MAX_SIGNS:
            most = _MAX_SIGNS // (levels * code.n)
            message = f"The rule equal-fer takes up to {most:,} design frames at this length."
            yield Problem("code.design_frames", message)
