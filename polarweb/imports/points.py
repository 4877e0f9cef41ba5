"""From a table's rows to curves of points."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from polarweb.imports.cells import is_missing, read_count, read_real
from polarweb.imports.columns import ROLES, plain
from polarweb.imports.table import Table
from simcore.interface import Point
from simcore.scenario.errors import echo, refusal
from simcore.scenario.model import WEIGHTED, round_sweep_value
from simcore.stats.intervals import clopper_pearson

MOST_CURVES, MOST_IMPORTED_POINTS = 200, 2000
_RATES = {"fer": ("frame_errors", "frames"), "ber": ("bit_errors", "bits")}
_LIMITS = "fer_low", "fer_high", "ber_low", "ber_high"
_ROUNDING = 1.5  # A rate may be typed with one figure.


def exported_column(table: Table, name: str) -> int | None:
    """Where a CSV that this site wrote has that column. None for any other file."""
    headings = [*map(plain, table.headings)]
    ours = {"axis", "axislabel", "kind", plain(name)} <= set(headings)
    return headings.index(plain(name)) if ours else None


def read_curves(table: Table, roles: Sequence[str]) -> dict[str, list[Point]]:
    """By name, which is empty if the table has just one curve and does not name it."""
    curves: dict[str, dict[float, tuple[int, Point]]] = defaultdict(dict)
    mark = table.decimal_mark
    kind, run, unsettled = (exported_column(table, n) for n in ("kind", "run", "unsettled"))
    names: dict[tuple[str, str], str] = {}
    for heading, columns in _column_sets(table, roles):
        for line, cells in table.rows:
            if kind is not None and cells[kind] in ("not-run", "guide"):
                continue
            estimated = unsettled is not None and bool(cells[unsettled])
            read = partial(_cell, line, cells, _uncounted(columns) if estimated else columns)
            if point := _point(line, read, mark):
                if unsettled is not None and estimated:
                    point["estimator"] = WEIGHTED
                    point["unsettled"] = cells[unsettled].lower() == "true"
                own = cells[columns["curve"]].removeprefix("'") if "curve" in columns else ""
                name = _distinct(
                    f"{own} {heading}".strip(), "" if run is None else cells[run], names
                )
                if earlier := curves[name].get(point["x"]):
                    raise refusal(
                        "", f"Lines {earlier[0]} and {line} both have {point['x']:g} dB. Keep one."
                    )
                curves[name][point["x"]] = line, point
                _check_size(len(curves), len(curves[name]))
    if not curves:
        raise refusal("", "No row has an error rate. Check what each column holds.")
    return {name: [own[x][1] for x in sorted(own)] for name, own in curves.items()}


def _uncounted(columns: dict[str, int]) -> dict[str, int]:
    """An estimate's counts give no rate."""
    return {role: at for role, at in columns.items() if role not in _RATES["fer"]}


def _distinct(name: str, run: str, names: dict[tuple[str, str], str]) -> str:
    """Two exported runs may share a name."""
    if (name, run) not in names:
        names[name, run] = f"{name} (run {run})" if name in names.values() else name
    return names[name, run]


def _check_size(curves: int, points: int) -> None:
    if curves > MOST_CURVES or points > MOST_IMPORTED_POINTS:
        limit = f"{MOST_CURVES} curves of {MOST_IMPORTED_POINTS:,} points"
        raise refusal("", f"A file may hold up to {limit}.")


def _column_sets(table: Table, roles: Sequence[str]) -> list[tuple[str, dict[str, int]]]:
    """For each curve that the columns hold side by side, its heading and each role's column."""
    places = {role: [i for i, own in enumerate(roles) if own == role] for role in ROLES if role}
    if not places["x"] or not any(places[role] for role in ("fer", "ber", "frame_errors")):
        raise refusal("", "Say which column has the SNR, and which an error rate.")
    several = _RATES if not (places["frames"] or places["bits"]) else ()
    if doubled := [role for role, own in places.items() if len(own) > 1 and role not in several]:
        raise refusal("", f"Two columns are marked “{ROLES[doubled[0]]}”. Keep one.")
    shared = {role: own[0] for role, own in places.items() if own and role not in _RATES}
    shared |= {name: at for name in _LIMITS if (at := exported_column(table, name)) is not None}
    sides = [[(rate, at) for at in places[rate]] for rate in _RATES]
    if max(map(len, sides)) < 2:
        return [("", shared | dict(sides[0] + sides[1]))]
    return [
        (table.headings[at] or f"column {at + 1}", shared | {rate: at})
        for rate, at in sides[0] + sides[1]
    ]


def _cell(
    line: int, cells: list[str], columns: dict[str, int], role: str, read: Callable[[str], Any]
) -> Any:
    if role not in columns or is_missing(cell := cells[columns[role]]):
        return None
    try:
        return read(cell)
    except ValueError as error:
        raise refusal("", f"Line {line}, {ROLES.get(role, role)}: {error}") from None


def _point(line: int, read: Callable[..., Any], mark: str) -> Point | None:
    point: Point = {"stop_reason": None, "seconds": 0.0}
    point |= {name: read(name, _read_rate) for name in _LIMITS}
    for rate, (errors, trials) in _RATES.items():
        point |= {
            name: read(name, partial(read_count, decimal_mark=mark)) for name in (errors, trials)
        }
        limit = read(rate, lambda cell: _read_rate(cell[1:]) if cell.startswith("<") else None)
        point[rate] = 0.0 if limit else read(rate, _read_rate)
        point[f"{rate}_high"] = limit or point[f"{rate}_high"]
        if point[rate] is None and point[f"{rate}_high"]:  # An exported upper limit.
            point[rate] = 0.0
        if point[trials] and point[errors] is not None:
            _take_counts(line, point, rate)
        else:
            point[trials] = None
    if point["frames"]:
        point["fer_low"], point["fer_high"] = clopper_pearson(
            point["frame_errors"], point["frames"]
        )
    if point["fer"] is None and point["ber"] is None:
        return None
    if (x := read("x", _read_snr)) is None:
        raise refusal("", f"Line {line} has an error rate but no SNR.")
    return {"x": x} | point


def _take_counts(line: int, point: Point, rate: str) -> None:
    errors, trials = (point[name] for name in _RATES[rate])
    given, counted = point[rate], errors / trials
    if counted > 1 or (given and not given / _ROUNDING <= counted <= given * _ROUNDING):
        fault = (
            f"{errors:,} errors in {trials:,} do not fit a {rate.upper()} of {given or 'at most 1'}"
        )
        raise refusal("", f"Line {line}: {fault}. Check what each column holds.")
    point[rate] = counted


def _read_rate(cell: str) -> float:
    if not 0 <= (rate := read_real(cell)) <= 1:
        raise ValueError(f"{echo(cell)} is not a rate from 0 to 1. A percentage needs its % sign.")
    if 0 < rate < 1e-100:
        raise ValueError(f"{echo(cell)} is below the limit of 1e-100.")
    return rate


def _read_snr(cell: str) -> float:
    if abs(x := read_real(cell)) > 100:
        raise ValueError(f"{echo(cell)} is not from -100 to 100 dB.")
    return round_sweep_value(x)
