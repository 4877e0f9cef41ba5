"""A table of the SNR that each payload needs, as standards documents publish them."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple, TypedDict

from simcore.figures import formatting
from simcore.figures.curves import CurveInfo, PlottedCurve
from simcore.figures.description import Figure, Look, Scale, Series
from simcore.interface import Axis, Fact

PAYLOAD_HOVER = "%{x:,d} payload bits\nNeeds "
_MAX_MARKED_ROWS = 100


class TableData(TypedDict):
    target_fer: float
    payloads: list[int]  # In rising order.
    snrs: list[float]  # In dB, on the table's own axis.
    symbols: float | None  # In a frame. With it, Eb/N0 and Es/N0 convert into each other.


class TableRow(NamedTuple):
    payload: int
    snr: float
    shift_db: float  # From the table's own axis.


class SnrTable(PlottedCurve):
    """It has no error rates, and so no `points`. Only a figure against payload draws it."""

    def __init__(self, info: CurveInfo, axes: Sequence[Axis], data: TableData, source: str) -> None:
        """Its own axis comes first."""
        super().__init__(info)
        self.own_axis, self.axes = axes[0], {axis.quantity: axis for axis in axes}
        self.data, self.source, self.target_fer = data, source, data["target_fer"]
        self.facts = {"n": Fact("Length", info.facts["n"], "bits")} if "n" in info.facts else {}
        self.points, self.fields = [], {}

    @property
    def estimated(self) -> bool:
        return False

    def rows_on(self, axis: Axis) -> list[TableRow]:
        """Each payload has its own rate, and so its own shift."""
        rows, symbols = [], self.data["symbols"]
        for payload, snr in zip(self.data["payloads"], self.data["snrs"], strict=True):
            shift = 0.0
            if symbols and axis.quantity != self.own_axis.quantity:
                shift = 10 * math.log10(payload / symbols) * (1 if axis.quantity == "esn0" else -1)
            rows.append(TableRow(payload, snr + shift, shift))
        return rows

    def series(self, axis: Axis) -> Series:
        payloads, snrs, _ = zip(*self.rows_on(axis), strict=True)
        return snr_series(self.key, self.name, self.look, payloads, snrs)


def snr_series(
    key: str, name: str, look: Look, payloads: Sequence[int], snrs: Sequence[float]
) -> Series:
    """A long table is a thin line, since its markers would run together."""
    hollow, hover = [False] * len(snrs), [PAYLOAD_HOVER + "%{y:.2f} dB"] * len(snrs)
    series = Series(key, name, "curve", look, payloads, snrs, hollow=hollow, hover=hover)
    return series if len(snrs) <= _MAX_MARKED_ROWS else replace(series, style="guide")


def payload_figure(series: list[Series], axis: Axis, fer: float | None) -> Figure:
    target = f" for FER {formatting.target_rate(fer)}" if fer else ""
    return Figure(series, Scale("Payload (bits)"), Scale(f"{axis.label}{target} (dB)"))
