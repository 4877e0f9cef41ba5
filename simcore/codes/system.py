"""What all systems with one code of any family have in common."""

from abc import abstractmethod
from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np

from simcore.codes import diagnosis, pictures
from simcore.codes.crc_fields import crc_counters
from simcore.codes.design_frames import genie_costs
from simcore.codes.fields import CodedScenario
from simcore.codes.parts import Decoder, DesignChannel
from simcore.codes.polar.approximations import GA, bit_channel_log_snrs
from simcore.codes.polar.distance import distance_of
from simcore.codes.polar.profile import Profile
from simcore.figures.panels import Panel, PositionGrid
from simcore.interface import Code, Counter, Link, OnProgress, Overlay, Point, System
from simcore.kernels.arrays import Floats
from simcore.kernels.lazy import LazyModule

if TYPE_CHECKING:
    from simcore.codes import diagnosis_kernels, transceiver
    from simcore.codes.codec import Codec
    from simcore.plugins import decoding
else:
    decoding = LazyModule("simcore.plugins.decoding")
    diagnosis_kernels = LazyModule("simcore.codes.diagnosis_kernels")
    transceiver = LazyModule("simcore.codes.transceiver")

C = TypeVar("C", bound=CodedScenario)


def work_counters(decoder: Decoder) -> dict[str, Counter]:
    """Stored tallies may lack the work, so its mean is over the codewords that were counted."""
    unit = decoder.work_unit
    mean = Counter(f"Mean {unit}", tally_key="work", per="work_words", unit=unit)
    return {"mean_work": mean} if unit else {}


class CodedSystem(System[C]):
    lanes = 8
    corrections = 1

    @abstractmethod
    def profile(self, scenario: C, x: float) -> Profile:
        """The channel at `x`, as the scenario's construction takes it."""

    @abstractmethod
    def chain(self, scenario: C, x: float, ends: "transceiver.Transceiver") -> Link:
        """Everything between the two ends."""

    def chain_around(
        self, scenario: C, x: float, codec: "Codec"
    ) -> Callable[["transceiver.Transceiver"], Link]:
        """`chain`, for the ends of this codec. A detector may call on its decoder."""
        return partial(self.chain, scenario, x)

    def results_version_of(self, scenario: C) -> int:
        channel = partial(self._design_channel, scenario)
        return self.results_version + scenario.family.corrections(scenario.sizes, channel)

    def counters(self, scenario: C) -> dict[str, Counter]:
        if scenario.chosen_decoder.in_python:  # It gives no verdict of the CRC.
            return {}
        counters = crc_counters(scenario.sizes.crc_bits) | work_counters(scenario.chosen_decoder)
        return counters | (diagnosis.COUNTERS if scenario.diagnose else {})

    def empty_tally(self, scenario: C) -> dict[str, list[int]]:
        return {"first_errors": [0] * scenario.positions} if scenario.diagnose else {}

    def code_key(self, scenario: C, x: float) -> str:
        family = scenario.family
        return repr(family.design_point(x)) if family.uses_snr else "any"

    def build(self, scenario: C, x: float, progress: OnProgress) -> Code:
        channel = self._design_channel(scenario, scenario.family.design_point(x))
        return scenario.family.design(scenario.sizes, channel, progress)

    def codec(self, scenario: C, code: Code, x: float) -> "Codec":
        settings = scenario.chosen_decoder, scenario.varying, partial(self.profile, scenario, x)
        return scenario.family.codec(scenario.sizes, code, *settings)

    def link(self, scenario: C, code: Code, x: float) -> Link:
        if function := scenario.decoding_function:
            return decoding.FunctionLink(scenario, code, x, function)
        codec = self.codec(scenario, code, x)
        chain = self.chain_around(scenario, x, codec)
        ends = transceiver.make_transceiver(codec, scenario.words)
        if not scenario.diagnose:
            return chain(ends)
        family, length = scenario.family, scenario.positions
        placed = family.message_positions(scenario.sizes, code)
        positions = np.arange(length) if placed is None else placed
        systematic = getattr(family, "systematic", False)
        return diagnosis_kernels.diagnosed(chain, ends, codec, positions, length, systematic)

    def distance(self, scenario: C, code: Code) -> dict[str, Any]:
        """Keys for `describe`, which only a polar code has that serves every frame."""
        family = scenario.family
        if scenario.varying or (family.decoded_as or family.name) != "polar":
            return {}
        return dict(distance_of(family, scenario.sizes, code, scenario.diagnose))

    def overlays(self, scenario: C) -> list[Overlay]:
        return [diagnosis.BEST_WORD] * scenario.diagnose

    def draws(self, scenario: C) -> bool:
        return scenario.family.has_information_set or scenario.diagnose

    def count_panels(self, scenario: C, design: dict[str, Any], point: Point) -> list[Panel]:
        if not any(counts := point.get("first_errors", [])):
            return []
        if not scenario.family.has_information_set:
            return pictures.first_error_panels(counts, None)
        if scenario.varying:  # No one design predicts them.
            return pictures.first_error_panels(counts, None, self.plane(scenario))
        if "bit_channel_snr" in design:  # Finding them anew may take a kernel, and this is a page.
            snrs = np.array(design["bit_channel_snr"])
        else:
            snrs = np.exp(self.log_snrs(scenario, point["x"]))
        words = scenario.counted_words * len(scenario.family.blocks(scenario.sizes))
        predicted = pictures.predicted_first_errors(snrs, design["info_set"], words)
        return pictures.first_error_panels(counts, predicted, self.plane(scenario))

    def plane(self, scenario: C) -> PositionGrid | None:
        """The `grid`, if its two dimensions mean something."""
        return None

    def log_snrs(self, scenario: C, x: float) -> Floats:
        """Of each bit channel in point `x`'s design, by its own approximation or else by GA."""
        family = scenario.family
        rule = getattr(getattr(family, "construction", None), "approximation", GA)
        channel = self.profile(scenario, family.design_point(x))
        return bit_channel_log_snrs(rule, family.mother_profile(scenario.sizes, channel))

    def _design_channel(self, scenario: C, x: float) -> DesignChannel:
        frame = scenario.n, scenario.words, scenario.chosen_decoder.exact
        costs = partial(genie_costs, partial(self.chain, scenario, x), *frame)
        return DesignChannel(costs, partial(self.profile, scenario, x))
