"""What all systems with one code of any family have in common."""

from abc import abstractmethod
from functools import partial
from typing import TYPE_CHECKING, Any, TypeVar

from simcore.codes.crc_fields import crc_counters
from simcore.codes.design_frames import genie_costs
from simcore.codes.fields import CodedScenario
from simcore.codes.parts import Decoder, DesignChannel
from simcore.codes.polar.distance import distance_of
from simcore.codes.polar.profile import Profile
from simcore.interface import Code, Counter, Link, OnProgress, System
from simcore.kernels.lazy import LazyModule

if TYPE_CHECKING:
    from simcore.codes import transceiver
    from simcore.codes.codec import Codec
    from simcore.plugins import decoding
else:
    decoding = LazyModule("simcore.plugins.decoding")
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

    def results_version_of(self, scenario: C) -> int:
        channel = partial(self._design_channel, scenario)
        return self.results_version + scenario.family.corrections(scenario.sizes, channel)

    def counters(self, scenario: C) -> dict[str, Counter]:
        if scenario.chosen_decoder.in_python:  # It gives no verdict of the CRC.
            return {}
        return crc_counters(scenario.sizes.crc_bits) | work_counters(scenario.chosen_decoder)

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
        ends = transceiver.make_transceiver(self.codec(scenario, code, x), scenario.words)
        return self.chain(scenario, x, ends)

    def distance(self, scenario: C, code: Code) -> dict[str, Any]:
        """Keys for `describe`, which only a polar code has that serves every frame."""
        family = scenario.family
        if scenario.varying or (family.decoded_as or family.name) != "polar":
            return {}
        return dict(distance_of(family, scenario.sizes, code, scenario.diagnose))

    def _design_channel(self, scenario: C, x: float) -> DesignChannel:
        frame = scenario.n, scenario.words, scenario.chosen_decoder.exact
        costs = partial(genie_costs, partial(self.chain, scenario, x), *frame)
        return DesignChannel(costs, partial(self.profile, scenario, x))
