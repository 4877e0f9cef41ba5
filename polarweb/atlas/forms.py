"""The few fields that a preset asks for before it starts."""

from collections.abc import Mapping
from typing import Any

from django import forms

from polarweb.editor.forms.texts import texts_of
from simcore.atlas.presets import Preset
from simcore.scenario.errors import ScenarioError
from simcore.scenario.fields import all_fields
from simcore.scenario.loading import revised
from simcore.scenario.model import Scenario


class PresetForm(forms.Form):
    curves: list[Scenario]  # Once it is valid. A field left empty keeps the preset's value.

    def __init__(self, preset: Preset, data: Mapping[str, Any] | None = None) -> None:
        initial = texts_of(preset.curves[0]) if preset.ask else {}
        super().__init__(data, initial=initial, auto_id=f"{preset.id}-%s", label_suffix="")
        self.preset, specs = preset, all_fields(type(preset.curves[0]))
        for path in preset.ask:
            self.fields[path] = forms.CharField(label=specs[path].title, required=False)

    def clean(self) -> None:
        typed = {path: text for path, text in self.cleaned_data.items() if text}
        curves = (
            self.preset.full_curves if self.data.get("budget") == "full" else self.preset.curves
        )
        try:
            self.curves = [_changed(curve, typed) for curve in curves]
        except ScenarioError as error:
            for problem in error.problems:
                is_asked = problem.field in self.fields
                self.add_error(
                    problem.field if is_asked else None,
                    problem.message if is_asked else str(problem),
                )


def _changed(curve: Scenario, typed: dict[str, str]) -> Scenario:
    """It is named afresh, since the preset's name may no longer fit."""
    return revised(curve, typed | {"name": ""}) if typed else curve
