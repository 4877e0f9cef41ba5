"""The scenario's side of it."""

from collections.abc import Iterator
from typing import Annotated, Literal

from pydantic import Field

from simcore.scenario.errors import Problem
from simcore.scenario.fields import Shown
from simcore.scenario.model import Scenario
from simcore.scenario.stop import IMPORTANCE_SAMPLING

MIN_FRAMES = 10_000
_ESTIMATORS = Shown(
    labels={
        "monte-carlo": "Monte Carlo",
        IMPORTANCE_SAMPLING: "Importance sampling: for very low rates",
    },
    helps={
        "monte-carlo": "Monte Carlo sends frames through the true channel, and counts those that "
        "fail.",
        IMPORTANCE_SAMPLING: "Importance sampling makes errors more likely, and weights each "
        "one to make up for that. It needs SC and no CRC, always sends the whole frame budget, "
        "and gives no bit error rate.",
    },
)

Estimator = Annotated[
    Literal["monte-carlo", "importance-sampling"],
    _ESTIMATORS,
    Field(description="The error rate is estimated by this method."),
]


def estimator_problems(scenario: Scenario, decoder: str, crc_bits: int) -> Iterator[Problem]:
    if decoder != "sc" or crc_bits:
        yield unsound(
            f"the decoder {decoder}" if decoder != "sc" else "a CRC",
            "Its noise is tilted towards the errors of SC with no CRC. Other errors would be "
            "missed, and a narrow interval could be wrong.",
        )
    elif getattr(getattr(scenario, "decoder", None), "llr_bits", None):
        yield unsound(
            "fixed point",
            "Its noise is tilted towards the errors of SC in floating point, and would miss those "
            "that rounding and saturation add.",
        )
    limits = scenario.stop.at or []
    too_few = f"Importance sampling needs at least {MIN_FRAMES:,} frames, or its estimate is low."
    if scenario.stop.max_frames < MIN_FRAMES:
        yield Problem("stop.max_frames", too_few)
    if any((at_point.max_frames or MIN_FRAMES) < MIN_FRAMES for at_point in limits):
        yield Problem("stop.at", too_few)
    if any(at_point.frame_errors for at_point in limits):
        yield Problem("stop.at", "Importance sampling takes no frame_errors. Raise max_frames.")


def unsound(what: str, reason: str) -> Problem:
    return Problem(
        "estimator", f"Importance sampling is not sound with {what}. {reason} Use monte-carlo."
    )
