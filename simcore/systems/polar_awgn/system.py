"""What the engine and the site ask of this system."""

import math
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from simcore.codes.diagnosis import ML_BOUND, ML_ERRORS
from simcore.codes.pictures import distance_panels
from simcore.codes.polar.profile import Profile
from simcore.codes.system import CodedSystem
from simcore.figures.panels import Panel, PositionGrid, folded
from simcore.interface import Axis, Bound, Code, Counter, Fact, Link, OnProgress, Overlay, Point
from simcore.kernels.lazy import LazyModule
from simcore.modem.bounds import least_esn0, meta_converse, rcu, union_term
from simcore.modem.finite_length import normal_approximation
from simcore.modem.information import equivalent_bpsk_snr
from simcore.points import FALSE_ALARM_RATE
from simcore.systems.polar_awgn import pictures
from simcore.systems.polar_awgn.scenario import PolarAwgnScenario

if TYPE_CHECKING:
    from simcore.codes.transceiver import Transceiver
    from simcore.systems.polar_awgn import link, tilted_link
else:
    link = LazyModule("simcore.systems.polar_awgn.link")
    tilted_link = LazyModule("simcore.systems.polar_awgn.tilted_link")


class PolarAwgn(CodedSystem[PolarAwgnScenario]):
    name = "polar-awgn"
    title = "Polar code on one antenna"
    description = "A polar, LDPC or turbo code with BPSK or QAM, over AWGN or Rayleigh fading."
    model = PolarAwgnScenario
    results_version = 2
    rank = 1

    def facts(self, scenario: PolarAwgnScenario) -> dict[str, Fact]:
        duration = Fact("Duration", scenario.symbols, "symbols", "Equal duration")
        return scenario.code_facts() | {"time_length": duration}

    def axes(self, scenario: PolarAwgnScenario) -> dict[str, Axis]:
        rate_db = 10 * math.log10(scenario.code.k / scenario.symbols)
        return {
            "ebn0_db": Axis("ebn0", "E_{b}/N_{0}", -rate_db),
            "esn0_db": Axis("esn0", "E_{s}/N_{0}", 0.0),
        }

    def counters(self, scenario: PolarAwgnScenario) -> dict[str, Counter]:
        counters = super().counters(scenario)
        if scenario.diagnose and scenario.has_independent_llrs:
            counters["ml_errors"] = ML_ERRORS
        if scenario.noise_only:
            del counters["undetected_errors"]
            counters["false_alarms"] = Counter(
                "False alarms", tally_key="frame_errors", rate=FALSE_ALARM_RATE, in_tables=False
            )
        return counters

    def frame_seconds(self, scenario: PolarAwgnScenario) -> float:
        demapping = 2**scenario.modulation.part_bits / 2 + 2 * scenario.rayleigh
        return scenario.word_seconds + 1.5e-9 * scenario.n * demapping

    def profile(self, scenario: PolarAwgnScenario, x: float) -> Profile:
        esn0 = self.reference_snr(scenario, x)
        snr = equivalent_bpsk_snr(scenario.modulation, esn0, scenario.rayleigh)
        return Profile(scenario.n, np.array([snr]))

    def describe(
        self, scenario: PolarAwgnScenario, code: Code, x: float, progress: OnProgress
    ) -> dict[str, Any]:
        keys = {**code, **self.distance(scenario, code)}
        if not scenario.is_binary_awgn:
            return keys
        n, k, snr = scenario.n, scenario.code.k, self._bit_snr(scenario, x)
        if "min_weight_count" in keys:
            count = keys["min_weight_count"]
            keys["union_bound"] = count and union_term(keys["min_distance"], count, snr)
        return keys | {"meta_converse": meta_converse(n, k, snr), "rcu": rcu(n, k, snr)}

    def panels(self, scenario: PolarAwgnScenario, design: dict[str, Any]) -> list[Panel]:
        if not scenario.family.has_information_set:
            return []
        log_snrs = self.log_snrs(scenario, design["x"])
        heat_map = pictures.folded_reliabilities(log_snrs, design["info_set"])
        return [heat_map, *distance_panels(design, scenario.mother_length, scenario.diagnose)]

    def curve_panels(self, scenario: PolarAwgnScenario, points: list[Point]) -> list[Panel]:
        axes = self.axes(scenario)
        to_ebn0 = axes["ebn0_db"].offset_db - axes[scenario.sweep.axis].offset_db
        return pictures.union_bound_panels(points, to_ebn0)

    def overlays(self, scenario: PolarAwgnScenario) -> list[Overlay]:
        if scenario.diagnose and scenario.has_independent_llrs:
            return [ML_BOUND]
        return super().overlays(scenario)

    def finite_length_limit(self, scenario: PolarAwgnScenario) -> Bound | None:
        if scenario.rayleigh or scenario.noise_only:
            return None
        frame = modulation, n, k = scenario.modulation, scenario.n, scenario.code.k
        return Bound(
            f"Normal approximation ({n}, {k}), {modulation.label}",
            lambda x: normal_approximation(*frame, self.reference_snr(scenario, x)),
        )

    def finite_length_bounds(self, scenario: PolarAwgnScenario) -> list[Bound]:
        n, k = scenario.n, scenario.code.k
        snr = partial(self._bit_snr, scenario)
        bounds = [
            Bound(f"Meta-converse ({n}, {k})", lambda x: meta_converse(n, k, snr(x))),
            Bound(f"RCU bound ({n}, {k})", lambda x: rcu(n, k, snr(x))),
        ]
        return bounds if scenario.is_binary_awgn else []

    def least_snr(self, scenario: PolarAwgnScenario, fer: float) -> float | None:
        least = scenario.is_binary_awgn and least_esn0(scenario.n, scenario.code.k, fer)
        return 10 * math.log10(least / self._bit_snr(scenario, 0.0)) if least else None

    def grid(self, scenario: PolarAwgnScenario) -> PositionGrid | None:
        return folded(scenario.mother_length) if scenario.family.has_information_set else None

    def link(self, scenario: PolarAwgnScenario, code: Code, x: float) -> Link:
        esn0 = self.reference_snr(scenario, x)
        if scenario.noise_only:
            return link.noise_link(scenario, self.codec(scenario, code, x), esn0)
        if scenario.importance_sampling:
            return tilted_link.tilted_link(self.codec(scenario, code, x), esn0)
        return super().link(scenario, code, x)

    def chain(self, scenario: PolarAwgnScenario, x: float, ends: "Transceiver") -> Link:
        return link.single_antenna_link(scenario, ends, self.reference_snr(scenario, x))

    def _bit_snr(self, scenario: PolarAwgnScenario, x: float) -> float:
        """The linear Es/N0 of one code bit, under BPSK or QPSK."""
        return self.reference_snr(scenario, x) / scenario.modulation.parts


system = PolarAwgn()
