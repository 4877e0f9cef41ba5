"""The rows of the scenario form that turn one run into a grid."""

import re
from collections.abc import Sequence
from itertools import zip_longest
from typing import Any, NamedTuple

from django.http import QueryDict

from polarweb.editor.combinations import MAX_COMBINATIONS, Dimension
from simcore.scenario.errors import echo, refusal
from simcore.scenario.fields import FieldSpec, Kind
from simcore.scenario.numbers import read_list, write_number

MAX_ROWS = 12
_FLAGS = {"true": True, "yes": True, "on": True, "false": False, "no": False, "off": False}


class VaryRow(NamedTuple):
    path: str = ""
    values: str = ""
    in_step: bool = False  # With the row above.


def posted_rows(data: QueryDict) -> list[VaryRow]:
    columns = (data.getlist(f"vary-{name}")[:MAX_ROWS] for name in ("path", "values", "how"))
    rows = zip_longest(*columns, fillvalue="")
    return [
        VaryRow(path, text.strip(), how == "step")
        for path, text, how in rows
        if path or text.strip()
    ]


def rows_of(dimensions: Sequence[Dimension]) -> list[VaryRow]:
    return [
        VaryRow(path, ", ".join(map(_text, values)), place > 0)
        for dimension in dimensions
        for place, (path, values) in enumerate(dimension.items())
    ]


def dimensions_of(rows: Sequence[VaryRow], specs: dict[str, FieldSpec]) -> list[Dimension]:
    dimensions: list[Dimension] = []
    for path, text, in_step in rows:
        if path not in specs:
            raise refusal("vary", f"Choose the field that takes the values {echo(text)}.")
        if not (in_step and dimensions) or path in dimensions[-1]:
            dimensions.append({})
        try:
            dimensions[-1][path] = _values(specs[path], text)[: MAX_COMBINATIONS + 1]
        except ValueError as error:
            raise refusal("vary", f"{path}: {error}") from None
    return dimensions


def _values(spec: FieldSpec, text: str) -> list[Any]:
    if not text.replace("\n", "").replace("\t", "").isprintable():
        raise ValueError("The values hold a control character.")
    # A word keeps its place among the other values, which a row that moves in step relies on.
    words = ["default", *(spec.choices if spec.kind in (Kind.INTEGER, Kind.NUMBER) else ())]
    first, *parts = re.split(rf"\b({'|'.join(words)})\b[,;]?", text.lower())
    values = _given_values(spec, first)
    for word, part in zip(parts[::2], parts[1::2], strict=True):
        values += [None if word == "default" else word, *_given_values(spec, part)]
    return values


def _given_values(spec: FieldSpec, text: str) -> list[Any]:
    if spec.kind in (Kind.INTEGER, Kind.NUMBER):
        values: list[Any] = read_list(text, whole=spec.kind is Kind.INTEGER)
    elif spec.kind in (Kind.CHOICE, Kind.TEXT, Kind.FLAG):
        words = re.findall(r"[^\s,;]+", text)
        values = [_FLAGS.get(word, word) for word in words] if spec.kind is Kind.FLAG else words
    else:
        values = re.findall(r"\[(?:[^\[\]]|\[[^\[\]]*\])*\]", text)
        if text.strip(", ;\t\n") and not values:
            raise ValueError("Put each list in brackets, such as [1, 2], [3, 4].")
    return values


def _text(value: Any) -> str:
    if isinstance(value, bool):
        return str(value).lower()
    if value is None:
        return "default"
    return write_number(value) if isinstance(value, float) else str(value)
