"""The numbers behind a figure, at full precision."""

import csv
import io
import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from simcore.figures import formatting
from simcore.interface import Axis, Point
from simcore.points import RATES, has_rate, labelled, rate_of

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r", "'")
_TEXT_COLUMNS = ("kind", "stop_reason")


class Sheet(NamedTuple):
    """One curve."""

    about: dict[str, Any]  # What holds for all its rows.
    rows: list[dict[str, Any]]
    scenario: str = ""  # As TOML.


def axis_columns(axis: Axis) -> dict[str, str]:
    return {"axis": axis.quantity, "axis_label": f"{formatting.axis_name(axis)} (dB)"}


def point_rows(points: Sequence[Point]) -> list[dict[str, Any]]:
    """A point with no errors has its upper limits, and no rate."""
    rows = []
    for point in map(labelled, points):
        row = {name: value for name, value in point.items() if not isinstance(value, dict | list)}
        row |= {f"baseline_{name}": value for name, value in point.get("baseline", {}).items()}
        rates = [name for name in RATES if has_rate(point, name)]
        clean = [name for name in rates if not rate_of(point, name)]
        is_limit = set(clean) - {"undetected_rate"}  # That one leaves the FER measured.
        kind = "not-run" if not rates else "upper-limit" if is_limit else "measured"
        kind = "estimate" if kind == "measured" and "estimator" in point else kind
        rows.append({"x": point["x"], "kind": kind} | row | dict.fromkeys(clean))
    return rows


def csv_text(sheets: Sequence[Sheet]) -> str:
    rows = [sheet.about | row for sheet in sheets for row in sheet.rows]
    file = io.StringIO()
    writer = csv.DictWriter(file, list(dict.fromkeys(name for row in rows for name in row)))
    writer.writeheader()
    writer.writerows({name: _as_text(value) for name, value in row.items()} for row in rows)
    return file.getvalue()


def mat_bytes(sheets: Sequence[Sheet]) -> bytes:
    """A struct array `curves`, with a column vector for each number and NaN where there is none."""
    from scipy.io import savemat

    structs = [_struct(sheet) for sheet in sheets]
    names = dict.fromkeys(name for struct in structs for name in struct)
    curves = np.empty((len(structs), 1), [(name, object) for name in names] or float)
    for place, struct in enumerate(structs):
        curves[place, 0] = tuple(_or(struct.get(name), np.zeros(0)) for name in names)
    file = io.BytesIO()
    savemat(file, {"curves": curves}, oned_as="column", long_field_names=True)
    return file.getvalue()


def _as_text(value: Any) -> Any:
    """A spreadsheet would run a name such as =1+1. Importing takes the apostrophe off again."""
    return f"'{value}" if isinstance(value, str) and value.startswith(_FORMULA_STARTS) else value


def _struct(sheet: Sheet) -> dict[str, Any]:
    struct = sheet.about | {"scenario": sheet.scenario}
    for name in dict.fromkeys(name for row in sheet.rows for name in row):
        column = [row.get(name) for row in sheet.rows]
        if name in _TEXT_COLUMNS or any(isinstance(value, str) for value in column):
            struct[name] = np.array([value or "" for value in column], object)
        else:
            struct[name] = np.array([_or(value, math.nan) for value in column], float)
    return struct


def _or(value: Any, missing: Any) -> Any:
    return missing if value is None else value
