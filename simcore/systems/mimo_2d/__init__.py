"""One polar code across antennas and time, or one on each antenna, with an MMSE receiver."""

import math
from typing import Any

from simcore.interface import Axis, Code, Fact, Link, System
from simcore.polar.construction import bit_channel_snrs, information_set
from simcore.systems.mimo_2d.design import fer_estimate, large_array_sinr, latency_ms
from simcore.systems.mimo_2d.scenario import Mimo2dScenario


class Mimo2d(System[Mimo2dScenario]):
    name = "mimo-2d"
    title = "2-D polar code over MIMO"
    description = "A polar code across antennas and time, or one on each antenna, with MMSE."
    model = Mimo2dScenario
    results_version = 1
    lanes = 8
    rank = 2

    def facts(self, scenario: Mimo2dScenario) -> dict[str, Fact]:
        return scenario.code.facts(scenario.n) | {
            "frame_bits": Fact("Payload per frame", scenario.frame_bits, "bits"),
            "latency_ms": Fact("Latency", latency_ms(scenario), "ms"),
        }

    def axes(self, scenario: Mimo2dScenario) -> dict[str, Axis]:
        bits_per_symbol = scenario.channel.streams * scenario.code.k / scenario.n
        gain_db = 10 * math.log10(scenario.channel.rx_antennas / bits_per_symbol)
        return {
            "snr_db": Axis("snr-per-antenna", "SNR per receive antenna", 0.0),
            "ebn0_db": Axis("ebn0", "Total received E_{b}/N_{0}", gain_db),
        }

    def counters(self, scenario: Mimo2dScenario) -> dict[str, str]:
        return scenario.code.counters()

    def frame_seconds(self, scenario: Mimo2dScenario) -> float:
        streams, length = scenario.channel.streams, scenario.code.time_length
        coding = scenario.counted_words * scenario.decoder.word_seconds(scenario.n)
        if scenario.channel.model == "equivalent-awgn":
            return coding + 1.5e-9 * scenario.counted_words * scenario.n
        return coding + 3e-9 * streams * length + 2e-10 * streams**2 * (length + streams)

    def code_key(self, scenario: Mimo2dScenario, x: float) -> str:
        return scenario.code.key(x)

    def build(self, scenario: Mimo2dScenario, x: float) -> Code:
        sinr = self._sinr(scenario, scenario.code.design_point(x))
        return {"info_set": information_set(scenario.code, scenario.n, sinr)}

    def describe(self, scenario: Mimo2dScenario, code: Code, x: float) -> dict[str, Any]:
        sinr = self._sinr(scenario, scenario.code.design_point(x))
        snrs = bit_channel_snrs(scenario.code, scenario.n, sinr)
        return {
            "n": scenario.n,
            "info_set": code["info_set"],
            "design_sinr_db": 10 * math.log10(sinr),
            "bit_channel_snr": snrs.tolist(),
            "fer_estimate": fer_estimate(snrs[code["info_set"]], scenario.counted_words),
            "latency_ms": latency_ms(scenario),
        }

    def link(self, scenario: Mimo2dScenario, code: Code, x: float) -> Link:
        from simcore.polar.codec import make_codec
        from simcore.systems.mimo_2d.link import rayleigh_link
        from simcore.systems.polar_awgn.link import awgn_link

        fading = scenario.channel.model == "rayleigh"
        words = scenario.words if fading else scenario.counted_words
        codec = make_codec(scenario.code, scenario.decoder, scenario.n, code["info_set"], words)
        if fading:
            return rayleigh_link(scenario, codec, self.reference_snr(scenario, x))
        return awgn_link(codec, self._sinr(scenario, x), scenario.frame_bits)

    def _sinr(self, scenario: Mimo2dScenario, x: float) -> float:
        return large_array_sinr(scenario.channel, self.reference_snr(scenario, x))


system = Mimo2d()
