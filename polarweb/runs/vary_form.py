"""The rows of the scenario form that turn one run into a grid."""

import re
from collections.abc import Sequence
from itertools import zip_longest
from typing import Any, NamedTuple

from django.http import QueryDict

from polarweb.runs.crossing import MOST_COMBINATIONS, Dimension
from simcore.scenario.errors import echo, refusal
from simcore.scenario.fields import FieldSpec, Kind
from simcore.scenario.numbers import read_list, write_number

MOST_ROWS = 12
_DEFAULT = re.compile(r"\bdefault\b[,;]?", re.IGNORECASE)
_FLAGS = {"true": True, "yes": True, "on": True, "false": False, "no": False, "off": False}


class VaryRow(NamedTuple):
    path: str = ""
    values: str = ""
    in_step: bool = False  # With the row above.


def posted_rows(data: QueryDict) -> list[VaryRow]:
    columns = (data.getlist(f"vary-{name}")[:MOST_ROWS] for name in ("path", "values", "how"))
    rows = zip_longest(*columns, fillvalue="")
    return [
        VaryRow(path, text.strip(), how == "step")
        for path, text, how in rows
        if path or text.strip()
    ]


def recipe_rows(recipe: dict[str, Any]) -> list[VaryRow]:
    return [
        VaryRow(path, ", ".join(map(_text, values)), place > 0)
        for dimension in recipe["vary"]
        for place, (path, values) in enumerate(dimension)
    ]


def dimensions_of(rows: Sequence[VaryRow], specs: dict[str, FieldSpec]) -> list[Dimension]:
    dimensions: list[Dimension] = []
    for path, text, in_step in rows:
        if path not in specs:
            raise refusal("vary", f"Choose the field that takes the values {echo(text)}.")
        if not (in_step and dimensions) or path in dimensions[-1]:
            dimensions.append({})
        try:
            dimensions[-1][path] = _values(specs[path], text)[: MOST_COMBINATIONS + 1]
        except ValueError as error:
            raise refusal("vary", f"{path}: {error}") from None
    return dimensions


def _values(spec: FieldSpec, text: str) -> list[Any]:
    if not text.replace("\n", "").replace("\t", "").isprintable():
        raise ValueError("The values hold a control character.")
    text, defaults = _DEFAULT.subn("", text)
    if spec.kind in (Kind.INTEGER, Kind.NUMBER):
        values: list[Any] = read_list(text, whole=spec.kind is Kind.INTEGER)
    elif spec.kind in (Kind.CHOICE, Kind.TEXT, Kind.FLAG):
        words = re.findall(r"[^\s,;]+", text.lower())
        values = [_FLAGS.get(word, word) for word in words] if spec.kind is Kind.FLAG else words
    else:
        values = re.findall(r"\[(?:[^\[\]]|\[[^\[\]]*\])*\]", text)
        if text.strip() and not values:
            raise ValueError("Put each list in brackets, such as [1, 2], [3, 4].")
    return [None] * min(defaults, 1) + values


def _text(value: Any) -> str:
    if isinstance(value, bool):
        return str(value).lower()
    return (
        "default"
        if value is None
        else write_number(value)
        if isinstance(value, float)
        else str(value)
    )
