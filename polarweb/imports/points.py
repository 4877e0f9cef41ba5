"""From a table's row to a point."""

import math
import re
from collections.abc import Callable
from functools import partial
from typing import Any, cast

from polarweb.imports.cells import decimal_mark, is_missing, read_count, read_real
from polarweb.imports.column_sets import ColumnSet, column_name
from polarweb.imports.columns import ROLES, plain
from polarweb.imports.table import TextRow, TextTable
from simcore.interface import Point
from simcore.scenario.errors import echo, refusal
from simcore.scenario.stop import IMPORTANCE_SAMPLING
from simcore.scenario.sweep import round_sweep_value
from simcore.stats.intervals import clopper_pearson

COUNTED = {"fer": ("frame_errors", "frames"), "ber": ("bit_errors", "bits")}
_LIMITS = "fer_low", "fer_high", "ber_low", "ber_high"
_ROUNDING = 1.5  # A rate may be typed with one figure.
_IN_PERCENT = re.compile(r"(?i)(?<!\d)(?<!\d )%|percent")  # Not the 95 % of an interval.
_AS_LOGARITHM = re.compile(r"(?i)(?<![a-z])(log_?10|lg)(?![a-z])")
_SCALED = re.compile(
    r"(?i)(?:[×*·]|(?<![a-z\d])x) ?10|10 ?[\^⁻⁰¹²³⁴-⁹]|(?<![\d.])1e[-+]?\d+ ?[)\]]"
)


def exported_column(table: TextTable, name: str) -> int | None:
    """Where a table that this site wrote has that column. None for any other file."""
    headings = [*map(plain, table.headings)]
    ours = {"axis", "axislabel", "kind", plain(name)} <= set(headings)
    return headings.index(plain(name)) if ours else None


class PointReader:
    """Reads one set of a table's columns."""

    def __init__(self, table: TextTable, columns: ColumnSet, snr_role: str) -> None:
        self.table, self.snr_role = table, snr_role
        self.kind, self.unsettled = (exported_column(table, name) for name in ("kind", "unsettled"))
        limits = {name: at for name in _LIMITS if (at := exported_column(table, name)) is not None}
        self.columns = {snr_role: columns.snr} | columns.values | limits
        self.read_count = partial(read_count, decimal_mark=decimal_mark(table))
        self.read_rate = {rate: self._rate_reader(rate) for rate in COUNTED}

    def read(self, row: TextRow) -> Point | None:
        """None if the row has no measured rate."""
        kind = "" if self.kind is None else row.cells[self.kind]
        if kind in ("not-run", "guide"):
            return None
        if kind not in ("", "measured", "estimate", "upper-limit"):
            raise refusal(
                "", f"{self._where(row)} is of kind {echo(kind)}, which is no error rate."
            )
        point: dict[str, Any] = {"stop_reason": None, "seconds": 0.0}
        point |= {name: self._cell(row, name, _read_rate) for name in _LIMITS}
        if self.unsettled is not None and (unsettled := row.cells[self.unsettled].lower()):
            point |= {"estimator": IMPORTANCE_SAMPLING, "unsettled": unsettled in ("true", "1")}
        for rate in COUNTED:
            self._take_rate(row, point, rate)
        if point["frames"]:
            interval = clopper_pearson(point["frame_errors"], point["frames"])
            point["fer_low"], point["fer_high"] = interval
        has_rate = point["fer"] is not None or point["ber"] is not None
        if not has_rate and not re.search(r"\d", row.cells[self.columns[self.snr_role]]):
            return None
        x = self._cell(row, self.snr_role, SNR_READERS[self.snr_role])
        if not has_rate:
            return None
        if x is None:
            raise refusal("", f"{self._where(row)} has an error rate but no SNR.")
        return cast(Point, {"x": x} | point)

    def _take_rate(self, row: TextRow, point: dict[str, Any], rate: str) -> None:
        errors, trials = COUNTED[rate]
        tilted = rate == "fer" and "estimator" in point  # An estimate's counts give no rate.
        for name in (errors, trials):
            point[name] = None if tilted else self._cell(row, name, self.read_count)
        point[rate] = self._cell(row, rate, self.read_rate[rate])
        if point[rate] and row.cells[self.columns[rate]].startswith("<"):
            point[rate], point[f"{rate}_high"] = 0.0, point[rate]
        if point[rate] is None and point[f"{rate}_high"]:  # An exported upper limit.
            point[rate] = 0.0
        if not point[trials] or point[errors] is None:
            point[trials] = None
            return
        given, counted = point[rate], point[errors] / point[trials]
        if counted > 1 or (given and not given / _ROUNDING <= counted <= given * _ROUNDING):
            counts = f"{point[errors]:,} errors in {point[trials]:,}"
            fault = f"{counts} do not fit a {rate.upper()} of {given or 'at most 1'}"
            raise refusal("", f"{self._where(row)}: {fault}. Check what each column holds.")
        point[rate] = counted

    def _rate_reader(self, rate: str) -> Callable[[str], float]:
        """A heading may give its column's unit."""
        heading = self.table.headings[self.columns[rate]] if rate in self.columns else ""
        if _SCALED.search(heading):
            name = column_name(self.table.headings, self.columns[rate])
            fault = f"The factor in the heading of column {name} may multiply or divide."
            raise refusal("", f"{fault} Write the rates out, and take it from the heading.")
        unit = "%" if _IN_PERCENT.search(heading) else ""
        if _AS_LOGARITHM.search(heading):
            return _read_logarithm
        return lambda cell: _read_rate(cell.removeprefix("<") + unit * ("%" not in cell))

    def _cell(self, row: TextRow, role: str, read: Callable[[str], Any]) -> Any:
        if role not in self.columns or is_missing(cell := row.cells[self.columns[role]]):
            return None
        try:
            return read(cell)
        except ValueError as error:
            raise refusal("", f"{self._where(row)}, {ROLES.get(role, role)}: {error}") from None

    def _where(self, row: TextRow) -> str:
        return f"{self.table.row_noun} {row.line}"


def _read_rate(cell: str) -> float:
    if not 0 <= (rate := read_real(cell)) <= 1:
        raise ValueError(f"{echo(cell)} is not a rate from 0 to 1. A percentage needs its % sign.")
    if 0 < rate < 1e-100:
        raise ValueError(f"{echo(cell)} is below the limit of 1e-100.")
    return rate


def _read_logarithm(cell: str) -> float:
    if not -100 <= (exponent := read_real(cell)) <= 0:
        raise ValueError(f"{echo(cell)} is not the logarithm of a rate, from -100 to 0.")
    return 10**exponent


def _read_snr(cell: str) -> float:
    if abs(x := read_real(cell)) > 100:
        raise ValueError(f"{echo(cell)} is not from -100 to 100 dB.")
    return round_sweep_value(x)


def _read_linear_snr(cell: str) -> float:
    if not 1e-10 <= (ratio := read_real(cell)) <= 1e10 or "db" in cell.lower():
        raise ValueError(f"{echo(cell)} is not a linear SNR from 1e-10 to 1e10.")
    return round_sweep_value(10 * math.log10(ratio))


SNR_READERS = {"x": _read_snr, "x_linear": _read_linear_snr}
