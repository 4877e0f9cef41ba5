"""The field reference, from the models. Run as a module, this prints it as Markdown."""

from functools import cache
from typing import Any, NamedTuple

from simcore.scenario.fields import FieldSpec, Kind, all_fields
from simcore.scenario.model import Scenario
from simcore.systems import all_systems

_KINDS = {
    Kind.FLAG: "true, false",
    Kind.INTEGER: "whole number",
    Kind.NUMBER: "number",
    Kind.TEXT: "text",
    Kind.INTEGERS: "list of whole numbers",
    Kind.NUMBERS: "list of numbers",
    Kind.INTEGER_LISTS: "list of lists of whole numbers",
    Kind.NUMBER_LISTS: "list of lists of numbers",
    Kind.TABLES: "list of tables",
}
_LIMITS = {
    "minimum": "from {}",
    "exclusiveMinimum": "above {}",
    "maximum": "up to {}",
    "exclusiveMaximum": "and below {}",
    "maxItems": "with up to {} entries",
    "maxLength": "of up to {} characters",
}


class Entry(NamedTuple):
    path: str
    values: str
    default: str
    meaning: str


def sections() -> dict[str, list[Entry]]:
    """The fields that all systems share, and then each system's own."""
    shared = {
        p: spec for p, spec in all_fields(Scenario).items() if p not in ("system", "sweep.axis")
    }
    names = Entry(
        "system", ", ".join(all_systems()), "required", all_fields(Scenario)["system"].help
    )
    found = {"Every system": [names, *(_entry(Scenario, spec) for spec in shared.values())]}
    for system in all_systems().values():
        specs = (spec for path, spec in all_fields(system.model).items() if _is_own(path, shared))
        found[system.name] = [_entry(system.model, spec) for spec in specs if spec.path != "system"]
    return found


def _is_own(path: str, shared: dict[str, FieldSpec]) -> bool:
    """The other fields of the baseline are those of the decoder."""
    return path not in shared and (path == "baseline.kind" or not path.startswith("baseline."))


def markdown() -> str:
    lines = ["# Scenario fields", "", "`make docs` writes this page from the scenario models."]
    for title, entries in sections().items():
        lines += [
            "",
            f"## {title}",
            "",
            "| field | values | default | meaning |",
            "| --- " * 4 + "|",
        ]
        lines += [f"| `{path}` | {' | '.join(rest)} |" for path, *rest in entries]
    return "\n".join(lines) + "\n"


def _entry(model: type[Scenario], spec: FieldSpec) -> Entry:
    helps = (f"`{c}`: {spec.shown.helps[c]}" for c in spec.choices if c in spec.shown.helps)
    condition = f"It applies only with {spec.only}." if str(spec.only or "") else ""
    return Entry(
        spec.path,
        _values(spec, _schema_at(model, spec.path)),
        _default(spec),
        " ".join(filter(None, [spec.help, *helps, condition])),
    )


@cache
def _schema(model: type[Scenario]) -> dict[str, Any]:
    return model.model_json_schema()


def _schema_at(model: type[Scenario], path: str) -> dict[str, Any]:
    """The very schema that the API publishes, so the two give the same ranges."""
    found = _schema(model)
    for name in path.split("."):
        if "$ref" in found:
            found = _schema(model)["$defs"][found["$ref"].rpartition("/")[2]]
        found = found["properties"][name]
    return found.get("anyOf", [found])[0]


def _limits(schema: dict[str, Any]) -> str:
    numbers = {key: f"{schema[key]:,}".removesuffix(".0") for key in _LIMITS if key in schema}
    limits = "".join(f" {_LIMITS[key].format(number)}" for key, number in numbers.items())
    each = _limits(schema["items"]) if "items" in schema else ""
    return f"{limits}, each{each}" if each else limits


def _values(spec: FieldSpec, schema: dict[str, Any]) -> str:
    if spec.kind is Kind.CHOICE:
        return ", ".join(map(str, spec.choices))
    if spec.shown.labels:
        return f"{', '.join(spec.shown.labels)}, or other text"
    words = "".join(f" or {word}" for word in spec.choices)
    unit = f" ({spec.shown.unit})" if spec.shown.unit else ""
    return _KINDS[spec.kind] + _limits(schema) + words + unit


def _default(spec: FieldSpec) -> str:
    if spec.required:
        return "required"
    if spec.default in (None, ""):
        return spec.shown.blank or "–"
    return f"{spec.default:,}" if spec.kind is Kind.INTEGER else str(spec.default).lower()


if __name__ == "__main__":
    print(markdown(), end="")
