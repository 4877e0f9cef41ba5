"""The counts of two decoders on the same frames."""

import math
from collections.abc import Mapping
from typing import Any, cast

import numpy as np

from simcore.interface import Baseline, Tally
from simcore.stats.intervals import ber_interval, clopper_pearson
from simcore.stats.paired import paired_ratio_interval

_COUNTS = "frame_errors", "bit_errors", "bit_errors_squared"
PAIRED_KEYS = (*(f"baseline_{name}" for name in _COUNTS), "only_own")


def paired(own: Tally, baseline: Tally) -> Tally:
    """Of one chunk, for which both links have listed their `failed` frames."""
    only_own = len(np.setdiff1d(own.pop("failed"), baseline["failed"], assume_unique=True))
    other = cast(Mapping[str, int], baseline)
    further = dict(zip(PAIRED_KEYS, [*(other[name] for name in _COUNTS), only_own], strict=True))
    return cast(Tally, own | further)


def baseline_report(tally: Mapping[str, Any]) -> Baseline:
    failures, errors, squared, only_own = (tally.get(key, 0) for key in PAIRED_KEYS)
    frames, bits, own = (tally.get(key, 0) for key in ("frames", "bits", "frame_errors"))
    both = own - only_own
    report: dict[str, Any] = dict.fromkeys(Baseline.__annotations__)
    report |= {"frame_errors": failures, "bit_errors": errors}
    report |= {"only_baseline": failures - both, "only_own": only_own}
    if frames:
        report |= _rate("fer", failures / frames, clopper_pearson(failures, frames))
        report |= _rate("ber", errors / bits, ber_interval(frames, failures, bits, errors, squared))
        limits = paired_ratio_interval(both, only_own, failures - both)
        report |= _rate("ratio", own / failures if failures else math.inf, limits)
    return cast(Baseline, report)


def _rate(name: str, value: float, limits: tuple[float, float]) -> dict[str, float | None]:
    """JSON has no infinity."""
    values = {name: value, f"{name}_low": limits[0], f"{name}_high": limits[1]}
    return {key: number if math.isfinite(number) else None for key, number in values.items()}
