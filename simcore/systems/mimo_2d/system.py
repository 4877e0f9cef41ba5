"""What the engine and the site ask of this system."""

import math
from typing import TYPE_CHECKING, Any

import numpy as np

from simcore.codes.polar.approximations import GA, RCA, bit_channel_log_snrs
from simcore.codes.polar.construction import fer_estimate
from simcore.codes.polar.profile import Profile
from simcore.figures.panels import Panel
from simcore.interface import Code, Fact, Link, OnProgress
from simcore.kernels.lazy import LazyModule
from simcore.mimo.system import GridSystem
from simcore.systems.mimo_2d.design import large_array_sinr
from simcore.systems.mimo_2d.polarisation import polarisation
from simcore.systems.mimo_2d.scenario import Mimo2dScenario

if TYPE_CHECKING:
    from simcore.codes.transceiver import Transceiver
    from simcore.systems.mimo_2d import link
else:
    link = LazyModule("simcore.systems.mimo_2d.link")


class Mimo2d(GridSystem[Mimo2dScenario]):
    name = "mimo-2d"
    title = "2-D polar code over MIMO"
    description = "A polar code across antennas and time, or one on each antenna, with MMSE."
    model = Mimo2dScenario
    results_version = 2
    paper = (
        "Li, You, Li, Ji and Sheng, “Performance Analysis of Spatiotemporal 2-D Polar Codes for "
        "Massive MIMO with MMSE Receivers”"
    )
    our_choices = (
        "The SNR axis and the design SNR are ours, so only gaps can be compared with the paper. "
        "Our 1-D code puts its own codeword on each stream."
    )
    rank = 2

    def facts(self, scenario: Mimo2dScenario) -> dict[str, Fact]:
        frame_bits = Fact("Payload per frame", scenario.frame_bits, "bits")
        return super().facts(scenario) | {"frame_bits": frame_bits}

    def frame_seconds(self, scenario: Mimo2dScenario) -> float:
        streams, length = scenario.channel.streams, scenario.code.time_length
        coding = scenario.counted_words * scenario.word_seconds
        if scenario.channel.model == "equivalent-awgn":
            return coding + 1.5e-9 * scenario.counted_words * scenario.n
        detection = scenario.chosen_detector.frame_seconds(streams, length)
        return coding + 3e-9 * streams * length + detection

    def profile(self, scenario: Mimo2dScenario, x: float) -> Profile:
        return Profile(scenario.n, np.array([self._sinr(scenario, x)]))

    def describe(
        self, scenario: Mimo2dScenario, code: Code, x: float, progress: OnProgress
    ) -> dict[str, Any]:
        profile = self.profile(scenario, scenario.family.design_point(x))
        keys = {"n": scenario.n, **code, "design_sinr_db": 10 * math.log10(profile.snrs[0])}
        if scenario.family.has_information_set:
            rule = RCA if getattr(scenario.code, "construction", "") == "rca" else GA
            mother = scenario.family.mother_profile(scenario.sizes, profile)
            snrs = np.exp(bit_channel_log_snrs(rule, mother))
            keys["bit_channel_snr"] = snrs.tolist()
            words = scenario.counted_words * len(scenario.family.blocks(scenario.sizes))
            keys["fer_estimate"] = fer_estimate(snrs[code["info_set"]], words)
        keys |= self.distance(scenario, code)
        return keys | {"latency_ms": self.facts(scenario)["latency_ms"].value}

    def panels(self, scenario: Mimo2dScenario, design: dict[str, Any]) -> list[Panel]:
        panels = super().panels(scenario, design)
        across = panels and scenario.code.scheme == "2d"
        return [*panels, polarisation(design["design_sinr_db"])] if across else panels

    def chain(self, scenario: Mimo2dScenario, x: float, ends: "Transceiver") -> Link:
        return link.array_link(scenario, ends, self.reference_snr(scenario, x))

    def _sinr(self, scenario: Mimo2dScenario, x: float) -> float:
        return large_array_sinr(scenario.channel, self.reference_snr(scenario, x))


system = Mimo2d()
