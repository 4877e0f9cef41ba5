"""The questions that a file leaves open. The page and the API both ask them through this form."""

import math
from collections.abc import Mapping
from functools import cache
from typing import Any

from django import forms
from django.db import transaction
from django.utils import timezone

import simcore
from polarweb.accounts.models import Team, User
from polarweb.fields import NameField, NumberField
from polarweb.imports.columns import ROLES, plain, usual_roles
from polarweb.imports.points import exported_column, read_curves
from polarweb.imports.table import Table
from polarweb.runs.models import IMPORTED, Queue, Run, State
from simcore import formatting
from simcore.interface import Axis, Point
from simcore.presets import all_presets
from simcore.scenario.errors import ScenarioError
from simcore.scenario.model import LONGEST_NAME, round_sweep_value
from simcore.systems import system_of

_PER_BIT, _PER_SYMBOL = "ebn0", "esn0"
_MOST_BITS = 10**9
CRC_ANSWERS = {
    "": "",
    "overhead": "No, or there is no CRC",
    "counted": "Yes, as information bits",
}


@cache
def known_axes() -> dict[str, Axis]:
    """By quantity, as the first system to have each names it."""
    axes: dict[str, Axis] = {}
    for preset in all_presets().values():
        for axis in system_of(preset.curves[0]).axes(preset.curves[0]).values():
            axes.setdefault(axis.quantity, axis._replace(offset_db=0.0))
    plain_ones = Axis(_PER_BIT, "E_{b}/N_{0}", 0.0), Axis(_PER_SYMBOL, "E_{s}/N_{0}", 0.0)
    first = {axis.quantity: axis for axis in plain_ones}
    return first | axes | first


def stated_answers(table: Table, file_name: str = "") -> dict[str, Any]:
    """Only what the file itself says. A heading such as "SNR" or "Eb/N0" says too little."""
    roles = usual_roles(table.headings)
    if not any(roles) and len(roles) == 2:
        roles[0] = "x"
    answers: dict[str, Any] = {f"column-{place}": role for place, role in enumerate(roles)}
    answers |= {
        "name": table.stated.get("title") or file_name.rpartition(".")[0],
        "source": file_name,
    }
    if (column := exported_column(table, "axis")) is not None:
        answers |= {"axis": table.rows[0][1][column], "crc": "overhead"}
    elif "k" in table.stated and "x" in roles:  # AFF3CT's Eb is per payload bit.
        heading = plain(table.headings[roles.index("x")])
        answers |= {"axis": next((q for q in (_PER_BIT, _PER_SYMBOL) if q in heading), "")}
        answers |= {"crc": "overhead"} | {
            name: table.stated.get(name) for name in ("k", "n", "symbol_bits")
        }
    return answers


class ImportForm(forms.Form):
    name = NameField(
        required=False, help_text="For legends. A file’s own names of curves come first."
    )
    source = NameField(
        required=False, help_text="Where it is from: a file, a paper’s figure, a person."
    )
    axis = forms.ChoiceField(
        label="Which SNR is it?",
        error_messages={"required": "Say which SNR the file has. A wrong one moves the curve."},
    )
    crc = forms.ChoiceField(
        required=False,
        choices=CRC_ANSWERS.items(),
        label="Does its Eb count the CRC?",
        help_text="Needed for any Eb/N0. 11 CRC bits on a payload of 64 move a curve by 0.69 dB.",
    )
    k = NumberField(1, _MOST_BITS, label="Payload k", help_text="Bits, without the CRC.")
    crc_bits = NumberField(
        1, 1024, label="CRC bits", help_text="Needed, with k, if Eb counts them."
    )
    n = NumberField(1, _MOST_BITS, label="Length n", help_text="Optional.")
    symbol_bits = NumberField(
        1,
        20,
        label="Bits in a symbol",
        help_text="1 for BPSK. With k and n, Eb/N0 and Es/N0 convert.",
    )

    def __init__(self, table: Table, data: Mapping[str, Any] | None, **options: Any) -> None:
        super().__init__(data, label_suffix="", **options)
        self.table, self.curves = table, dict[str, list[Point]]()
        axes = [(quantity, formatting.axis_name(axis)) for quantity, axis in known_axes().items()]
        self.fields["axis"].choices = [("", ""), *axes]  # type: ignore[attr-defined]
        self.questions = [self[name] for name in self.fields]
        for place, heading in enumerate(table.headings):
            menu = forms.Select({"aria-label": f"What column {heading or place + 1} holds"})
            self.fields[f"column-{place}"] = forms.ChoiceField(
                required=False, choices=ROLES.items(), widget=menu, label=heading
            )
        self.columns = [self[f"column-{place}"] for place in range(len(table.headings))]

    def clean(self) -> None:
        answers = self.cleaned_data
        try:
            self.curves = read_curves(
                self.table, [answers.get(own.name, "") for own in self.columns]
            )
        except ScenarioError as error:
            self.add_error(None, str(error))
        column = exported_column(self.table, "axis")
        if column is not None and len({cells[column] for _, cells in self.table.rows}) > 1:
            self.add_error(None, "Its rows have different axes. Import each axis by itself.")
        if answers.get("axis", "").startswith(_PER_BIT) and not answers.get("crc"):
            self.add_error("crc", "Say whether its Eb counts the CRC.")
        for name in ("k", "crc_bits") if self._counts_crc else ():
            if name not in self.errors and not answers[name]:
                self.add_error(name, "This is needed to take the CRC out of the rate.")

    @transaction.atomic
    def save(self, team: Team, *, by: User) -> list[Run]:
        answers, runs = self.cleaned_data, []
        shift = 10 * math.log10(1 + answers["crc_bits"] / answers["k"]) if self._counts_crc else 0.0
        about = {
            "source": answers["source"] or "pasted points",
            "axes": self._axes(),
            "shift_db": shift,
        }
        for own, points in self.curves.items():
            moved = [point | {"x": round_sweep_value(point["x"] + shift)} for point in points]
            name = " ".join("".join(c if c.isprintable() else " " for c in own).split())
            run = Run(team=team, owner=by, system=IMPORTED, state=State.DONE, queue=Queue.default())
            run.name = (name or answers["name"] or "Curve")[:LONGEST_NAME]
            run.definition = about | {"points": moved}
            run.facts = {"points": len(points)} | {n: answers[n] for n in ("n", "k") if answers[n]}
            run.software_version, run.results_version = simcore.__version__, 0
            run.ended = timezone.now()
            run.save()
            runs.append(run)
        return runs

    @property
    def _counts_crc(self) -> bool:
        answers = self.cleaned_data
        return answers.get("axis", "").startswith(_PER_BIT) and answers.get("crc") == "counted"

    def _axes(self) -> list[Axis]:
        """Its own comes first."""
        own, known = self.cleaned_data["axis"], known_axes()
        k, n, bits = (self.cleaned_data[name] for name in ("k", "n", "symbol_bits"))
        if own not in (_PER_BIT, _PER_SYMBOL) or not (k and n and bits):
            return [known[own]]
        per_bit = known[_PER_BIT]._replace(offset_db=-10 * math.log10(k * bits / n))
        return [per_bit, known[_PER_SYMBOL]][:: 1 if own == _PER_BIT else -1]
