"""What a model says about its fields, in the form that validation, forms and docs all read."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from enum import Enum, auto
from functools import cache
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, NamedTuple, TypeVar, Union, get_args, get_origin

from pydantic import BaseModel
from pydantic.fields import FieldInfo

M = TypeVar("M")


@dataclass(frozen=True, eq=False)
class Shown:
    """How a field is presented, beyond pydantic's title and description."""

    unit: str = ""
    blank: str = ""  # What leaving the field out means, where no plain default says it.
    labels: Mapping[str, str] = field(default_factory=dict)  # Of choices, or of suggested texts.
    helps: Mapping[str, str] = field(default_factory=dict)  # Sentences on each choice.
    advanced: bool = False
    file_only: bool = False


@dataclass(frozen=True, eq=False)
class Only:
    """A field applies only while another has one of some values.

    Otherwise it is hidden in the form, refused in a file and left out of the filled-in scenario.
    A field may have several such marks, and then all must hold.
    """

    path: str
    values: tuple[object, ...]
    required: bool = False

    def holds(self, values: Mapping[str, Any]) -> bool:
        return values.get(self.path) in self.values

    def unmet(self, values: Mapping[str, Any]) -> "Only":
        """As much of it as explains why it does not hold."""
        return self

    def can_hold(self, specs: Mapping[str, "FieldSpec"]) -> bool:
        """False if a model with these fields offers none of the values that it asks for."""
        if not self.values:
            return True
        spec = specs.get(self.path)
        return spec is not None and (
            spec.kind is not Kind.CHOICE or any(value in spec.choices for value in self.values)
        )

    def __str__(self) -> str:
        return f"{self.path} = {_alternatives(self.values)}"


def _alternatives(values: Sequence[object]) -> str:
    """Such as "a, b or c"."""
    *others, last = map(str, values)
    return f"{', '.join(others)} or {last}" if others else last


class AllOf(Only):
    def __init__(self, *conditions: Only, required: bool = False) -> None:
        super().__init__("", (), required or any(condition.required for condition in conditions))
        self._conditions: list[Only] = []
        for condition in conditions:
            self._conditions += condition._conditions if type(condition) is AllOf else [condition]

    def holds(self, values: Mapping[str, Any]) -> bool:
        return all(condition.holds(values) for condition in self._conditions)

    def unmet(self, values: Mapping[str, Any]) -> Only:
        failing = [c.unmet(values) for c in self._conditions if not c.holds(values)]
        return AllOf(*failing) if failing else self

    def can_hold(self, specs: Mapping[str, "FieldSpec"]) -> bool:
        return all(condition.can_hold(specs) for condition in self._conditions)

    def __str__(self) -> str:
        needed = (c for c in self._conditions if not any(_narrows(o, c) for o in self._conditions))
        return ", and ".join(filter(None, dict.fromkeys(map(str, needed))))


def _narrows(one: Only, other: Only) -> bool:
    """Whether the first leaves the same field fewer values, so that the other goes unsaid."""
    alike = type(one) is type(other) is Only and one.path == other.path
    return alike and set(one.values) < set(other.values)


class Implied(AllOf):
    """Conditions that go without saying beside another one, unless they are what is unmet."""

    def __str__(self) -> str:
        return ""


class AnyOf(Only):
    def __init__(self, *conditions: Only) -> None:
        super().__init__("", ())
        self._conditions = conditions

    def holds(self, values: Mapping[str, Any]) -> bool:
        return any(condition.holds(values) for condition in self._conditions)

    def can_hold(self, specs: Mapping[str, "FieldSpec"]) -> bool:
        return any(condition.can_hold(specs) for condition in self._conditions)

    def __str__(self) -> str:
        return ", or ".join(map(str, self._conditions))


class OnlyWithout(Only):
    def holds(self, values: Mapping[str, Any]) -> bool:
        return not super().holds(values)

    def can_hold(self, specs: Mapping[str, "FieldSpec"]) -> bool:
        return True

    def __str__(self) -> str:
        return f"any {self.path} other than {_alternatives(self.values)}"


class When(Only):
    """A condition that no list of values can state. In a form, numbers are still text."""

    def __init__(self, test: Callable[[Mapping[str, Any]], bool], wording: str) -> None:
        super().__init__("", ())
        self._test, self._wording = test, wording

    def holds(self, values: Mapping[str, Any]) -> bool:
        return self._test(values)

    def __str__(self) -> str:
        return self._wording


class Harmless(NamedTuple):
    """A value that says what happens anyway, so it is accepted even where its field is not."""

    value: object


