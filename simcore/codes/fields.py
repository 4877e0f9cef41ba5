"""The `code` and `decoder` tables of a system that takes every code family."""

from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING, Annotated, Any, Self

from pydantic import Field

from simcore.codes.diagnosis import Diagnose, length_problems
from simcore.codes.foresight import foreseen_sets
from simcore.codes.parts import MAX_LENGTH, Decoder, Family, Sizes
from simcore.codes.polar.pasted import is_mask
from simcore.importance_sampling.fields import unsound
from simcore.interface import Fact
from simcore.registry import Capability, parts_of
from simcore.scenario.baseline import baseline_field
from simcore.scenario.choices import Chooses, Offer, Values, chosen, filled, with_parts
from simcore.scenario.errors import Problem
from simcore.scenario.fields import Only, Shown
from simcore.scenario.model import Scenario
from simcore.scenario.table import Table

_FAMILIES = parts_of(Family).values()
_DEFAULT_DECODERS = {family.name: family.default_decoder for family in _FAMILIES}
_EXCEPTIONS = [f"{kind} for {name}" for name, kind in _DEFAULT_DECODERS.items() if kind != "sc"]


def _default_decoder(values: Values) -> str:
    return _DEFAULT_DECODERS.get(values.get("code.family", ""), "sc")


class CodeFields(Table):
    """A system adds the fields that fix the length, and then `with_parts`."""

    k: Annotated[int, Shown(unit="bits")] = Field(
        ge=1,
        le=MAX_LENGTH,
        title="Payload k",
        description="One codeword carries this many bits, not counting the CRC.",
    )
    family: Annotated[str, Chooses(Family)] = Field(
        "polar", title="Family", description="The payload is protected by this kind of code."
    )


@with_parts("decoder", [Offer(f.decoder, "code.family", f.name) for f in _FAMILIES if f.decoder])
class DecoderFields(Table):
    kind: Annotated[
        str | None,
        Chooses(Decoder, automatic=_default_decoder),
        Shown(blank=", or ".join(["sc", *_EXCEPTIONS])),
        Only("code.family", tuple(family.name for family in _FAMILIES if not family.decoder)),
    ] = Field(
        None, title="Decoder", description="The receiver decodes each codeword with this algorithm."
    )


Baseline: Any = baseline_field(DecoderFields)
DecodingFunction = Callable[[Any, Any], Any]


