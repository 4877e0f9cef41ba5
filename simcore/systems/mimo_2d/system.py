"""What the engine and the site ask of this system."""

import math
from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from simcore.codes.polar.approximations import GA, RCA, bit_channel_log_snrs
from simcore.codes.polar.capacity import capacity_odds, snr_of_mean_capacity
from simcore.codes.polar.construction import fer_estimate
from simcore.codes.polar.profile import Profile
from simcore.figures.panels import Panel
from simcore.interface import Code, Fact, Link, OnProgress
from simcore.kernels.arrays import Floats
from simcore.kernels.lazy import LazyModule
from simcore.mimo.system import GridSystem
from simcore.modem.information import bit_level_snrs
from simcore.systems.mimo_2d.design import large_array_sinr
from simcore.systems.mimo_2d.polarisation import polarisation
from simcore.systems.mimo_2d.scenario import Mimo2dScenario

if TYPE_CHECKING:
    from simcore.codes.codec import Codec
    from simcore.codes.transceiver import Transceiver
    from simcore.modem import measured
    from simcore.systems.mimo_2d import link
else:
    link = LazyModule("simcore.systems.mimo_2d.link")
    measured = LazyModule("simcore.modem.measured")

# A profile is measured on frames of at most so many symbols, for about this long.
_PROBE_SYMBOLS, _PROBE_SECONDS, _PROBE_FRAMES = 8, 0.2, (64, 16384)


class Mimo2d(GridSystem[Mimo2dScenario]):
    name = "mimo-2d"
    title = "2-D polar code over MIMO"
    description = "A code across antennas and time, or one on each antenna, with six detectors."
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

    def results_version_of(self, scenario: Mimo2dScenario) -> int:
        """The other links are younger than every correction, so nothing need be measured."""
        if scenario.is_papers_link:
            return super().results_version_of(scenario)
        return self.results_version

    def frame_seconds(self, scenario: Mimo2dScenario) -> float:
        streams, length = scenario.channel.streams, scenario.code.time_length
        coding = scenario.counted_words * scenario.word_seconds
        if scenario.channel.model == "equivalent-awgn":
            return coding + 1.5e-9 * scenario.counted_words * scenario.n
        if scenario.is_papers_link:
            return coding + 3e-9 * streams * length + 2e-10 * streams**2 * (length + streams)
        helping = streams - 1 if scenario.cancels else (scenario.rounds - 1) * scenario.words
        return coding + helping * scenario.word_seconds + _air_seconds(scenario)

    def profile(self, scenario: Mimo2dScenario, x: float) -> Profile:
        if scenario.is_papers_link:
            return Profile(scenario.n, np.array([self._sinr(scenario, x)]))
        return scenario.profile_of(self._bit_snrs(scenario, x))

    def describe(
        self, scenario: Mimo2dScenario, code: Code, x: float, progress: OnProgress
    ) -> dict[str, Any]:
        x, keys = scenario.family.design_point(x), dict[str, Any](n=scenario.n, **code)
        if scenario.is_papers_link:
            profile = self.profile(scenario, x)
            keys["design_sinr_db"] = 10 * math.log10(profile.snrs[0])
        else:
            profile = scenario.profile_of(snrs := self._bit_snrs(scenario, x))
            mean = snr_of_mean_capacity(capacity_odds(np.log(snrs)))
            keys["design_sinr_db"] = 10 * math.log10(mean)
            keys["bit_level_snr_db"] = (10 * np.log10(snrs)).tolist()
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
        across = panels and scenario.code.scheme == "2d" and scenario.is_papers_link
        return [*panels, polarisation(design["design_sinr_db"])] if across else panels

    def chain(self, scenario: Mimo2dScenario, x: float, ends: "Transceiver") -> Link:
        return link.array_link(scenario, self.reference_snr(scenario, x), None, ends)

    def chain_around(
        self, scenario: Mimo2dScenario, x: float, codec: "Codec"
    ) -> Callable[["Transceiver"], Link]:
        return partial(link.array_link, scenario, self.reference_snr(scenario, x), codec)

    def _bit_snrs(self, scenario: Mimo2dScenario, x: float) -> Floats:
        """(streams, m). A 1-D code serves every stream, so it takes them as one."""
        if scenario.channel.model == "equivalent-awgn":
            return bit_level_snrs(scenario.modulation, np.array([self._sinr(scenario, x)]))
        probe, m = _probe(scenario), scenario.modulation.bits
        chain = partial(link.array_link, probe, self.reference_snr(scenario, x), None)
        kinds = probe.places[0] % (m * scenario.channel.streams // scenario.words)
        frames = int(np.clip(_PROBE_SECONDS / _air_seconds(probe), *_PROBE_FRAMES))
        return measured.measured_snrs(chain, kinds, probe.words, frames).reshape(-1, m)

    def _sinr(self, scenario: Mimo2dScenario, x: float) -> float:
        return large_array_sinr(scenario.channel, self.reference_snr(scenario, x))


def _air_seconds(scenario: Mimo2dScenario) -> float:
    """For the channel and the detector, off the paper's link."""
    channel, shape = scenario.channel, scenario.shape
    drawn = channel.rx_antennas if channel.rho_tx or channel.rho_rx or channel.k_factor else 1
    products = shape.draws * drawn + shape.time_length
    fading = 2e-10 * shape.streams * (shape.streams + 10) * products
    return fading + scenario.chosen_detector.frame_seconds(shape)


def _probe(scenario: Mimo2dScenario) -> Mimo2dScenario:
    """A shorter frame has the same LLRs, unless a detector weighs several draws together."""
    if scenario.cancels and scenario.shape.draws > 1:
        return scenario
    length = min(scenario.shape.coherence, _PROBE_SYMBOLS)
    return scenario.replaced("code.time_length", length, given=True)


system = Mimo2d()
