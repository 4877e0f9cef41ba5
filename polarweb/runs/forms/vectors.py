"""A run's own frames, as test vectors. The web process draws them again, from the stored code."""

from django import forms

from polarweb.common.refused import Refused
from polarweb.runs.curves import RunCurve
from polarweb.runs.models import Run
from simcore.blocks.frames import drawn_frames, why_no_vectors
from simcore.blocks.vectors import VECTOR_KINDS, vector_file
from simcore.engine.plan import PointPlan
from simcore.figures.formatting import decibels

_MOST_LLRS, _MOST_SECONDS = 2**23, 10
_LOCALLY = "For more, use the command simcore frames."


def _why_no_frames(run: Run) -> str:
    if run.design_only:
        return "This run only designs, so it has no frames."
    if problem := why_no_vectors(run.scenario):
        return problem.message
    return "" if run.current else "This run began under a version that draws other frames."


class VectorForm(forms.Form):
    x = forms.TypedChoiceField(label="Point", coerce=float)
    count = forms.IntegerField(
        label="Frames",
        min_value=1,
        initial=100,
        help_text="This many are drawn, from the point’s first frame on.",
    )
    only_failed = forms.BooleanField(
        label="Keep only those that fail",
        required=False,
        widget=forms.CheckboxInput({"role": "switch"}),
    )
    kind = forms.ChoiceField(label="Format", choices=list(VECTOR_KINDS.items()))

    def __init__(self, run: Run, data: dict[str, str] | None) -> None:
        if fault := _why_no_frames(run):
            raise Refused(fault)
        super().__init__(data, label_suffix="")
        shown = [point["x"] for point in RunCurve(run).points]  # Not the looks that found them.
        designed = run.points.filter(x__in=shown, design__code__isnull=False).order_by("x")
        if not (xs := list(designed.values_list("x", flat=True))):
            raise Refused("No code of this run is designed yet, so it has no frames to give.")
        self._run = run
        self.fields["x"].choices = [(x, f"{decibels(x)} dB") for x in xs]  # type: ignore[attr-defined]

    def clean_count(self) -> int:
        most = max(int(_MOST_SECONDS / PointPlan(self._run.scenario, 0).frame_seconds), 1)
        if (count := self.cleaned_data["count"]) > most:
            raise forms.ValidationError(f"The site draws up to {most:,} such frames. {_LOCALLY}")
        return count

    def file(self) -> bytes | None:
        """Of a valid form. If there is none, the form has gained an error that says why."""
        x, count, only_failed, kind = (self.cleaned_data[name] for name in self.fields)
        code = self._run.points.get(x=x).design.code
        try:
            drawn = drawn_frames(self._run.scenario, code, x, count, only_failed, _MOST_LLRS)
        except Exception as error:  # A plug-in may raise anything.
            self.add_error("count", f"{str(error).removeprefix('count: ')} {_LOCALLY}")
            return None
        if not len(drawn):
            self.add_error("count", f"None of the first {count:,} frames fails. Draw more.")
            return None
        return vector_file(drawn, kind)
