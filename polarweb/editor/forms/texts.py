"""A scenario's values as the texts of the form's inputs, and back."""

import json
from collections.abc import Mapping
from typing import Any

from simcore.atlas.presets import all_presets
from simcore.interface import System
from simcore.scenario.errors import echo, refusal
from simcore.scenario.fields import FieldSpec, Kind, all_fields
from simcore.scenario.files import LARGEST_FILE
from simcore.scenario.model import Scenario
from simcore.scenario.numbers import write_list, write_number
from simcore.scenario.toml_limits import TooManyKeysError, check_keys, parse_toml

Texts = dict[str, Any]  # What each input shows, by dotted path.
TARGET, _USUAL_TARGET = "stop.target_fer", "1e-3"


def texts_of(scenario: Scenario) -> Texts:
    return texts_from(type(scenario), scenario.typed())


def texts_from(model: type[Scenario], values: Mapping[str, Any]) -> Texts:
    """A value may be text already."""
    specs = form_specs(model)
    return {path: text_of(spec, values.get(path, spec.default)) for path, spec in specs.items()}


def starting_texts(system: System[Any]) -> Texts:
    """The plainest curve of the system's first preset, with a target in place of its points."""
    defaults = texts_from(system.model, {TARGET: _USUAL_TARGET})
    curves = next((p.curves for p in all_presets().values() if p.system == system.name), ())
    kept = [
        path for path in defaults if not path.startswith("stop.") and not _is_derived(system, path)
    ]
    examples = [defaults | {path: texts[path] for path in kept} for texts in map(texts_of, curves)]
    return max(examples, key=lambda texts: len(texts.items() & defaults.items()), default=defaults)


def switched_texts(texts: Texts, former: System[Any], system: System[Any]) -> Texts:
    """Another system's starting point, with whatever the user had changed that it also has."""
    before, after = starting_texts(former), starting_texts(system)
    typed = {path: text for path, text in texts.items() if text != (before[path] or "")}
    return after | {
        path: typed[path]
        for path, spec in form_specs(system.model).items()
        if path in typed and (spec.kind is not Kind.CHOICE or typed[path] in spec.choices)
    }


def _is_derived(system: System[Any], path: str) -> bool:
    return bool(all_fields(system.model)[path].shown.blank)


def form_specs(model: type[Scenario]) -> dict[str, FieldSpec]:
    return {path: spec for path, spec in all_fields(model).items() if _is_asked(spec)}


def _is_asked(spec: FieldSpec) -> bool:
    settled = spec.choices == (spec.default,)  # Until a plug-in brings a second choice.
    return spec.path != "system" and not spec.shown.file_only and not settled


def text_of(spec: FieldSpec, value: Any) -> Any:
    # A browser suggests only what matches the text so far, so a default would hide the rest.
    if value is None or (spec.kind is Kind.TEXT and value == spec.default):
        return ""
    if isinstance(value, str):
        return value
    if spec.kind in (Kind.INTEGER, Kind.NUMBER):
        return write_number(value)
    if spec.kind in (Kind.INTEGERS, Kind.NUMBERS):
        return write_list(value)
    if spec.kind in (Kind.INTEGER_LISTS, Kind.NUMBER_LISTS):
        return "\n".join(f"[{write_list(row)}]" for row in value)
    if spec.kind is Kind.TABLES:
        rows = ((f"{name} = {json.dumps(v)}" for name, v in row.items()) for row in value)
        return "\n".join(map(", ".join, rows))
    return value


def value_of(spec: FieldSpec, text: Any) -> Any:
    if spec.kind is not Kind.TABLES:
        return text
    if len(text) > LARGEST_FILE:
        raise refusal(spec.path, f"This is longer than the limit of {LARGEST_FILE >> 20} MiB.")
    tables, lines = [], text.splitlines()
    try:
        check_keys("\n".join(lines))
    except TooManyKeysError as error:
        raise refusal(spec.path, str(error)) from None
    for line in filter(str.strip, lines):
        try:
            tables.append(parse_toml(f"table = {{{line}}}")["table"])
        except (ValueError, RecursionError):
            message = f"{echo(line)} is not of the form name = value, name = value."
            raise refusal(spec.path, message) from None
    return tables
