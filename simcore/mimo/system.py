"""What the systems on the grid tell the site alike."""

import math
from typing import Any, TypeVar

import numpy as np

from simcore.codes.pictures import distance_panels, reliabilities
from simcore.codes.system import CodedSystem
from simcore.figures.panels import Panel, PositionGrid, folded
from simcore.interface import Axis, Fact
from simcore.mimo.fields import GridScenario
from simcore.systems.axes import snr_per_antenna, total_ebn0

G = TypeVar("G", bound=GridScenario)

SYMBOLS_PER_SLOT = 14  # In a slot of 1 ms.


class GridSystem(CodedSystem[G]):
    def facts(self, scenario: G) -> dict[str, Fact]:
        length = scenario.code.time_length
        return scenario.code_facts() | {
            "streams": Fact("Streams", scenario.channel.streams),
            "time_length": Fact("Duration", length, "symbols", "Equal duration"),
            "latency_ms": Fact("Latency", math.ceil(length / SYMBOLS_PER_SLOT), "ms", cost=True),
        }

    def array_gain(self, scenario: G) -> float:
        """The mean power that the array collects from one stream's unit power."""
        return scenario.channel.rx_antennas

    def axes(self, scenario: G) -> dict[str, Axis]:
        sent = scenario.channel.streams * scenario.modulation.bits
        bits_per_symbol = sent * scenario.code.k / scenario.n
        gain_db = 10 * math.log10(self.array_gain(scenario) / bits_per_symbol)
        return {
            "snr_db": snr_per_antenna(0.0),
            "ebn0_db": total_ebn0(gain_db),
        }

    def grid(self, scenario: G) -> PositionGrid | None:
        return self._positions(scenario) if scenario.family.has_information_set else None

    def plane(self, scenario: G) -> PositionGrid | None:
        grid = self._positions(scenario)
        return grid if grid.row_label == "Stream" else None

    def _positions(self, scenario: G) -> PositionGrid:
        """A code whose bits are reordered or repeated has no place on it for each position."""
        positions = scenario.family.sent_positions(scenario.sizes)
        if positions is None:
            return folded(scenario.mother_length)
        length, m = scenario.code.time_length, scenario.modulation.bits
        rows = positions.reshape(length, -1, m).swapaxes(0, 1) if scenario.time_major else positions
        labels = "Stream" if scenario.words == 1 else "", "Time" if m == 1 else f"Time × {m} + bit"
        return PositionGrid(rows.reshape(-1, length * m), *labels)

    def panels(self, scenario: G, design: dict[str, Any]) -> list[Panel]:
        if not scenario.family.has_information_set:
            return []
        grid, snrs = self._positions(scenario), np.array(design["bit_channel_snr"])
        heat_map = reliabilities(grid, snrs, design["info_set"])
        return [heat_map, *distance_panels(design, scenario.mother_length, scenario.diagnose)]
