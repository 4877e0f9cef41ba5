"""A form for any system's scenario. Django keeps the text; the scenario's model judges it."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from django import forms
from django.forms import BoundField

from polarweb.common.fields import NameField
from polarweb.editor.combinations import Combinations, cross, varying_specs
from polarweb.editor.forms.texts import TARGET, Texts, form_specs, text_of, value_of
from polarweb.editor.forms.vary import VaryRow, dimensions_of
from simcore.interface import System
from simcore.scenario.errors import ScenarioError, refusal
from simcore.scenario.fields import FieldSpec, Kind, nest, table_fields
from simcore.scenario.loading import parse_scenario, startable
from simcore.scenario.model import Scenario
from simcore.scenario.numbers import read_list
from simcore.scenario.sweep import round_sweep_value

_LONGEST_ON_A_LINE = 16
_SHARED_LAST = {"sweep": 1, "estimator": 2, "stop": 3, "name": 4}


@dataclass(frozen=True)
class FieldRow:
    field: BoundField
    spec: FieldSpec
    applies: bool

    @property
    def choice_helps(self) -> list[tuple[str, str, bool]]:
        """Each choice with its help, and whether it is the chosen one."""
        helps, chosen = self.spec.shown.helps, self.field.value() or self.spec.default
        return [(name, helps[name], name == chosen) for name in self.spec.choices if name in helps]


class ScenarioForm(forms.Form):
    scenario: Scenario | None = None  # Once it is valid. Of a grid, its first.
    combinations: Combinations | None = None  # Once it is valid, if it varies fields.
    vary_error = ""

    def __init__(
        self,
        system: System[Any],
        data: Mapping[str, Any] | None = None,
        initial: Texts | None = None,
        vary: Sequence[VaryRow] = (),
    ) -> None:
        super().__init__(data, initial=initial, auto_id="%s")
        self.system, self.specs = system, form_specs(system.model)
        self.vary, self.varying_specs = list(vary), varying_specs(system)
        self.fields = {path: _field(spec) for path, spec in self.specs.items()}

    @property
    def texts(self) -> Texts:
        return {path: self[path].value() or "" for path in self.specs}

    @property
    def applicable(self) -> list[str]:
        values = {path: text or self.specs[path].default for path, text in self.texts.items()}
        choices = [values]
        for path, text, _ in self.vary:  # A field shows if it applies to any one varied value.
            choices += [values | {path: word} for word in re.findall(r"[\w.-]+", text.lower())[:20]]
        return [path for path, spec in self.specs.items() if any(map(spec.applies, choices))]

    @property
    def has_advanced_values(self) -> bool:
        """Whoever copies a run may not know of them, as of the limits that a top-up writes."""
        return any(
            self[path].value() not in (None, "", text_of(spec, spec.default))
            for path, spec in self.specs.items()
            if spec.shown.advanced and (spec.kind is Kind.CHOICE or not spec.default)
        )

    @property
    def vary_rows(self) -> list[VaryRow]:
        return [*self.vary, VaryRow()]

    @property
    def sections(self) -> dict[str, list[FieldRow]]:
        """The rows under each heading: the system's own tables first, and "Advanced" last."""
        tables, applicable = table_fields(self.system.model), self.applicable
        in_order = sorted(tables.values(), key=lambda table: _SHARED_LAST.get(table.path, 0))
        sections: dict[str, list[FieldRow]] = {table.title: [] for table in in_order} | {
            "Advanced": []
        }
        # The target stands before the list of points, as the simpler way to get a curve.
        paths = [path for path in self.specs if path != TARGET]
        paths.insert(paths.index("sweep.values"), TARGET)
        for path in paths:
            spec, table = self.specs[path], "sweep" if path == TARGET else path.split(".")[0]
            title = "Advanced" if spec.shown.advanced else tables[table].title
            sections[title].append(FieldRow(self[path], spec, path in applicable))
        return {title: rows for title, rows in sections.items() if rows}

    @property
    def advanced_sections(self) -> dict[str, list[FieldRow]]:
        """The rows of "Advanced", under the titles of their tables."""
        tables = table_fields(self.system.model)
        sections: dict[str, list[FieldRow]] = {}
        for row in sorted(self.sections["Advanced"], key=lambda row: _group(row) is None):
            group = _group(row)
            sections.setdefault(tables[group].title if group else "Run", []).append(row)
        return sections

    def clean(self) -> None:
        # Hidden inputs keep their text, in case they come to apply again, but are not read.
        read = self.specs if self.vary else self.applicable
        typed = {path: self.cleaned_data.get(path, "") for path in read}
        try:
            given = {p: value_of(self.specs[p], text) for p, text in typed.items() if text != ""}
            if "stop.at" in given:
                given["stop.at"] = self._limits_in_use(given) or None
            if self.vary:
                self._cross(given | {"system": self.system.name})
            else:
                tables = nest(given) | {"system": self.system.name}
                self.scenario = startable(parse_scenario(tables))
        except ScenarioError as error:
            for problem in error.problems:
                if problem.field == "vary":
                    self.vary_error = problem.message
                # A fault inside a list of tables belongs to the list's input.
                inputs = (path for path in self.specs if f"{problem.field}.".startswith(f"{path}."))
                path = next(inputs, None)
                self.add_error(path, problem.message if path == problem.field else str(problem))

    def _limits_in_use(self, given: dict[str, Any]) -> list[dict[str, Any]]:
        """Limits that the page opened with go when their point does. A typed one is judged."""
        if "sweep.values" not in given:  # The run finds its points, so none has been taken out.
            return list(given["stop.at"])
        opened = value_of(self.specs["stop.at"], self.data.get("opened-limits", ""))
        try:
            xs = [*map(round_sweep_value, read_list(given.get("sweep.values", ""), whole=False))]
        except ValueError:  # The sweep's own message says so.
            xs = []
        return [
            limits for limits in given["stop.at"] if limits not in opened or limits.get("x") in xs
        ]

    def _cross(self, shared: dict[str, Any]) -> None:
        self.grid_name = checked_name(shared.pop("name", ""))
        self.combinations = cross(self.system, shared, dimensions_of(self.vary, self.varying_specs))
        self.combinations.require_any()
        self.scenario = self.combinations.cells[0].scenario


