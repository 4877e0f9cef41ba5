"""From the frames' scores to an error rate. A failed frame scores its weight, and a right one 0."""

import math
from typing import Any

from simcore.interface import Tally
from simcore.kernels.arrays import Floats
from simcore.scenario.stop import IMPORTANCE_SAMPLING
from simcore.stats.intervals import clopper_pearson

PLAIN_SHARE = 0.05  # Of frames with untilted noise. It bounds every weight by its inverse.
UNSETTLED_SHARE = 0.05  # One frame that makes up more of the sum than this.
_Z = 1.96


def score_tally(scores: Floats, frames: int) -> Tally:
    """`scores` are those of the failed frames."""
    return {
        "frames": frames,
        "frame_errors": len(scores),
        "bits": 0,
        "bit_errors": 0,
        "bit_errors_squared": 0,
        "score": math.fsum(scores),
        "score_squared": math.fsum(scores**2),
        "largest_score": float(scores.max(initial=0)),
    }


def estimate(tally: Tally) -> dict[str, Any]:
    """A point's keys, in place of those that counts would give."""
    keys = {
        "estimator": IMPORTANCE_SAMPLING,
        "standard_error": None,
        "largest_share": None,
        "unsettled": False,
    }
    if not (frames := tally.get("frames", 0)):
        return keys
    if not tally["score"]:
        limit = min(clopper_pearson(0, frames)[1] / PLAIN_SHARE, 1.0)
        return keys | {"fer": 0.0, "fer_low": 0.0, "fer_high": limit, "unsettled": True}
    mean, share = tally["score"] / frames, tally["largest_score"] / tally["score"]
    error = math.sqrt(max(tally["score_squared"] / frames - mean**2, 0) / max(frames - 1, 1))
    rates = {"fer": mean, "fer_low": max(mean - _Z * error, 0.0), "fer_high": mean + _Z * error}
    spread = {"standard_error": error, "largest_share": share}
    unsettled = share > UNSETTLED_SHARE or not tally["score_squared"]  # It may have underflowed.
    return (
        keys
        | {name: min(rate, 1.0) for name, rate in rates.items()}
        | spread
        | {"unsettled": unsettled}
    )
