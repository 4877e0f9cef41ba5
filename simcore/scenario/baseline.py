"""The table `baseline`: a second `decoder`, which sees the same frames as the first."""

import re
from collections.abc import Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, Annotated, Any, Literal, TypeVar

from pydantic import Field, ValidationError, create_model

from simcore.scenario.choices import filled
from simcore.scenario.errors import Problem, ScenarioError, refusal
from simcore.scenario.fields import FieldSpec, Only, Shown, marks, table_fields
from simcore.scenario.messages import problems_in
from simcore.scenario.table import Table

if TYPE_CHECKING:
    from simcore.scenario.model import Scenario

S = TypeVar("S", bound="Scenario")

_OF_THE_FIRST = ("name", "baseline", "diagnose")
_KIND_HELP = (
    "A second decoder gets the very same frames, so that a small gain shows with far fewer of "
    "them. Both curves are drawn. The baseline takes the same fields as the decoder."
)


class _Baseline(Table):
    pass


class _OfBaseline(Only):
    """A condition on the decoder's fields, put to the baseline's."""

    def __init__(self, inner: Only | None) -> None:
        super().__init__("", ())
        self._inner = inner

    def holds(self, values: Mapping[str, Any]) -> bool:
        if not values.get("baseline.kind"):
            return False
        others = {path: v for path, v in values.items() if not path.startswith("decoder.")}
        swapped = {path.replace("baseline.", "decoder."): v for path, v in others.items()}
        return self._inner is None or self._inner.holds(swapped)

    def __str__(self) -> str:
        return str(self._inner or "").replace("decoder.", "baseline.") or "a baseline.kind"


def baseline_field(decoder: type[Table]) -> Any:
    """The type of that table, with its default, for a system whose decoder's table is this one."""
    specs = table_fields(decoder)
    fields: dict[str, Any] = {name: _copied(spec) for name, spec in specs.items() if name != "kind"}
    shown, implied = specs["kind"].shown, _implied(decoder)
    labels = dict(shown.labels) | {name: f"{name.capitalize()} decoder" for name in implied}
    kinds: Any = Literal[tuple(dict.fromkeys([*specs["kind"].choices, *implied]))]
    kind = Annotated[kinds | None, Shown(labels=labels, blank="no baseline", advanced=True)]
    field = Field(None, title="Baseline decoder", description=_KIND_HELP)
    name = decoder.__name__.replace("Decoder", "Baseline")
    table = create_model(name, __base__=_Baseline, kind=(kind, field), **fields)
    return Annotated[table, Field(default_factory=table, title="Baseline")]


def with_baseline_filled(scenario: S) -> S:
    """Its baseline gets the defaults, and the refusals, that the same decoder would have alone."""
    table = scenario.__dict__.get("baseline")
    if not (isinstance(table, _Baseline) and table.model_fields_set):
        return scenario
    if scenario.importance_sampling:
        message = "Importance sampling weighs its frames, so it cannot pair them. Use monte-carlo."
        raise refusal("baseline.kind", message)
    if getattr(scenario, "noise_only", False):
        raise refusal("baseline.kind", "False alarms are not paired. Run each decoder by itself.")
    second = with_decoder(scenario, table.model_dump(include=table.model_fields_set))
    for name, value in second.to_dict()["decoder"].items():
        if name not in table.model_fields_set:
            scenario = scenario.replaced(f"baseline.{name}", value, given=False)
    return scenario.replaced("baseline.kind", kind_of(second), given=True)


def with_decoder(scenario: S, decoder: Mapping[str, Any]) -> S:
    """The same link with this table as its only decoder. Refusals name the baseline's fields."""
    tables = {name: v for name, v in scenario.to_dict().items() if name not in _OF_THE_FIRST}
    kind, implied = decoder.get("kind"), _implied(type(scenario.__dict__["decoder"]))
    given = {name: v for name, v in decoder.items() if name != "kind" or kind not in implied}
    try:
        second = type(scenario).model_validate(tables | {"decoder": given})
    except ValidationError as error:
        raise ScenarioError(map(_renamed, problems_in(error))) from None
    if kind and kind != kind_of(second):
        raise refusal("baseline.kind", f"{kind} cannot decode this code. Use {kind_of(second)}.")
    return second


def kind_of(scenario: "Scenario") -> str:
    """The name of its decoder, which some codes imply."""
    implied = (part.name for table, part in scenario.chosen_parts() if table == "decoder")
    return scenario.to_dict()["decoder"].get("kind") or next(implied)


def decoder_name(scenario: "Scenario") -> str:
    """Such as SCL-8."""
    part: Any = next(part for table, part in scenario.chosen_parts() if table == "decoder")
    return filled(part, scenario.__dict__["decoder"]).summary()


def _implied(decoder: type[Table]) -> list[str]:
    return [offer.part.name for offer in decoder.offers if offer.chooses is None]


def _copied(spec: FieldSpec) -> tuple[Any, Any]:
    others = [mark for mark in spec.info.metadata if not isinstance(mark, Shown | Only)]
    shown = replace(spec.shown, advanced=True)
    only = _OfBaseline(spec.only if marks(spec.info, Only) else None)
    field = Field(spec.default, title=f"{spec.title} (baseline)", description=spec.help)
    return Annotated[spec.info.annotation, shown, only, *others], field


def _renamed(problem: Problem) -> Problem:
    return Problem(*(re.sub(r"\bdecoder\.(?=[a-z])", "baseline.", text) for text in problem))
