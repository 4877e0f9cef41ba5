"""The table `stop`: the limits at which a point ends."""

from typing import Annotated

from pydantic import Field

from simcore.scenario.fields import OnlyWithout, Shown
from simcore.scenario.sweep import MAX_POINTS, Decibels
from simcore.scenario.table import Table

LARGEST_COUNT = 10**15
IMPORTANCE_SAMPLING = "importance-sampling"  # The `estimator` whose failures stop nothing.

Count = Annotated[int, Field(ge=1, le=LARGEST_COUNT)]
_COUNTED = OnlyWithout("estimator", (IMPORTANCE_SAMPLING,))


class StopAt(Table):
    x: Decibels = Field(
        description="These limits are for the point at this SNR, which must be in the sweep."
    )
    frame_errors: Count | None = Field(
        None, description="This point stops once this many frames have failed."
    )
    max_frames: Count | None = Field(None, description="This point stops after this many frames.")
    always: bool | None = Field(
        None,
        description="If this is true, the target FER never skips this point, and a run that finds "
        "its own points has this one too.",
    )


class Stop(Table):
    frame_errors: Annotated[Count, Shown(unit="frames"), _COUNTED] = Field(
        100,
        title="Frame errors",
        description="A point stops once this many frames have failed. With 100 errors, the error "
        "rate is known to about ±20 %. Stopping on a count makes the rate read high: by 1 % at "
        "100 errors, and by 11 % at 10.",
    )
    max_frames: Annotated[Count, Shown(unit="frames")] = Field(
        1_000_000,
        title="Frame budget",
        description="A point stops after this many frames, however few of them have failed.",
    )
    max_seconds: Annotated[float | None, Shown(unit="s", blank="no limit", advanced=True)] = Field(
        None,
        gt=0,
        le=10**9,
        title="Time budget",
        description="A point stops after this much simulation time, summed over all workers. The "
        "counts then depend on the speed of the machine.",
    )
    target_fer: Annotated[float | None, Shown(blank="run every point")] = Field(
        None,
        gt=0,
        lt=1,
        title="Target FER",
        description="With no points given, the run finds the SNR that this frame error rate needs. "
        "Of given points, it skips those beyond the first whose upper 95 % limit is below it.",
    )
    at: Annotated[list[StopAt] | None, Shown(advanced=True)] = Field(
        None,
        max_length=MAX_POINTS,
        title="Limits for single points",
        description="You can give single points their own limits. Each entry has the SNR x, and "
        "frame_errors or max_frames. With always = true, the target FER never skips that point. "
        "In the form, write one entry to a line, such as x = 3.0, frame_errors = 1000.",
    )

    @property
    def never_skipped(self) -> set[float]:
        return {limits.x for limits in self.at or [] if limits.always}
