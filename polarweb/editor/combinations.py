"""The combinations of a grid's fields, each of which is a scenario."""

import json
import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import product
from typing import Any, NamedTuple

from simcore.interface import System
from simcore.scenario.errors import ScenarioError, echo, refusal
from simcore.scenario.fields import FieldSpec, Kind, all_fields
from simcore.scenario.loading import parse_applicable, startable
from simcore.scenario.model import LONGEST_NAME, Scenario
from simcore.scenario.numbers import write_number

MAX_COMBINATIONS = 1000
_NOT_VARIED = ("name", "system")
_SYMBOLS = {"list_size": "L"}

Dimension = dict[str, list[Any]]
"""Values by dotted path. Its fields move in step, and None stands for a field's default."""


class Cell(NamedTuple):
    place: list[int]  # Along each dimension.
    scenario: Scenario


@dataclass
class Combinations:
    system: System[Any]
    shared: dict[str, Any]  # By dotted path, as typed.
    dimensions: Sequence[Dimension]
    cells: list[Cell] = field(default_factory=list)
    left_out: list[tuple[str, str]] = field(default_factory=list)  # Each with the reason.

    @property
    def scenarios(self) -> list[Scenario]:
        return [cell.scenario for cell in self.cells]

    @property
    def paths(self) -> list[str]:
        return [path for dimension in self.dimensions for path in dimension]

    def require_any(self) -> None:
        if not self.cells:
            raise refusal("vary", f"No combination is valid. {': '.join(self.left_out[0])}")


def varying_specs(system: System[Any]) -> dict[str, FieldSpec]:
    specs = all_fields(system.model).items()
    fit = ((p, s) for p, s in specs if s.kind is not Kind.TABLES and not s.shown.file_only)
    return {path: spec for path, spec in fit if path not in _NOT_VARIED}


def cross(
    system: System[Any], shared: dict[str, Any], dimensions: Sequence[Dimension]
) -> Combinations:
    """A field is left out of the combinations to which it does not apply."""
    specs = varying_specs(system)
    _check(specs, dimensions)
    combinations = Combinations(system, shared, dimensions)
    names, used = dict[str, str](), set[str]()
    for place in product(*(range(_size(dimension)) for dimension in dimensions)):
        chosen = {
            path: options[i]
            for d, i in zip(dimensions, place, strict=True)
            for path, options in d.items()
        }
        given = {path: value for path, value in (shared | chosen).items() if value is not None}
        try:
            scenario = startable(parse_applicable(given | {"system": system.name, "name": "-"}))
        except ScenarioError as error:
            combinations.left_out.append(
                (_label(specs, chosen), " ".join(map(str, error.problems)))
            )
            continue
        values = scenario.by_path()
        used |= set(values)
        name = label(scenario, combinations.paths)
        if (twin := names.get(identity := json.dumps(values))) is not None:
            combinations.left_out.append((_label(specs, chosen), f"It is the same as “{twin}”."))
        else:
            names[identity] = name
            combinations.cells.append(Cell(list(place), scenario.labelled(name)))
    idle = [path for path in combinations.paths if path not in used]
    if combinations.cells and idle and (only := specs[idle[0]].only):
        raise refusal("vary", f"{idle[0]} has an effect only with {only}.")
    return combinations


def label(scenario: Scenario, paths: Sequence[str], even_empty: Sequence[str] = ()) -> str:
    """A run's name, from its values of these fields."""
    specs, values = all_fields(type(scenario)), scenario.by_path()
    named = (p for p in paths if p in values or (p in even_empty and specs[p].applies(values)))
    return _label(specs, {path: values.get(path) for path in named}) or "default"


def _check(specs: dict[str, FieldSpec], dimensions: Sequence[Dimension]) -> None:
    paths = [path for dimension in dimensions for path in dimension]
    for path in paths:
        if path not in specs:
            raise refusal("vary", f"{echo(path)} is not a field that this system can vary.")
        if paths.count(path) > 1:
            raise refusal("vary", f"{path} is varied twice. Keep one.")
    if not _is_storable(dimensions):
        raise refusal("vary", "A value is neither plain text nor a finite number.")
    if not dimensions:
        raise refusal("vary", "Name a field to vary.")
    for dimension in dimensions:
        if not dimension or not all(dimension.values()):
            raise refusal("vary", f"Give the values of {', '.join(dimension) or 'a field'}.")
        if len(set(map(len, dimension.values()))) > 1:
            message = f"{' and '.join(dimension)} move in step, so each needs as many values."
            raise refusal("vary", message)
    if (count := math.prod(map(_size, dimensions))) > MAX_COMBINATIONS:
        raise refusal(
            "vary", f"That makes {count:,} combinations. The limit is {MAX_COMBINATIONS:,}."
        )


def _is_storable(dimensions: Sequence[Dimension]) -> bool:
    try:
        text = json.dumps(dimensions, allow_nan=False, ensure_ascii=False).encode()
    except ValueError:
        return False
    return b"\\u0000" not in text


def _size(dimension: Dimension) -> int:
    return len(next(iter(dimension.values())))


def _label(specs: dict[str, FieldSpec], chosen: dict[str, Any]) -> str:
    label = ", ".join(value_words(specs[path], value) for path, value in chosen.items())
    label = "".join(letter if letter.isprintable() else "?" for letter in label)
    return label if len(label) <= LONGEST_NAME else label[: LONGEST_NAME - 1] + "…"


def value_words(spec: FieldSpec, value: Any) -> str:
    """As a legend names it: "RCA", "L = 8", "not systematic"."""
    name = spec.path.rpartition(".")[2]
    if isinstance(value, bool):
        return spec.title.lower() if value else f"not {spec.title.lower()}"
    if isinstance(value, str) and value in spec.shown.labels and value != "none":
        return spec.shown.labels[value].partition(":")[0]
    text = (
        write_number(value) if isinstance(value, float) else "default" if value is None else value
    )
    return f"{_SYMBOLS.get(name, name.replace('_', ' '))} = {text}"
