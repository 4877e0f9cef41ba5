"""The base of every table in a scenario: strict about names, lenient about spelling."""

import re
from difflib import get_close_matches
from itertools import islice
from typing import Annotated, Any, ClassVar, Self

from pydantic import (
    AfterValidator,
    BaseModel,
    ConfigDict,
    ValidationInfo,
    field_validator,
    model_validator,
)

from simcore.scenario.errors import MAX_PROBLEMS, Problem, ScenarioError, echo, refusal
from simcore.scenario.fields import Kind, Reads, marks, table_fields
from simcore.scenario.numbers import read_list, read_number

_LIMIT_NAMES = {
    "ge": "minimum",
    "gt": "exclusiveMinimum",
    "le": "maximum",
    "lt": "exclusiveMaximum",
}


def why_not_power_of_two(value: int) -> str:
    if not value & (value - 1):
        return ""
    below = 1 << value.bit_length() - 1
    return f"{value} is not a power of two. The nearest are {below} and {2 * below}."


def _check_power_of_two(value: int) -> int:
    # The field's limits judge the rest.
    if 0 < value < 1 << 32 and (fault := why_not_power_of_two(value)):
        raise ValueError(fault)
    return value


PowerOfTwo = Annotated[int, AfterValidator(_check_power_of_two)]


def fold_names(table: dict[Any, Any]) -> dict[str, Any]:
    """The table with its names in lower case."""
    folded: dict[str, Any] = {}
    for name, value in table.items():
        key = str(name).strip().lower()
        if key in folded:
            raise refusal(_printable(key), "This field is given twice. Keep one.")
        folded[key] = value
    return folded


def _name_limits(schema: Any) -> None:
    """Pydantic writes a limit that follows a validator as `ge`, which JSON Schema does not know."""
    for pydantic_name, standard in _LIMIT_NAMES.items():
        if pydantic_name in schema:
            schema[standard] = schema.pop(pydantic_name)
    inner = [*schema.get("properties", {}).values(), *schema.get("anyOf", []), schema.get("items")]
    for part in filter(None, inner):
        _name_limits(part)


class Table(BaseModel):
    model_config = ConfigDict(
        extra="forbid",
        frozen=True,
        validate_default=True,
        allow_inf_nan=False,
        json_schema_extra=_name_limits,
    )

    offers: ClassVar[tuple[Any, ...]] = ()  # Each `Offer` of a part that `with_parts` added.

    def replaced(self, path: str, value: Any, *, given: bool) -> Self:
        """An unchecked copy with a value at a dotted path, which counts as `given` or as empty."""
        name, _, rest = path.partition(".")
        inner = getattr(self, name).replaced(rest, value, given=given) if rest else value
        copy = self.model_copy(update={name: inner})
        if not (given or rest):
            copy.model_fields_set.discard(name)
        return copy

    @model_validator(mode="before")
    @classmethod
    def _read_names(cls, given: Any) -> Any:
        if not isinstance(given, dict):
            return given
        table, specs = fold_names(given), table_fields(cls)
        unknown = (name for name in table if name not in specs)
        if problems := [cls._unknown(name) for name in islice(unknown, MAX_PROBLEMS)]:
            raise ScenarioError(problems)
        # A missing table reads as an empty one, so that errors name the fields that it needs.
        empty: dict[str, Any] = {
            name: {} for name, spec in specs.items() if spec.kind is Kind.TABLE
        }
        return empty | {name: value for name, value in table.items() if value is not None}

    @classmethod
    def _unknown(cls, name: str) -> Problem:
        name = _printable(name)
        near = get_close_matches(name, cls.model_fields, n=1)
        hint = f"Did you mean {near[0]}?" if near else f"Known here: {', '.join(cls.model_fields)}."
        return Problem(name, f"Unknown field. {hint}")

    @field_validator("*", mode="before")
    @classmethod
    def _read_value(cls, value: Any, info: ValidationInfo) -> Any:
        if value is None:  # Most of a table's fields are those of parts that are not chosen.
            return None
        spec = table_fields(cls)[str(info.field_name)]
        for reader in marks(spec.info, Reads) if isinstance(value, str) else ():
            value = reader.read(value) if isinstance(value, str) else value
        kind, word = spec.kind, value.strip().lower() if isinstance(value, str) else None
        if word is not None and (kind is Kind.CHOICE or word in spec.choices):
            return word
        if kind in (Kind.INTEGER, Kind.NUMBER):
            return _number(value, whole=kind is Kind.INTEGER)
        if kind in (Kind.INTEGERS, Kind.NUMBERS):
            return _numbers(value, whole=kind is Kind.INTEGERS)
        if kind in (Kind.INTEGER_LISTS, Kind.NUMBER_LISTS):
            return _lists(value, whole=kind is Kind.INTEGER_LISTS)
        return value


def _number(value: Any, *, whole: bool) -> Any:
    if isinstance(value, bool):
        raise ValueError(f"{echo(value)} is not a number.")
    return read_number(value, whole=whole) if isinstance(value, str) else value


def _numbers(value: Any, *, whole: bool) -> Any:
    if isinstance(value, str):
        return read_list(value, whole=whole)
    if hasattr(value, "tolist"):  # A NumPy array, from a notebook.
        value = value.tolist()
    if isinstance(value, list | tuple | range):
        return [_number(entry, whole=whole) for entry in value]
    return value


def _lists(value: Any, *, whole: bool) -> Any:
    """Text has a list on each line, or each in its own brackets."""
    if isinstance(value, str):
        value = list(filter(str.strip, re.sub(r"\]\s*,?\s*\[", "]\n[", value).splitlines()))
    return (
        [_numbers(row, whole=whole) for row in value] if isinstance(value, list | tuple) else value
    )


def _printable(name: str) -> str:
    return name if name.isprintable() and 0 < len(name) <= 40 else echo(name)