class CodedScenario(Scenario):
    """A system declares `code` and `decoder` itself, in the order that its form should have."""

    if TYPE_CHECKING:
        code: CodeFields
        decoder: DecoderFields

    diagnose: Diagnose = False

    @property
    def n(self) -> int:
        raise NotImplementedError

    @property
    def length_factors(self) -> dict[str, int]:
        """The fields whose product is n, by dotted path."""
        raise NotImplementedError

    @property
    def words(self) -> int:
        """Codewords sent in a frame."""
        return 1

    @property
    def counted_words(self) -> int:
        """Those of them that are decoded."""
        return self.words

    @property
    def varying(self) -> bool:
        """Whether each frame has its own code."""
        return False

    @property
    def family(self) -> Family:
        return chosen(self.code, "family")

    @property
    def chosen_decoder(self) -> Decoder:
        implied = self.family.decoder
        if implied:
            return filled(implied, self.decoder)
        return chosen(self.decoder, "kind").for_family(self.code.family)

    @property
    def decoding_function(self) -> DecodingFunction | None:
        """That of a plug-in which is called from Python, with its options."""
        decoder: Any = self.chosen_decoder
        return decoder.with_options() if decoder.in_python else None

    @property
    def sizes(self) -> Sizes:
        return self.family.sizes(self.n, self.code.k)

    @property
    def mother_length(self) -> int:
        """The length before rate matching. A design counts its positions."""
        return self.family.blocks(self.sizes)[-1].n

    @property
    def positions(self) -> int:
        """Where a frame can first go wrong: in a polar code's u, or else in its message."""
        _, k, crc_bits = self.sizes
        return self.mother_length if self.family.has_information_set else k + crc_bits

    @property
    def word_seconds(self) -> float:
        """As for `Decoder`, for one word that is sent."""
        return sum(map(self.chosen_decoder.word_seconds, self.family.blocks(self.sizes)))

    def code_facts(self) -> dict[str, Fact]:
        n, k, crc_bits = self.sizes
        return {
            "n": Fact("Length", n, "bits", "Equal length"),
            "k": Fact("Payload", k, "bits"),
            "rate": Fact("Rate", k / n),
            "crc_bits": Fact("CRC", crc_bits, "bits"),
        }

    def derived_defaults(self) -> dict[str, Any]:
        family = parts_of(Family)[self.code.family]
        return {"decoder.kind": family.default_decoder, "decoder.crc_tries": family.crc_tries}

    def completed(self) -> Self:
        whole, mask = super().completed(), getattr(self.code, "info_set", None)
        if mask is None or not is_mask(mask) or len(mask) != whole.mother_length:
            return whole
        return whole.replaced("code.info_set", [i for i, bit in enumerate(mask) if bit], given=True)

    def problems(self) -> Iterator[Problem]:
        family = self.family
        faults = {path: family.why_not_length(size) for path, size in self.length_factors.items()}
        if any(faults.values()):
            yield from (Problem(path, fault) for path, fault in faults.items() if fault)
            return
        length_field = [*self.length_factors][-1]  # A system may have no field code.n.
        found = [
            Problem(length_field if field == "code.n" else field, message)
            for field, message in (*family.problems(self.sizes), *self._decoder_problems())
        ]
        yield from found if found or family.uses_snr else self._design_problems()
        if self.diagnose:
            yield from length_problems(self.positions)
        if self.importance_sampling and family.beyond_plain:
            reason = "Its tilt is made for a whole polar code whose frozen bits are 0."
            yield unsound(family.beyond_plain, reason)

    def why_not_started(self) -> Problem | None:
        """A design at an SNR needs the whole scenario to be valid, so it is looked at only here."""
        return next(self._design_problems(), None)

    def _design_problems(self) -> Iterator[Problem]:
        return self.chosen_decoder.design_problems(foreseen_sets(self))

    def why_no_llrs(self) -> Problem | None:
        if self.importance_sampling:
            return Problem(
                "estimator", "Its frames have tilted noise, and weights. Use monte-carlo."
            )
        if getattr(self, "noise_only", False):
            return Problem("channel.signal", "These frames carry no payload. Send a signal.")
        return None

    def function_problems(self) -> Iterator[Problem]:
        """With a decoder in Python, which gets one code and returns only payloads."""
        if self.varying:
            message = "A decoder in Python cannot take a different code for each frame."
            yield Problem("code.design", f"{message} Choose one design for all.")
        if self.diagnose:
            yield Problem(
                "diagnose", "A decoder in Python gives no codeword to diagnose. Remove it."
            )

    def _decoder_problems(self) -> Iterator[Problem]:
        family, decoder = self.family, self.chosen_decoder
        if decoder.in_python:
            yield from filter(None, [self.why_no_llrs(), *self.function_problems()])
            return
        if (kind := family.decoded_as or family.name) not in decoder.families:
            fitting = (d.name for d in parts_of(Decoder).values() if kind in d.families)
            message = f"{decoder.name} cannot decode the family {family.name}."
            yield Problem("decoder.kind", f"{message} Use {' or '.join(fitting)}.")
        elif self.varying and (fault := decoder.cannot(Capability.CODE_PER_FRAME)):
            yield Problem("decoder.kind", f"{fault} Choose another decoder, or one design for all.")
        else:
            yield from decoder.dynamic_problems(family.dynamic_source(self.sizes))
            yield from decoder.problems(family.blocks(self.sizes)[-1])
