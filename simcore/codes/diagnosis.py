"""The field that asks why frames fail, and what a run then reports."""

from collections.abc import Iterator
from typing import Annotated

from pydantic import Field

from simcore.interface import Counter, Overlay
from simcore.scenario.errors import Problem
from simcore.scenario.fields import Shown

LONGEST_DIAGNOSED = 8192  # Each chunk's tally holds a count for every position.

Diagnose = Annotated[
    bool,
    Shown(advanced=True),
    Field(
        title="Diagnose failures",
        description="Each point also counts the failed frames in which a wrong codeword was at "
        "least as likely as the one sent, and where each frame first went wrong. That tells "
        "whether the code or the decoder is the limit. The search for the minimum distance also "
        "goes on for longer. No other count changes.",
    ),
]

COUNTERS = {
    "ml_errors": Counter("Best-word errors", rate="ml_rate"),
    "first_errors": Counter("First errors", in_tables=False),
}
# A receiver that sees more than these LLRs can do far better than the best decoder of them.
BEST_WORD = Overlay("ml_rate", "the errors of the best word on these LLRs")
# Where the LLRs are exact and independent, these take their place.
ML_ERRORS = COUNTERS["ml_errors"]._replace(label="ML errors")
ML_BOUND = BEST_WORD._replace(label="the ML lower bound")


def length_problems(positions: int) -> Iterator[Problem]:
    if positions > LONGEST_DIAGNOSED:
        yield Problem(
            "diagnose",
            f"This code has {positions:,} positions, and errors can be counted for at most "
            f"{LONGEST_DIAGNOSED:,}. Shorten the code, or turn diagnose off.",
        )
