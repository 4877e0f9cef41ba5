"""The questions that a file leaves open. The page and the API both ask them through this form."""

import itertools
import math
from collections.abc import Iterable, Mapping
from functools import cache, cached_property
from typing import Any

from django import forms
from django.db import transaction
from django.forms import BoundField
from django.utils import timezone

import simcore
from polarweb.accounts.models import Team, User
from polarweb.common.fields import NameField, NumberField
from polarweb.imports.columns import PAYLOAD, ROLES, UNDECIDED
from polarweb.imports.curves import BLOCK_ANSWERS, Reading
from polarweb.imports.payload_tables import (
    MAX_BITS,
    PayloadTable,
    TableReading,
    is_misread,
)
from polarweb.imports.stated import PER_BIT, PER_SYMBOL, exported_axes
from polarweb.imports.table import Document
from polarweb.runs.models import IMPORTED, Queue, Run, State
from simcore.atlas.presets import all_presets
from simcore.figures import formatting
from simcore.figures.snr_tables import TableData
from simcore.interface import Axis, Point
from simcore.scenario.errors import ScenarioError, refusal
from simcore.scenario.model import LONGEST_NAME
from simcore.scenario.sweep import round_sweep_value
from simcore.systems import system_of

_ASKED_OF = {"target_fer": "of-tables", "k": "of-curves"}  # The page hides each from the other.
_NO_CURVE = (
    "This looks like a table of SNR against payload, and not like an error rate that falls with "
    f"the SNR. Mark the payloads’ column as “{ROLES[PAYLOAD]}”. If it is a curve, give it only "
    "headings such as SNR and FER."
)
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
    plain_ones = Axis(PER_BIT, "E_{b}/N_{0}", 0.0), Axis(PER_SYMBOL, "E_{s}/N_{0}", 0.0)
    first = {axis.quantity: axis for axis in plain_ones}
    return first | axes | first


def _distinct(names: list[str]) -> list[str]:
    names, found = [name[:LONGEST_NAME] for name in names], []
    for name in names:
        if names.count(name) > 1:
            numbered = (f"{name[: LONGEST_NAME - 6]} ({n})" for n in itertools.count(1))
            name = next(free for free in numbered if free not in found and free not in names)
        found.append(name)
    return found


