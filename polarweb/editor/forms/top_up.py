from collections.abc import Sequence
from typing import Any

from django import forms

from polarweb.accounts.models import User
from polarweb.common.fields import NumberField, NumbersField
from polarweb.common.refused import Refused
from polarweb.editor.grids import top_up_grid
from polarweb.runs.models import Grid, Run
from polarweb.runs.top_up import ToppedUp, top_up_runs
from simcore.engine.top_up import Asked, Limits
from simcore.scenario.errors import ScenarioError
from simcore.scenario.stop import LARGEST_COUNT
from simcore.scenario.sweep import MAX_POINTS, round_sweep_value


class TopUpForm(forms.Form):
    """For one run, or for all of a grid's."""

    frame_errors = NumberField(
        1,
        LARGEST_COUNT,
        help_text="Each point runs until it has this many frame errors. With 1000, its FER is "
        "known to about ±6 %.",
    )
    max_frames = NumberField(
        1,
        LARGEST_COUNT,
        label="Frame budget",
        help_text="A point stops after this many frames. If you leave this empty, the budget "
        "grows to what the point’s error rate so far calls for.",
    )
    add = NumbersField(
        label="More points",
        help_text="Give more SNRs in dB, such as 3.25, or a range such as 4:0.5:6. They are "
        "simulated even beyond the target FER.",
    )
    target_fer = NumberField(
        1e-30,
        0.999,
        label="Target FER",
        help_text="The curve ends once it falls below this FER. If you lower it, the curve goes"
        " on: to points that were skipped, or to new ones if the run finds its own.",
    )
    max_seconds = NumberField(
        1e-3, 1e9, label="Time budget", help_text="A point stops after this many seconds."
    )

    def __init__(self, runs: Sequence[Run], data: Any = None, grid: Grid | None = None) -> None:
        super().__init__(data, label_suffix="")
        self.runs, self.grid = runs, grid
        scenarios = [run.scenario.by_path() for run in runs]
        for name in Limits._fields:
            if now := sorted(
                {fields[path] for fields in scenarios if (path := f"stop.{name}") in fields}
            ):
                ends = dict.fromkeys(f"{value:,}" for value in (now[0], now[-1]))
                self.fields[name].widget.attrs["placeholder"] = f"now {' to '.join(ends)}"
            else:  # No limit is the highest of all.
                del self.fields[name]
        if all(getattr(run.scenario, "noise_only", False) for run in runs):
            errors = self.fields["frame_errors"]
            errors.label = "False alarms"
            errors.help_text = "Each point runs until it has this many false alarms."

    def carry_out(self, chosen: Sequence[float] | None, *, by: User) -> ToppedUp | None:
        """All of it or none. None leaves the reason in the form."""
        if not self.is_valid():
            return None
        added = [*map(round_sweep_value, self.cleaned_data["add"][: MAX_POINTS + 1])]
        asked = Asked(Limits(*map(self.cleaned_data.get, Limits._fields)), chosen, added)
        try:
            if self.grid:
                return top_up_grid(self.grid, asked, by=by)
            return top_up_runs(self.runs, asked, by=by)
        except ScenarioError as error:
            for field, message in error.problems:
                self.add_error("add" if field == "sweep.values" else None, message)
        except Refused as refusal:
            self.add_error(None, str(refusal))
        return None
