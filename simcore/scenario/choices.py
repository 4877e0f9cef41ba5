"""Fields that choose a part. Each brings the fields of the parts on offer into its table."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Annotated, Any, Literal, TypeVar, cast

from pydantic import BeforeValidator, Field, TypeAdapter, ValidationError, create_model
from pydantic.fields import FieldInfo

from simcore.plugins.loading import leave_out
from simcore.registry import Part, parts_of
from simcore.scenario.errors import Problem
from simcore.scenario.fields import (
    PLAIN_TYPES,
    AllOf,
    AnyOf,
    FieldSpec,
    Implied,
    Kind,
    Only,
    Shown,
    When,
    marks,
    table_fields,
)
from simcore.scenario.messages import problems_in
from simcore.scenario.table import Table

T = TypeVar("T", bound=Table)
Values = Mapping[str, Any]  # By dotted path.


@dataclass(frozen=True, eq=False)
class Chooses:
    """Marks a field that names a part. In a part's own class, the field holds that part."""

    kind: type[Part]
    why_not: Callable[[Any], str] = lambda part: ""  # A sentence, if the part cannot work here.
    local: Sequence[type[Part]] = ()  # These are on offer here alone, and come first.
    automatic: Callable[[Values], str] | None = None  # Names the part while the field is empty.

    @cached_property
    def known(self) -> dict[str, type[Part]]:
        local = {part.name: part for part in self.local}
        return local | parts_of(self.kind) | local

    @cached_property
    def offered(self) -> dict[str, type[Part]]:
        return {name: part for name, part in self.known.items() if not self.why_not(part)}

    def refuse_unfit(self, given: Any) -> Any:
        if isinstance(given, str) and given in self.known and given not in self.offered:
            raise ValueError(f"{self.why_not(self.known[given])} Use {' or '.join(self.offered)}.")
        return given


class EachItsOwn:
    """Marks a field to which parts give different limits, so that only the chosen one can judge."""


@dataclass(frozen=True, eq=False)
class Offer:
    """A part is chosen while the field at `path` has the value `name`, and `conditions` hold."""

    part: type[Part]
    path: str
    name: str
    conditions: tuple[Only, ...] = ()
    chooses: Chooses | None = None
    of_field: tuple[Only, ...] = ()  # The further conditions of one of the part's fields.

    @cached_property
    def only(self) -> Only:
        return _while_any_of([self], required=False)


def with_parts(path: str, implied: Sequence[Offer] = ()) -> Callable[[type[T]], type[T]]:
    """A class decorator for the table at `path`, which adds the fields of the parts on offer.

    A field that the table declares itself replaces a part's, and keeps that part's conditions.

    Args:
        implied: parts that another table's field chooses.
    """

    def extend(table: type[T]) -> type[T]:
        gathered = _Gathered(path, table)
        for offer in implied:
            gathered.add(offer)
        gathered.add_plugins()
        names = (name for name in gathered.owners if gathered.concerns_parts(name))
        fields: dict[str, Any] = {name: gathered.definition(name) for name in names}
        # Pydantic orders fields by their first base, so this puts a part's after its chooser.
        untyped: dict[str, Any] = dict.fromkeys(gathered.owners, Any)
        order = create_model("Order", __base__=Table, **untyped)
        bases, module = (table, order), table.__module__
        extended = cast(
            type[T], create_model(table.__name__, __base__=bases, __module__=module, **fields)
        )
        extended.offers = tuple(gathered.offers)
        return extended

    return extend


def labels_of(parts: Mapping[str, type[Part]], shown: Shown | None = None) -> Shown:
    labels = {name: part.label for name, part in parts.items()}
    return replace(shown or Shown(), labels=labels, helps={n: p.help for n, p in parts.items()})


def chosen(table: Table, name: str) -> Any:
    """The part that a table's field chooses, with the values of its fields."""
    chooses = marks(type(table).model_fields[name], Chooses)[0]
    return filled(chooses.offered[getattr(table, name)], table)


def filled(part: type[T], table: Table) -> T:
    """The table has checked these values already."""
    values = {
        name: chosen(table, name) if marks(info, Chooses) else getattr(table, name)
        for name, info in part.model_fields.items()
    }
    return cast(T, part.model_construct(**{name: v for name, v in values.items() if v is not None}))