class ImportForm(forms.Form):
    reading: Reading | TableReading | None = None  # Once it is cleaned, if its columns give any.
    is_table = False  # Of the SNR that each payload needs.

    name = NameField(
        required=False, help_text="Legends show this name, unless the file names its curves itself."
    )
    source = NameField(
        required=False,
        help_text="Say where the curve comes from, such as a file, a paper’s figure or a person.",
    )
    axis = forms.ChoiceField(
        label="Which SNR is it?",
        error_messages={"required": "Say which SNR the file has. A wrong one moves the curve."},
    )
    target_fer = NumberField(
        1e-30,
        0.999,
        label="Which FER do its SNRs reach?",
        help_text="Give the table’s frame error rate, such as 1e-3. Comparisons draw it only at "
        "that target.",
    )
    crc = forms.ChoiceField(
        required=False,
        choices=CRC_ANSWERS.items(),
        label="Does its Eb count the CRC?",
        help_text="A curve against Eb/N0 needs this answer. Counting 11 CRC bits with a payload "
        "of 64 moves the curve by 0.69 dB.",
    )
    k = NumberField(
        1,
        MAX_BITS,
        label="Payload k",
        help_text="Give the number of payload bits in a frame, without the CRC.",
    )
    crc_bits = NumberField(
        1, 1024, label="CRC bits", help_text="Give this if the file’s Eb counts the CRC bits."
    )
    n = NumberField(
        1,
        MAX_BITS,
        label="Length n",
        help_text="Give the number of coded bits in a frame, if you know it.",
    )
    symbol_bits = NumberField(
        1,
        20,
        label="Bits in a symbol",
        help_text="A BPSK symbol carries 1 bit. With this, k and n, the curve converts between "
        "Eb/N0 and Es/N0.",
    )
    blocks = forms.ChoiceField(
        required=False,
        choices=BLOCK_ANSWERS.items(),
        label="How do its blocks of rows make curves?",
        help_text="Empty lines, titles or headings divide this file’s rows into blocks.",
    )

    def __init__(self, document: Document, data: Mapping[str, Any] | None, **options: Any) -> None:
        super().__init__(data, label_suffix="", **options)
        self.document = document
        axes = [(quantity, formatting.axis_name(axis)) for quantity, axis in known_axes().items()]
        self.fields["axis"].choices = [("", ""), *axes]  # type: ignore[attr-defined]
        self.questions = [(self[n], _ASKED_OF.get(n, "")) for n in self.fields if n != "blocks"]
        self.has_blocks = any(len(table.blocks) > 1 for table in document.tables)
        numbers = itertools.count()  # Columns are numbered through all the tables.
        self.tables = [
            (table, [self._column(next(numbers), heading) for heading in table.headings])
            for table in document.tables
        ]

    def _column(self, number: int, heading: str) -> BoundField:
        name = f"column-{number}"
        menu = forms.Select({"aria-label": f"What column {heading or number + 1} holds"})
        undecided = {UNDECIDED: "Choose…"} if self._given(name) == UNDECIDED else {}
        self.fields[name] = forms.ChoiceField(
            required=False, choices=(undecided | ROLES).items(), widget=menu, label=heading
        )
        return self[name]

    def _given(self, name: str) -> Any:
        return (self.data if self.is_bound else self.initial).get(name)

    def clean(self) -> None:
        answers = self.cleaned_data
        roles = [[answers.get(column.name, "") for column in columns] for _, columns in self.tables]
        self.is_table = any(PAYLOAD in own for own in roles)
        try:
            self.reading = self._read(roles)
        except ScenarioError as error:
            self.add_error(None, str(error))
        if len(exported_axes(self.document)) > 1:
            self.add_error(None, "Its rows have different axes. Import each axis by itself.")
        if answers.get("axis", "").startswith(PER_BIT) and not answers.get("crc"):
            self.add_error("crc", "Say whether its Eb counts the CRC.")
        for name in ("k", "crc_bits")[self.is_table :] if self._counts_crc else ():
            if name not in self.errors and not answers[name]:
                self.add_error(name, "This is needed to take the CRC out of the rate.")
        if self.is_table:
            self._clean_table()

    def _read(self, roles: list[list[str]]) -> Reading | TableReading:
        if self.is_table:
            return TableReading(self.document, roles)
        if any(map(is_misread, self.document.tables, roles)):
            raise refusal("", _NO_CURVE)
        return Reading(self.document, roles, self.cleaned_data.get("blocks", ""))

    def _clean_table(self) -> None:
        if "target_fer" not in self.errors and not self.cleaned_data["target_fer"]:
            self.add_error("target_fer", "Say which frame error rate the table’s SNRs reach.")
        lengths, n = [t.stated_length for t in self.snr_tables.values()], self.cleaned_data.get("n")
        if n and len(lengths) > 1 and not all(lengths):
            fault = "The file has several tables, which may differ in length."
            self.add_error("n", f"{fault} Leave this empty, and name each as in E = 108.")
        elif n and (others := [length for length in lengths if length not in (None, n)]):
            self.add_error("n", f"The file states a length of {others[0]:,}. Leave this empty.")

    @property
    def shift_db(self) -> float:
        return 0.0 if self.is_table else self._shift_at(self.cleaned_data.get("k"))

    def _shift_at(self, k: int | None) -> float:
        crc_bits = self.cleaned_data.get("crc_bits")
        return 10 * math.log10(1 + crc_bits / k) if self._counts_crc and k and crc_bits else 0.0

    def _names(self, stated: Iterable[str]) -> list[str]:
        fallback = self.cleaned_data.get("name") or ("Table" if self.is_table else "Curve")
        return _distinct([name or fallback for name in stated])

    @cached_property
    def curves(self) -> dict[str, list[Point]]:
        """By name, as they will be stored. Questions may still be open."""
        read = self.reading.curves if isinstance(self.reading, Reading) else []
        return {
            name: [p | {"x": round_sweep_value(p["x"] + self.shift_db)} for p in curve.points]
            for name, curve in zip(self._names(curve.name for curve in read), read, strict=True)
        }

    @cached_property
    def snr_tables(self) -> dict[str, PayloadTable]:
        """Likewise."""
        read = self.reading.tables if isinstance(self.reading, TableReading) else []
        return {
            name: table._replace(
                snrs={k: round_sweep_value(x + self._shift_at(k)) for k, x in table.snrs.items()}
            )
            for name, table in zip(self._names(table.name for table in read), read, strict=True)
        }

    @transaction.atomic
    def save(self, team: Team, *, by: User) -> list[Run]:
        answers = self.cleaned_data
        about = {"source": answers["source"] or "pasted points", "shift_db": self.shift_db}
        sizes = {name: answers[name] for name in ("n", "k") if answers[name]}
        runs = [
            _imported(
                name,
                {"axes": self._axes(answers["k"], answers["n"]), "points": points},
                {"points": len(points)} | sizes,
            )
            for name, points in self.curves.items()
        ]
        runs += [self._table_run(name, table) for name, table in self.snr_tables.items()]
        for run in runs:
            run.team, run.owner, run.definition = team, by, about | run.definition
            run.save()
        return runs

    def _table_run(self, name: str, table: PayloadTable) -> Run:
        answers = self.cleaned_data
        n, bits = table.stated_length or answers["n"], answers["symbol_bits"]
        data: TableData = {
            "target_fer": answers["target_fer"],
            "payloads": [*table.snrs],
            "snrs": [*table.snrs.values()],
            "symbols": n / bits if n and bits else None,
        }
        axes = [axis._replace(offset_db=0.0) for axis in self._axes(1, n)]  # Rows differ in theirs.
        facts = {"points": len(table.snrs)} | ({"n": n} if n else {})
        return _imported(name, {"axes": axes, "points": [], "table": data}, facts)

    @property
    def _counts_crc(self) -> bool:
        answers = self.cleaned_data
        return answers.get("axis", "").startswith(PER_BIT) and answers.get("crc") == "counted"

    def _axes(self, k: int | None, n: int | None) -> list[Axis]:
        """Its own comes first."""
        swept, known = self.cleaned_data["axis"], known_axes()
        bits = self.cleaned_data["symbol_bits"]
        if swept not in (PER_BIT, PER_SYMBOL) or not (k and n and bits):
            return [known[swept]]
        per_bit = known[PER_BIT]._replace(offset_db=-10 * math.log10(k * bits / n))
        return [per_bit, known[PER_SYMBOL]][:: 1 if swept == PER_BIT else -1]


def _imported(name: str, definition: dict[str, Any], facts: dict[str, int]) -> Run:
    run = Run(name=name, system=IMPORTED, definition=definition, facts=facts, state=State.DONE)
    run.software_version, run.results_version = simcore.__version__, 0
    run.queue, run.ended = Queue.default(), timezone.now()
    return run
