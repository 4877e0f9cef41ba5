"""What the engine and the site ask of this system."""

import math
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from simcore.codes.design_frames import genie_costs
from simcore.codes.diagnosis import BEST_WORD, COUNTERS
from simcore.codes.parts import DesignChannel
from simcore.codes.pictures import first_error_panels
from simcore.codes.polar.matching import Matching, make_matching
from simcore.codes.system import work_counters
from simcore.figures.panels import HeatMap, Panel, PositionGrid
from simcore.interface import Axis, Counter, Fact, Link, OnProgress, Overlay, Point, System, part_of
from simcore.kernels.lazy import LazyModule
from simcore.scenario.sweep import MAX_DECIBELS
from simcore.systems.axes import ebn0_per_antenna, total_ebn0
from simcore.systems.spatial_modulation import schemes
from simcore.systems.spatial_modulation.scenario import SpatialScenario
from simcore.systems.spatial_modulation.schemes import SpatialDesign

if TYPE_CHECKING:
    from simcore.codes.transceiver import Transceiver
    from simcore.systems.spatial_modulation import link, paired_link
else:
    link = LazyModule("simcore.systems.spatial_modulation.link")
    paired_link = LazyModule("simcore.systems.spatial_modulation.paired_link")


class SpatialModulation(System[SpatialScenario, SpatialDesign]):
    name = "spatial-modulation"
    title = "Spatial modulation"
    description = "1-D or product polar codes, where bits also choose the one active antenna."
    model = SpatialScenario
    results_version = 2
    corrections = 1
    paper = (
        "Zhou et al., “Research on Spatiotemporal 2-D Polarization Coding Technology Based on "
        "Spatial Modulation”"
    )
    our_choices = (
        "The SNR axis, the fading, the design SNR, the column decoder, the LLRs of MMSE, OMP’s "
        "paths and AMP’s threshold are ours."
    )
    position_keys = ("info_set", "info_time", "info_space")
    lanes = 8
    rank = 4

    def results_version_of(self, scenario: SpatialScenario) -> int:
        x = max(scenario.sweep.points, default=MAX_DECIBELS)  # Found points may lie anywhere.
        highest = self.reference_snr(scenario, max(x, scenario.construction.design_point(x)))
        corrections = scenario.chosen_detector.corrections(scenario.antennas, highest)
        return self.results_version + corrections

    def facts(self, scenario: SpatialScenario) -> dict[str, Fact]:
        code, length = scenario.code, scenario.code.time_length
        facts = {
            "n": Fact("Length", scenario.n, "bits", "Equal length"),
            "k": Fact("Payload", scenario.k, "bits"),
            "rate": Fact("Rate", scenario.k / scenario.n),
            "users": Fact("Users", scenario.channel.users),
            "time_length": Fact("Duration", length, "symbols", "Equal duration"),
        }
        if code.scheme != "1d":
            facts["space_rate"] = Fact("Rate in space", scenario.k_space / scenario.slot_bits)
            facts["time_rate"] = Fact("Rate in time", scenario.k_time / length)
        operations = scenario.chosen_detector.operations(scenario.antennas)
        return facts | {"detector_ops": Fact("Operations per slot", operations, cost=True)}

    def axes(self, scenario: SpatialScenario) -> dict[str, Axis]:
        per_bit = -10 * math.log10(scenario.k / scenario.code.time_length)
        in_all = per_bit + 10 * math.log10(scenario.channel.rx_antennas)
        return {
            "esn0_db": Axis("esn0-per-user", "E_{s}/N_{0} per user and antenna", 0.0),
            "ebn0_db": ebn0_per_antenna(per_bit),
            "total": total_ebn0(in_all),
        }

    def counters(self, scenario: SpatialScenario) -> dict[str, Counter]:
        return work_counters(scenario.chosen_decoder) | (COUNTERS if scenario.diagnose else {})

    def empty_tally(self, scenario: SpatialScenario) -> dict[str, list[int]]:
        return {"first_errors": [0] * scenario.decoded_length} if scenario.diagnose else {}

    def overlays(self, scenario: SpatialScenario) -> list[Overlay]:
        return [BEST_WORD] * scenario.diagnose

    def count_panels(
        self, scenario: SpatialScenario, design: dict[str, Any], point: Point
    ) -> list[Panel]:
        grid = None if scenario.decodes_rows else self.grid(scenario)
        return first_error_panels(point.get("first_errors", []), None, grid)

    def frame_seconds(self, scenario: SpatialScenario) -> float:
        coding = scenario.channel.users * scenario.chosen_decoder.word_seconds(scenario.sizes)
        return coding + schemes.detection_seconds(scenario)

    def code_key(self, scenario: SpatialScenario, x: float) -> str:
        construction = scenario.construction
        return repr(construction.design_point(x)) if construction.uses_snr else "any"

    def build(self, scenario: SpatialScenario, x: float, progress: OnProgress) -> SpatialDesign:
        code, x, bits = scenario.code, scenario.construction.design_point(x), scenario.slot_bits
        if code.scheme == "1d":
            frame = schemes.whole(scenario, scenario.n)
            chosen = code.info_set, scenario.k
            return {
                "info_set": self._choose(scenario, x, frame, *chosen, progress, scenario.matching)
            }
        info_space = list(range(bits))
        if code.scheme == "2d":
            columns, first_half = schemes.whole(scenario, bits), part_of(progress, 0, 2)
            chosen = code.info_space, scenario.k_space
            info_space = self._choose(scenario, x, columns, *chosen, first_half, None)
            progress = part_of(progress, 1, 2)
        rows = schemes.over_time(scenario, info_space)
        chosen = code.info_time, scenario.k_time
        info_time = self._choose(scenario, x, rows, *chosen, progress, scenario.matching)
        return schemes.product_code(scenario, info_time, info_space)

    def describe(
        self, scenario: SpatialScenario, code: SpatialDesign, x: float, progress: OnProgress
    ) -> dict[str, Any]:
        lightest = int(schemes.row_weights(scenario)[code["info_set"]].min())
        # A convolution can raise the distance above the lightest row's, and puncturing lower it.
        by_rows = not scenario.code.convolution and scenario.code.rate_matching in (None, "shorten")
        return {
            "n": scenario.n,
            "k": scenario.k,
            "rate": scenario.k / scenario.n,
            "slot_bits": scenario.slot_bits,
            "noise_variance": 1 / self.reference_snr(scenario, x),
            **code,
            **({"min_distance": lightest} if by_rows else {}),
            "detector_ops": scenario.chosen_detector.operations(scenario.antennas),
        }

    def grid(self, scenario: SpatialScenario) -> PositionGrid:
        return PositionGrid(
            np.arange(scenario.sizes.n).reshape(-1, scenario.slot_bits).T, "Bit of a slot", "Time"
        )

    def panels(self, scenario: SpatialScenario, design: dict[str, Any]) -> list[Panel]:
        log_weights = np.log2(schemes.row_weights(scenario))
        note = "Colour is log₂ of the weight of each position's codeword."
        if distance := design.get("min_distance"):
            note += f" The lightest in use sets the minimum distance, {distance}."
        return [
            HeatMap(
                title="Information set",
                note=note,
                grid=self.grid(scenario),
                values=log_weights.tolist(),
                unit="log₂",
                span=(0, log_weights.max()),
                marked=design["info_set"],
            )
        ]

    def link(self, scenario: SpatialScenario, code: SpatialDesign, x: float) -> Link:
        return link.coded_link(scenario, code, self.reference_snr(scenario, x))

    def baseline_link(
        self, scenario: SpatialScenario, own: SpatialScenario, code: SpatialDesign, x: float
    ) -> Link:
        if scenario.decodes_rows == own.decodes_rows:
            return self.link(scenario, code, x)
        return paired_link.paired_link(scenario, own, code, self.reference_snr(scenario, x))

    def _choose(
        self,
        scenario: SpatialScenario,
        x: float,
        layout: schemes.Layout,
        given: list[int] | None,
        count: int,
        progress: OnProgress,
        matching: Matching | None,
    ) -> list[int]:
        """The information set of the words in `layout`."""
        words, n = layout.places.shape
        if given is not None:
            return sorted(given)

        def chain(ends: "Transceiver") -> Link:
            return link.spatial_link(scenario, layout, self.reference_snr(scenario, x), ends)

        matching, exact = matching or make_matching(None, n, count), scenario.chosen_decoder.exact
        channel = DesignChannel(partial(genie_costs, chain, n, words, exact, matching=matching))
        choice = matching.length, count, channel, progress, matching.frozen
        return scenario.construction.information_set(*choice)


system = SpatialModulation()
