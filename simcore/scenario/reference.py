"""The field reference, from the models. Run as a module, this prints it as Markdown."""

from collections import defaultdict
from collections.abc import Iterator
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
# These come with a shared decoder, but the system's `problems` refuse any value for them.
_ALWAYS_REFUSED = {
    "spatial-modulation": ("decoder.crc_tries",),
    "multilevel-stbc": ("decoder.llr_bits", "decoder.llr_step", "decoder.internal_bits"),
}
_INTRODUCTION = """\
# Scenario fields

A [scenario](scenarios.md) has the fields under [Every system](#every-system), and those of the
system that it names: {systems}.

`code.n` stands for the field `n` in the table `[code]`. A field with a condition under *only with*
can be given, or is required, only while that condition holds. A field that the condition names may
have a condition of its own.

`make docs` writes this page from the scenario models.
"""


class Entry(NamedTuple):
    path: str
    values: str
    default: str
    condition: str
    help: str
    choice_helps: tuple[str, ...]

    @property
    def meaning(self) -> str:
        """All its text as one paragraph, as the site's help shows it."""
        condition = f"It applies only with {self.condition}." if self.condition else ""
        return " ".join(filter(None, [self.help, *self.choice_helps, condition]))


def sections() -> dict[str, list[Entry]]:
    """The fields that all systems share, and then those that can apply in each system."""
    common = all_fields(Scenario)
    shared = {path: spec for path, spec in common.items() if path not in ("system", "sweep.axis")}
    names = Entry("system", ", ".join(all_systems()), "required", "", common["system"].help, ())
    found = {"Every system": [names, *(_entry(Scenario, spec) for spec in shared.values())]}
    for system in all_systems().values():
        specs = all_fields(system.model)
        left_out = {"system", *shared, *_ALWAYS_REFUSED.get(system.name, ())}
        found[system.name] = [
            _entry(system.model, spec)
            for path, spec in specs.items()
            if path not in left_out and _is_listed(spec, specs)
        ]
    return found


def _is_listed(spec: FieldSpec, specs: dict[str, FieldSpec]) -> bool:
    if spec.path.startswith("baseline."):
        return spec.path == "baseline.kind"  # Its other fields are those of the decoder.
    return spec.only is None or spec.only.can_hold(specs)


def markdown() -> str:
    """What several systems have in common stands once, under the first of them."""
    blocks = [_INTRODUCTION.format(systems=", ".join(map(_link, all_systems())))]
    earlier: dict[str, dict[str, Entry]] = defaultdict(dict)  # By path, and then by system.
    for title, entries in sections().items():
        blocks += [f"## {title}\n", *_section(entries, earlier)]
        for entry in entries:
            earlier[entry.path][title] = entry
    return "\n".join(blocks)


def _section(entries: list[Entry], earlier: dict[str, dict[str, Entry]]) -> Iterator[str]:
    rows = ["field | values | default | only with | meaning", " | ".join(["---"] * 5)]
    repeated = defaultdict(list)
    for entry in entries:
        namesakes = earlier[entry.path]
        if system := next((name for name, other in namesakes.items() if other == entry), None):
            repeated[system].append(f"`{entry.path}`")
        else:
            cells = entry.values, entry.default, entry.condition, _new_text(entry, namesakes)
            rows.append(" | ".join([f"`{entry.path}`", *cells]))
    yield "".join(f"| {row} |\n" for row in rows)
    for system, paths in repeated.items():
        yield f"This system also has these fields of {_link(system)}: {', '.join(paths)}.\n"


def _new_text(entry: Entry, namesakes: dict[str, Entry]) -> str:
    """Its help, with a link in place of whatever an earlier system has said."""
    for system, other in namesakes.items():
        new = [text for text in entry.choice_helps if text not in other.choice_helps]
        if not new and entry.help == other.help:
            return f"It means the same as in {_link(system)}."
        if len(entry.choice_helps) - len(new) > 1:  # A link is no shorter than one choice's help.
            rest = f"{_link(system)} describes the {'other ' * bool(new)}choices."
            return "<br>".join([entry.help, *new, rest])
    return "<br>".join([entry.help, *entry.choice_helps])


def _link(system: str) -> str:
    return f"[`{system}`](#{system})"


def _entry(model: type[Scenario], spec: FieldSpec) -> Entry:
    return Entry(
        spec.path,
        _values(spec, _schema_at(model, spec.path)),
        _default(spec),
        str(spec.only or ""),
        spec.help,
        tuple(f"`{c}`: {spec.shown.helps[c]}" for c in spec.choices if c in spec.shown.helps),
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
