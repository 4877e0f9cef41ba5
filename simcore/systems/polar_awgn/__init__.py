"""One polar code on a single-antenna link."""

import math
from typing import Any

from simcore.interface import Axis, Code, Fact, Link, System
from simcore.polar.construction import information_set
from simcore.systems.polar_awgn.scenario import PolarAwgnScenario


class PolarAwgn(System[PolarAwgnScenario]):
    name = "polar-awgn"
    title = "Polar code on AWGN"
    description = "One polar code, sent with BPSK over a single-antenna link."
    model = PolarAwgnScenario
    results_version = 1
    lanes = 8
    rank = 1

    def facts(self, scenario: PolarAwgnScenario) -> dict[str, Fact]:
        return scenario.code.facts(scenario.code.n)

    def axes(self, scenario: PolarAwgnScenario) -> dict[str, Axis]:
        rate_db = 10 * math.log10(scenario.code.k / scenario.code.n)
        return {
            "ebn0_db": Axis("ebn0", "E_{b}/N_{0}", -rate_db),
            "esn0_db": Axis("esn0", "E_{s}/N_{0}", 0.0),
        }

    def counters(self, scenario: PolarAwgnScenario) -> dict[str, str]:
        return scenario.code.counters()

    def frame_seconds(self, scenario: PolarAwgnScenario) -> float:
        return scenario.decoder.word_seconds(scenario.code.n) + 1.5e-9 * scenario.code.n

    def code_key(self, scenario: PolarAwgnScenario, x: float) -> str:
        return scenario.code.key(x)

    def build(self, scenario: PolarAwgnScenario, x: float) -> Code:
        esn0 = self.reference_snr(scenario, scenario.code.design_point(x))
        return {"info_set": information_set(scenario.code, scenario.code.n, esn0)}

    def describe(self, scenario: PolarAwgnScenario, code: Code, x: float) -> dict[str, Any]:
        return {"info_set": code["info_set"]}

    def link(self, scenario: PolarAwgnScenario, code: Code, x: float) -> Link:
        from simcore.polar.codec import make_codec
        from simcore.systems.polar_awgn.link import awgn_link

        codec = make_codec(scenario.code, scenario.decoder, scenario.code.n, code["info_set"])
        return awgn_link(codec, self.reference_snr(scenario, x), scenario.code.k)


system = PolarAwgn()
