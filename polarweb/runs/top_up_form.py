from collections.abc import Sequence
from typing import Any

from django import forms
from django.db import transaction

from polarweb.accounts.models import User
from polarweb.fields import NumberField, NumbersField
from polarweb.refused import Refused
from polarweb.runs.models import Run
from polarweb.runs.top_up import top_up_run
from simcore.engine.top_up import Limits
from simcore.scenario.errors import ScenarioError
from simcore.scenario.model import LARGEST_COUNT, MOST_POINTS

NOTHING_MORE = "That asks for nothing more. Raise a limit, or add a point."


class TopUpForm(forms.Form):
    """For one run, or for all of a grid's."""

    frame_errors = NumberField(1, LARGEST_COUNT, help_text="For each point. 1000 give about ±6 %.")
    max_frames = NumberField(
        1,
        LARGEST_COUNT,
        label="Frame budget",
        help_text="Left empty, it grows as far as the points that reached their errors need.",
    )
    add = NumbersField(label="More points", help_text="In dB, such as 3.25, or 4:0.5:6.")
    target_fer = NumberField(1e-30, 0.999, label="Target FER", help_text="Lower, to go deeper.")
    max_seconds = NumberField(1e-3, 1e9, label="Time budget", help_text="Seconds for each point.")

    def __init__(self, runs: Sequence[Run], data: Any = None) -> None:
        super().__init__(data, label_suffix="")
        self.runs, fields = runs, runs[0].scenario.by_path()
        for name in Limits._fields:
            if now := fields.get(f"stop.{name}"):
                self.fields[name].widget.attrs["placeholder"] = f"now {now:,}"
            else:  # No limit is the highest of all.
                del self.fields[name]

    def carry_out(self, chosen: Sequence[float] | None, *, by: User) -> bool:
        """All of it or none. False leaves the reason in the form."""
        if not self.is_valid():
            return False
        limits = Limits(*map(self.cleaned_data.get, Limits._fields))
        added = self.cleaned_data["add"][: MOST_POINTS + 1]
        try:
            with transaction.atomic():
                if not sum(top_up_run(run, limits, chosen, added, by=by) for run in self.runs):
                    self.add_error(None, NOTHING_MORE)
        except ScenarioError as error:
            for field, message in error.problems:
                self.add_error("add" if field == "sweep.values" else None, message)
        except Refused as refusal:
            self.add_error(None, str(refusal))
        return not self.errors
