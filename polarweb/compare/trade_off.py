"""The trade-off view of a comparison: its figure, its table, and what it leaves out."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from polarweb.compare import payload_lines
from polarweb.compare.answers import RequiredSnr
from polarweb.compare.payload_lines import PAYLOAD
from polarweb.compare.trade_facts import MEASURED_TIME, WORK, fact_value
from polarweb.compare.trade_figure import marked, trade_figure
from simcore.figures import formatting
from simcore.figures.curves import Curve, PlottedCurve
from simcore.figures.description import Figure, Series
from simcore.figures.figure import simulated
from simcore.figures.snr_tables import SnrTable
from simcore.interface import Axis, Fact

_MAX_NAMED = 4

Rows = list[dict[str, Any]]


@dataclass(frozen=True)
class TradeOff:
    required_snrs: list[RequiredSnr]  # Of the curves that are shown.
    tables: Sequence[SnrTable]  # Likewise.
    every: Sequence[PlottedCurve]  # Hidden ones too, so that hiding a line renames no other.
    against: str
    fact: Fact
    axis: Axis
    rate: str  # As the page names it, such as FER.
    target: float
    wants_converse: bool

    @cached_property
    def rows(self) -> list[tuple[RequiredSnr, float | None]]:
        every = self.required_snrs
        return [(required, fact_value(required, self.against, every)) for required in every]

    @cached_property
    def lines(self) -> list[tuple[str, list[RequiredSnr]]]:
        """Against payload, the runs that differ in nothing else, under their line's name."""
        lines = payload_lines.lines_of(self.every) if self.against == PAYLOAD else {}
        shown = {required.curve: required for required in self.required_snrs}
        names = payload_lines.line_names(lines)
        found = (
            (names[key], [shown[c] for c in line if c in shown]) for key, line in lines.items()
        )
        return [(name, members) for name, members in found if members]

    @property
    def drawn_tables(self) -> list[SnrTable]:
        return [table for table in self.tables if not self._why_not_drawn(table)]

    @property
    def has_converse(self) -> bool:
        bounds = (curve.system.least_snr(curve.designed, self.target) for curve in self._bounded)
        return any(least is not None for least in bounds)

    @cached_property
    def converses(self) -> list[Series]:
        curves = self._bounded if self.wants_converse else []
        return payload_lines.converse_series(curves, self.axis, self.target)

    @property
    def _bounded(self) -> list[Curve]:
        curves = simulated([required.curve for required in self.required_snrs])
        return curves if (self.against, self.rate) == (PAYLOAD, "FER") else []

    @property
    def is_work(self) -> bool:
        return self.against.startswith(WORK)

    @property
    def is_time(self) -> bool:
        return self.against == MEASURED_TIME

    @cached_property
    def named_series(self) -> list[Series]:
        """The lines, tables and bounds against payload, which the caption names."""
        series = [payload_lines.line_series(name, members) for name, members in self.lines]
        return series + [table.series(self.axis) for table in self.drawn_tables] + self.converses

    @property
    def figure(self) -> Figure:
        joined = {id(member) for _, members in self.lines for member in members}
        alone = marked([row for row in self.rows if id(row[0]) not in joined], self.fact)
        y_label = f"{self.axis.label} for {self.rate} {formatting.target_rate(self.target)} (dB)"
        return trade_figure(alone + self.named_series, self.fact, y_label)

    @property
    def left_out(self) -> Iterator[str]:
        """Sentences on the curves that have an SNR, and still no place in the figure."""
        names = [
            f"“{required.curve.name}”" for required, x in self.rows if required.snr and x is None
        ]
        if names:
            more = f" and {len(names) - _MAX_NAMED:,} more" * (len(names) > _MAX_NAMED)
            unit = self.against.removeprefix(WORK)
            lacking = f"no count of {unit}" if self.is_work else "no value on this axis"
            advice = " The measured time compares all decoders." * self.is_work
            yield f"Not drawn, with {lacking}: {', '.join(names[:_MAX_NAMED])}{more}.{advice}"
        for table in self.tables:
            if reason := self._why_not_drawn(table):
                yield f"“{table.name}” is not drawn. {reason}"

    @property
    def sheets(self) -> Iterator[tuple[PlottedCurve | str, Rows]]:
        """The rows of each curve, table and bound. A bound has only its name."""
        lines = {id(member): name for name, members in self.lines for member in members}
        for required, value in self.rows:
            snr, low, high = required.snr or (None, None, None)
            row = self._row(lines.get(id(required), required.curve.name), value, snr)
            row |= {"needed_low": low, "needed_high": high} if required.has_interval else {}
            yield required.curve, [row]
        for table in self.drawn_tables:
            rows = table.rows_on(self.axis)
            yield table, [self._row(table.label, k, x) | {"shift_db": by} for k, x, by in rows]
        for bound in self.converses:
            pairs = zip(bound.x, bound.y, strict=True)
            yield bound.name, [self._row(bound.name, k, x) for k, x in pairs]

    def _row(self, line: str, value: float | None, snr: float | None) -> dict[str, Any]:
        row = {"rate": self.rate.lower(), "target": self.target, "against": self.against}
        row |= {"line": line} if self.against == PAYLOAD else {}
        return row | {"value": value, "needed_db": snr}

    def _why_not_drawn(self, table: SnrTable) -> str:
        if self.against != PAYLOAD:
            return "It is a table of SNR against payload, so choose Payload as the axis."
        if self.rate != "FER" or not math.isclose(table.target_fer, self.target):
            fer = formatting.target_rate(table.target_fer)
            return f"Its SNRs are those for FER {fer}, so choose that target."
        return ""