class _Gathered:
    """The fields of one table and of its parts, in order, each with the parts that have it."""

    def __init__(self, path: str, table: type[Table]) -> None:
        self.path, self.declared = path, table.model_fields
        self.owners: dict[str, list[Offer]] = {}
        self.offers: list[Offer] = []
        self._plugins: list[Offer] = []
        self._left_out: set[type[Part]] = set()
        for name, info in self.declared.items():
            if name not in self.owners:
                self.owners[name] = []
                self._add_choices(name, info, ())

    def add(self, offer: Offer) -> None:
        self.offers.append(offer)
        for name, info in offer.part.model_fields.items():
            self.owners.setdefault(name, []).append(offer)
            self._add_choices(name, self.declared.get(name, info), (offer.only,))

    def _add_choices(self, name: str, info: FieldInfo, outer: tuple[Only, ...]) -> None:
        conditions = (*marks(info, Only), *outer)
        for chooses in marks(info, Chooses):
            for part in chooses.offered.values():
                offer = Offer(part, f"{self.path}.{name}", part.name, conditions, chooses)
                self._plugins.append(offer) if part.source else self.add(offer)

    def add_plugins(self) -> None:
        """They come last, so that none can take a field's name from what is built in."""
        for offer in self._plugins:
            if clash := next(filter(partial(self._clashes, offer), offer.part.model_fields), None):
                self._left_out.add(offer.part)
                leave_out(offer.name, f"{self.path}.{clash} means something else. Rename yours.")
            else:
                self.add(offer)

    def _clashes(self, offer: Offer, name: str) -> bool:
        """Parts can share a field if only one is chosen at a time, and its type is alike."""
        kind = table_fields(offer.part)[name].kind
        return name in self.declared or any(
            table_fields(other.part)[name].kind is not kind
            or (self.path == "code" and other.path != offer.path)
            for other in self.owners.get(name, ())
        )

    def concerns_parts(self, name: str) -> bool:
        return bool(self.owners[name]) or len(marks(self.declared[name], Chooses)) > 0

    def definition(self, name: str) -> tuple[Any, Any]:
        owners = self.owners[name]
        info = self.declared.get(name) or _merged(name, owners)
        hint: Any = info.annotation
        default, shown = info.default, next(iter(marks(info, Shown)), Shown())
        others = [mark for mark in info.metadata if not isinstance(mark, Shown)]
        required = False
        if choosing := marks(info, Chooses):
            parts = {n: p for n, p in choosing[0].offered.items() if p not in self._left_out}
            hint, shown = Literal[tuple(parts)], labels_of(parts, shown)
            others.append(BeforeValidator(choosing[0].refuse_unfit))
        elif owners:
            required = all(offer.part.model_fields[name].is_required() for offer in owners)
        if required or default is None:
            hint, default = hint | None, None
        if marks(info, EachItsOwn):
            owners = [_with_conditions_of(name, offer) for offer in owners]
        if owners:
            others.insert(0, _while_any_of(owners, required=required))
        field = Field(default, title=info.title, description=info.description)
        return Annotated[hint, shown, *others], field


def _merged(name: str, owners: list[Offer]) -> FieldInfo:
    """One field for all the parts that have it. It is automatic if their defaults differ."""
    infos = {offer.part.name: offer.part.model_fields[name] for offer in owners}
    first, *others = infos.values()
    hint, limits, title = first.annotation, first.metadata, first.title
    default, shown = first.default, next(iter(marks(first, Shown)), Shown())
    if any(_declaration(other) != _declaration(first) for other in others):
        hint, limits = (
            _loosest([table_fields(offer.part)[name] for offer in owners]),
            [EachItsOwn()],
        )
        if any(offer.part.source for offer in owners):  # A plug-in's field may mean something else.
            title, shown = None, replace(shown, unit="")
    if any(info.default != default for info in infos.values()):
        given = {part: info.default for part, info in infos.items() if not info.is_required()}
        blank = ", ".join(f"{default} for {part}" for part, default in given.items())
        default, shown = None, replace(shown, blank=blank)
    help_text = " ".join(dict.fromkeys(info.description or "" for info in infos.values())).strip()
    field = Field(default, title=title, description=help_text)
    annotation: Any = Annotated[hint, shown, *limits]
    return FieldInfo.from_annotated_attribute(annotation, field)


def _declaration(info: FieldInfo) -> object:
    limits = [mark for mark in info.metadata if not isinstance(mark, Shown)]
    return info.annotation, info.is_required(), limits


def _loosest(specs: list[FieldSpec]) -> Any:
    if specs[0].kind is Kind.CHOICE:
        return Literal[tuple(dict.fromkeys(choice for spec in specs for choice in spec.choices))]
    return next(hint for hint, kind in PLAIN_TYPES.items() if kind is specs[0].kind)


def _with_conditions_of(name: str, offer: Offer) -> Offer:
    return replace(offer, of_field=tuple(marks(offer.part.model_fields[name], Only)))


def own_limit_problems(path: str, table: Table, part: type[Part]) -> Iterator[Problem]:
    """With the fields of a chosen part that the table could not check for it."""
    for name, info in part.model_fields.items():
        if not marks(type(table).model_fields[name], EachItsOwn):
            continue
        if (value := getattr(table, name)) is None and info.is_required():
            yield Problem(f"{path}.{name}", f"This field is required with {part.name}.")
        elif value is not None:
            hint: Any = Annotated[info.annotation, None, *info.metadata]
            try:
                TypeAdapter(hint).validate_python(value)
            except ValidationError as error:
                yield from (Problem(f"{path}.{name}", text) for _, text in problems_in(error))


def _while_any_of(offers: Sequence[Offer], *, required: bool) -> Only:
    groups: dict[object, list[Offer]] = {}
    for offer in offers:
        groups.setdefault((offer.path, offer.conditions, offer.of_field), []).append(offer)
    each = [_while_one_is_chosen(group) for group in groups.values()]
    return AllOf(each[0] if len(each) == 1 else AnyOf(*each), required=required)


def _while_one_is_chosen(offers: list[Offer]) -> Only:
    """To name a part is to say that it can be chosen, so the conditions for that go unsaid."""
    naming, first = _naming(offers), offers[0]
    choosable = Implied(*first.conditions) if naming else AllOf(*first.conditions)
    return AllOf(*naming, choosable, *first.of_field)


def _naming(offers: list[Offer]) -> list[Only]:
    """That one field names one of these. There is no such condition if it has no other choice."""
    only, chooses = Only(offers[0].path, tuple(offer.name for offer in offers)), offers[0].chooses
    if chooses is None:
        return [only]
    if len(offers) == len(chooses.offered):
        return []
    if not (automatic := chooses.automatic):
        return [only]
    return [When(lambda v: (v.get(only.path) or automatic(v)) in only.values, str(only))]