class Reads(NamedTuple):
    """Reads other spellings of a field's text. It returns any text that it does not know."""

    read: Callable[[str], Any]


class Kind(Enum):
    CHOICE = auto()
    FLAG = auto()
    INTEGER = auto()
    NUMBER = auto()
    TEXT = auto()
    INTEGERS = auto()
    NUMBERS = auto()
    INTEGER_LISTS = auto()
    NUMBER_LISTS = auto()
    TABLE = auto()
    TABLES = auto()


_SCALARS = {bool: Kind.FLAG, int: Kind.INTEGER, float: Kind.NUMBER, str: Kind.TEXT}
_LISTS = {
    int: Kind.INTEGERS,
    float: Kind.NUMBERS,
    list[int]: Kind.INTEGER_LISTS,
    list[float]: Kind.NUMBER_LISTS,
}
PLAIN_TYPES: dict[Any, Kind] = _SCALARS | {list[int]: Kind.INTEGERS, list[float]: Kind.NUMBERS}


@dataclass(frozen=True)
class FieldSpec:
    path: str
    info: FieldInfo
    kind: Kind
    choices: tuple[Any, ...]  # Of a number, the words that it takes as well.
    model: type[BaseModel] | None  # Of a table, or of each table in a list.
    shown: Shown
    only: Only | None

    @property
    def title(self) -> str:
        return self.info.title or self.path.rpartition(".")[2].replace("_", " ").capitalize()

    @property
    def help(self) -> str:
        return self.info.description or ""

    @property
    def harmless(self) -> object:
        return next((mark.value for mark in marks(self.info, Harmless)), None)

    @property
    def default(self) -> Any:
        """The default if it is a plain value, else None."""
        return None if self.info.is_required() or self.info.default_factory else self.info.default

    @property
    def required(self) -> bool:
        return self.only.required if self.only else self.info.is_required()

    def applies(self, values: Mapping[str, Any]) -> bool:
        return self.only is None or self.only.holds(values)


def marks(info: FieldInfo, kind: type[M]) -> list[M]:
    """Those of one kind among a field's annotations."""
    return [mark for mark in info.metadata if isinstance(mark, kind)]


@cache
def table_fields(model: type[BaseModel], prefix: str = "") -> dict[str, FieldSpec]:
    """The fields of one table, by name."""
    return {name: _spec(prefix + name, info) for name, info in model.model_fields.items()}


@cache
def all_fields(model: type[BaseModel], prefix: str = "") -> dict[str, FieldSpec]:
    """The fields that hold values, through every nested table, by dotted path."""
    found = {}
    for spec in table_fields(model, prefix).values():
        if spec.kind is Kind.TABLE:
            found.update(all_fields(spec.model, f"{spec.path}."))
        else:
            found[spec.path] = spec
    return found


def flatten(tables: Mapping[str, Any], prefix: str = "") -> dict[str, Any]:
    flat = {}
    for name, value in tables.items():
        if isinstance(value, Mapping):
            flat.update(flatten(value, f"{prefix}{name}."))
        else:
            flat[prefix + name] = value
    return flat


def nest(flat: Mapping[str, Any]) -> dict[str, Any]:
    tables: dict[str, Any] = {}
    for path, value in flat.items():
        *parents, name = path.split(".")
        table = tables
        for parent in parents:
            table = table.setdefault(parent, {})
        table[name] = value
    return tables


def _spec(path: str, info: FieldInfo) -> FieldSpec:
    hint, choices, model = _bare(info.annotation), _words(info.annotation), None
    if get_origin(hint) is Literal:
        kind, choices = Kind.CHOICE, get_args(hint)
    elif get_origin(hint) is list:
        entry = _bare(get_args(hint)[0])
        kind, model = (_LISTS[entry], None) if entry in _LISTS else (Kind.TABLES, entry)
    else:
        kind, model = (_SCALARS[hint], None) if hint in _SCALARS else (Kind.TABLE, hint)
    shown, conditions = next(iter(marks(info, Shown)), Shown()), marks(info, Only)
    only = AllOf(*conditions)
    return FieldSpec(path, info, kind, choices, model, shown, only if conditions else None)


def _words(hint: Any) -> tuple[Any, ...]:
    literals = (part for part in get_args(hint) if get_origin(part) is Literal)
    return get_args(next(literals, None))


def _bare(hint: Any) -> Any:
    """A type without `| None` and `Annotated`."""
    if get_origin(hint) in (Union, UnionType, Annotated):
        return _bare(next(part for part in get_args(hint) if part is not NoneType))
    return hint
