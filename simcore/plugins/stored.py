"""Scenarios that this process cannot load, because it lacks a plug-in that they name.

Their counts are stored, so they must still open, compare and export. A stand-in holds the fields
as they were stored. Its system answers from the *nearest* scenario, which has built-in parts in
place of the missing ones. If a whole system is missing, it answers from a stored `Outline`.
"""

import re
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from functools import lru_cache, partial
from typing import Annotated, Any, TypedDict, cast

from pydantic import Field, PrivateAttr, ValidationError, create_model

from simcore.engine.pairing import PAIRED_KEYS
from simcore.interface import Axis, Code, Counter, Fact, Link, OnProgress, System, Tally
from simcore.registry import all_parts
from simcore.scenario.baseline import decoder_name, with_decoder
from simcore.scenario.choices import Chooses
from simcore.scenario.errors import Problem, ScenarioError
from simcore.scenario.fields import Shown, all_fields, flatten, marks, nest
from simcore.scenario.loading import parse_applicable, parse_scenario
from simcore.scenario.model import Scenario
from simcore.scenario.table import Table
from simcore.systems import all_systems, system_of

OWN_FUNCTION = "python"  # The `decoder.kind` in a result of `run(decoder=...)`.
_MOST_FIELDS = 200
_USUAL_AXES = {"ebn0_db": Axis("ebn0", "E_{b}/N_{0}", 0), "esn0_db": Axis("esn0", "E_{s}/N_{0}", 0)}


class Outline(TypedDict, total=False):
    """What pages need of a system that comes from a plug-in, kept in case that is removed."""

    axes: dict[str, Any]
    facts: dict[str, Any]
    fer_title: str


def outline_of(scenario: Scenario) -> Outline:
    system = system_of(scenario)
    if scenario.stand_in_system() or _is_built_in(system):
        return {}
    facts, axes = system.facts(scenario), system.axes(scenario)
    return {"axes": axes, "facts": facts, "fer_title": system.fer_title}


class StandIn(Scenario):
    _nearest: Scenario | None = PrivateAttr(None)
    _system: Any = PrivateAttr(None)
    _missing: Problem | None = PrivateAttr(None)

    def stand_in_system(self) -> Any:
        return self._system

    def why_not_started(self) -> Problem | None:
        return self._missing

    def why_no_design(self) -> Problem | None:
        return self._missing

    def baseline_scenario(self) -> Scenario | None:
        return None if self._missing else self._nearest

    def baseline_name(self) -> str:
        table = self.to_dict().get("baseline") or {}
        if table and self._nearest:
            with suppress(ScenarioError):  # The baseline may be what is missing.
                return decoder_name(with_decoder(self._nearest, table))
        return table.get("kind", "")

    def __getattr__(self, name: str) -> Any:
        try:
            return super().__getattr__(name)  # type: ignore[misc]
        except AttributeError:
            if name.startswith("_") or self._nearest is None:
                raise
        return getattr(self._nearest, name)


def stored_scenario(
    tables: Mapping[str, Any],
    tallies: Callable[[], Iterable[Mapping[str, Any]]] = tuple,
    outline: Outline | None = None,
) -> Scenario:
    """`parse_scenario`, or a stand-in that cannot be started. `tallies` gives its stored counts."""
    try:
        return parse_scenario(tables)
    except ScenarioError as refused:
        values = flatten(tables) if isinstance(tables, Mapping) else {}
        if not (foreign := _foreign_choices(values)):
            raise
        try:
            nearest = _nearest(values, foreign)
            scenario = stand_in(values, nearest)
        except (ValidationError, TypeError):
            raise refused from None
    base = system_of(nearest) if nearest else _Outlined(scenario, outline or {})
    counted = {key for tally in tallies() for key in tally}
    counters = partial(_counters, base.counters(nearest or scenario), counted)
    scenario._system = Proxy(base, nearest or scenario, counters=counters, link=_cannot)
    scenario._missing = _why_missing(*next(iter(foreign.items())))
    return scenario


def stand_in(values: Mapping[str, Any], nearest: Scenario | None) -> StandIn:
    """The caller gives it a `_system`."""
    shared = ("name", "system", "seed", "sweep", "stop")
    shape = tuple((p, _type_of(v)) for p, v in values.items() if p.partition(".")[0] not in shared)
    if len(shape) > _MOST_FIELDS:
        raise TypeError("No plug-in has this many fields.")
    scenario = _model(type(nearest) if nearest else Scenario, shape).model_validate(nest(values))
    scenario._nearest = nearest
    return scenario


class Proxy:
    """A system that puts each question to `base`, about the nearest scenario."""

    def __init__(self, base: System[Any], nearest: Scenario, **own: Callable[..., Any]) -> None:
        self._base, self._nearest = base, nearest
        vars(self).update(own)

    def __getattr__(self, name: str) -> Any:
        found = getattr(self._base, name)
        if name.startswith("_") or not callable(found) or isinstance(found, type):
            return found
        return lambda _, *arguments: found(self._nearest, *arguments)