def _group(row: FieldRow) -> str | None:
    """The table of the system that holds it. The fields that every system has are in none."""
    table, dot, _ = row.spec.path.partition(".")
    return table if dot and table not in _SHARED_LAST else None


def checked_name(name: str) -> str:
    try:
        return NameField(required=False).clean(name)
    except forms.ValidationError as error:
        raise refusal("name", error.messages[0]) from None


def _field(spec: FieldSpec) -> forms.Field:
    shared: dict[str, Any] = {"label": spec.title, "help_text": spec.help, "required": False}
    if spec.kind is Kind.FLAG:
        return forms.BooleanField(widget=forms.CheckboxInput({"role": "switch"}), **shared)
    attributes = {"placeholder": spec.shown.blank, "autocomplete": "off", "spellcheck": "false"}
    widget: forms.Widget
    if spec.kind is Kind.CHOICE:
        labels = [(choice, spec.shown.labels.get(choice, choice)) for choice in spec.choices]
        blank = spec.shown.blank
        label = blank.capitalize() if blank.startswith("no ") else f"Automatic: {blank}"
        automatic = [("", label)] if blank else []
        widget = forms.Select(choices=automatic + labels)
    elif spec.kind in (Kind.INTEGER_LISTS, Kind.NUMBER_LISTS, Kind.TABLES) or _is_long_list(spec):
        widget = forms.Textarea(attributes | {"rows": "3"})
    else:
        suggestions = {"list": f"{spec.path}-choices", "placeholder": spec.default}
        widget = forms.TextInput(attributes | (suggestions if spec.shown.labels else {}))
    return forms.CharField(widget=widget, **shared)


def _is_long_list(spec: FieldSpec) -> bool:
    longest = max((getattr(mark, "max_length", 0) for mark in spec.info.metadata), default=0)
    return spec.kind is Kind.INTEGERS and longest > _LONGEST_ON_A_LINE
