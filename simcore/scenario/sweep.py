"""The table `sweep`: the SNRs at which a scenario is simulated."""

from collections import Counter
from typing import Annotated, Self

from pydantic import AfterValidator, Field, model_validator

from simcore.scenario.errors import refusal
from simcore.scenario.fields import Shown, When
from simcore.scenario.numbers import stepped
from simcore.scenario.table import Table

MAX_POINTS = 200
MAX_DECIBELS = 100
USUAL_STEP_DB, _FINEST_STEP_DB, _WIDEST_STEP_DB = 0.5, 0.01, 10


def round_sweep_value(x: float) -> float:
    """Makes a stepped 0.3 and a typed 0.3 one point; adding 0 does the same for -0 and 0."""
    return round(x, 6) + 0.0


Decibels = Annotated[
    float, Field(ge=-MAX_DECIBELS, le=MAX_DECIBELS), AfterValidator(round_sweep_value)
]
_IN_FILES = Shown(unit="dB", file_only=True)
_POINTS = Shown(unit="dB", blank="found from the target FER")
_STEP = Shown(unit="dB", blank=f"{USUAL_STEP_DB:g}, where the run finds its points", advanced=True)
_UNLISTED = When(lambda values: not values.get("sweep.values"), "no sweep.values")
AXIS_FIELD = Field(title="Axis", description="The sweep gives its SNRs as this quantity.")


class Sweep(Table):
    """A system narrows `axis` to the axes that it defines."""

    axis: str
    values: Annotated[list[Decibels] | None, _POINTS] = Field(
        None,
        min_length=1,
        max_length=MAX_POINTS,
        title="Points",
        description="Leave this empty, and the run finds its own SNRs. Or give a list such as "
        "1, 1.5, 2, or a range as start:step:stop, such as 0:0.5:3.",
    )
    start: Annotated[Decibels | None, _IN_FILES] = Field(
        None,
        description="This is the first SNR of a range. Give it with stop and step, in place of "
        "values.",
    )
    stop: Annotated[Decibels | None, _IN_FILES] = Field(
        None,
        description="This is the last SNR of the range. It is simulated too, if a step lands on "
        "it.",
    )
    step: Annotated[float | None, _STEP, _UNLISTED] = Field(
        None,
        ge=-200,
        le=200,
        description="The points that a run finds lie on multiples of this. In a file’s range, each "
        "SNR lies this far from the one before, so the step is negative if stop is below start.",
    )

    @property
    def is_open(self) -> bool:
        """Whether it leaves the points to the run."""
        return self.values is None and self.start is None and self.stop is None

    @property
    def points(self) -> list[float]:
        """Those that it lists, which are none if it is open."""
        if self.start is None or self.step is None or self.stop is None:
            return self.values or []
        return list(map(round_sweep_value, stepped(self.start, self.step, self.stop, MAX_POINTS)))

    @model_validator(mode="after")
    def _has_distinct_points(self) -> Self:
        missing = [name for name in ("start", "stop", "step") if getattr(self, name) is None]
        if self.is_open:
            if self.step is not None and not _FINEST_STEP_DB <= self.step <= _WIDEST_STEP_DB:
                allowed = f"Give a step from {_FINEST_STEP_DB:g} to {_WIDEST_STEP_DB:g} dB."
                raise refusal("step", f"A run cannot find points {self.step:g} dB apart. {allowed}")
            return self
        if self.values is None and missing:
            raise refusal(missing[0], "A range needs start, stop and step.")
        if self.values is not None and len(missing) < 3:
            raise refusal("values", "Give either values, or start, stop and step, but not both.")
        field = "step" if self.values is None else "values"
        try:
            x, times = Counter(self.points).most_common(1)[0]
        except ValueError as error:
            raise refusal(field, str(error)) from None
        if times > 1:
            raise refusal(field, f"{x:g} comes twice. Points must differ by at least 1e-6.")
        return self