def _foreign_choices(values: Mapping[str, Any]) -> dict[str, str]:
    """The fields that name something that is not built in, with those names."""
    if not isinstance(name := values.get("system"), str):
        return {}
    system = all_systems().get(name)
    if not (system and _is_built_in(system)):
        return {"system": name}
    specs, plugins = all_fields(system.model), {p.name for p in all_parts() if p.source}
    choosers = [p for p, s in specs.items() if marks(s.info, Chooses) or p == "baseline.kind"]
    named = {path: values[path] for path in choosers if isinstance(values.get(path), str)}
    return {p: name for p, name in named.items() if name in plugins or name not in specs[p].choices}


def _is_built_in(system: System[Any]) -> bool:
    return type(system).__module__.startswith("simcore.systems.")


def _nearest(values: Mapping[str, Any], foreign: Mapping[str, str]) -> Scenario | None:
    if "system" in foreign or "code.family" in foreign:
        return None
    specs = all_fields(all_systems()[values["system"]].model)
    tables = {path.removesuffix("kind") for path in foreign if path.endswith(".kind")}
    dropped = tuple({*foreign, *tables, "baseline."})
    with suppress(ScenarioError):
        return parse_applicable(
            {
                path: v
                for path, v in values.items()
                if path in specs and not path.startswith(dropped)
            }
        )
    return None


def _why_missing(path: str, name: str) -> Problem:
    if (path, name) == ("decoder.kind", OWN_FUNCTION):
        return Problem(path, "A Python function decoded these frames, and only its owner has it.")
    return Problem(path, f"The plug-in {name} is not installed here, or has other fields now.")


def _counters(known: Mapping[str, Any], counted: set[str], _: Scenario) -> dict[str, Any]:
    """Those that the stored tallies hold."""
    keys = {getattr(counter, "tally_key", "") or name: name for name, counter in known.items()}
    unshown = {*Tally.__annotations__, *PAIRED_KEYS, "work_words", "undetected_errors"} - {*keys}
    further = sorted(counted - unshown)
    names = (keys.get(key, key.removeprefix("same_")) for key in further)
    return {name: known.get(name) or name.replace("_", " ").capitalize() for name in names}


def _type_of(value: Any) -> Any:
    if not isinstance(value, list):
        if type(value) not in (bool, int, float, str):
            raise TypeError("No field has such a value.")
        return type(value)
    entries = {_type_of(entry) for entry in value}
    return cast(Any, list)[next((t for t in (list[float], list[int], float) if t in entries), int)]


@lru_cache(256)
def _model(like: type[Scenario], shape: tuple[tuple[str, Any], ...]) -> type[StandIn]:
    """Fields that `like` has too keep its titles."""
    known, tables = all_fields(like), cast(dict[str, dict[str, Any]], {"": {}})
    for path, kind in shape:
        table, _, name = path.rpartition(".")
        if not all(_is_free(word) for word in filter(None, (table, name))):
            raise TypeError("No field has such a name.")
        spec = known.get(path)
        shown = Shown(spec.shown.unit, labels=spec.shown.labels) if spec else Shown()
        field = Field(title=spec.info.title, description=spec.help) if spec else Field()
        tables.setdefault(table, {})[name] = Annotated[kind, shown], field
    top = tables.pop("")
    for name, fields in tables.items():
        model = create_model(name, __base__=Table, **fields)
        top[name] = model, Field(title=name.capitalize())
    return create_model("StandIn", __base__=StandIn, **top)


def _is_free(name: str) -> bool:
    return bool(re.fullmatch(r"(?!model_)[a-z][a-z0-9_]{0,60}", name)) and not hasattr(
        StandIn, name
    )


def _cannot(*_: object) -> Any:
    raise RuntimeError("This needs a plug-in that is not installed.")


class _Outlined(System[Scenario]):
    description, model, results_version = "", Scenario, 0

    def __init__(self, scenario: Scenario, outline: Outline) -> None:
        self.name = self.title = scenario.system
        self._outline, self.fer_title = outline, outline.get("fer_title", self.fer_title)

    def facts(self, scenario: Scenario) -> dict[str, Fact]:
        return {name: Fact(*fact) for name, fact in self._outline.get("facts", {}).items()}

    def axes(self, scenario: Scenario) -> dict[str, Axis]:
        """A run that was stored without an outline has only the axis that it swept."""
        name = scenario.sweep.axis
        own = _USUAL_AXES.get(name, Axis(f"{self.name} {name}", name.removesuffix("_db"), 0))
        return {name: own} | {n: Axis(*axis) for n, axis in self._outline.get("axes", {}).items()}

    def counters(self, scenario: Scenario) -> dict[str, Counter]:
        return {}

    def frame_seconds(self, scenario: Scenario) -> float:
        return 1.0

    def code_key(self, scenario: Scenario, x: float) -> str:
        return "any"

    def build(self, scenario: Scenario, x: float, progress: OnProgress) -> Code:
        return _cannot()

    def describe(self, scenario: Scenario, code: Code, x: float, progress: OnProgress) -> Any:
        return _cannot()

    def link(self, scenario: Scenario, code: Code, x: float) -> Link:
        return _cannot()
