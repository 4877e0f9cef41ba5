"""Pictures of one code: its positions, its lightest words, and where its frames fail."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from scipy.special import log_ndtr

from simcore.codes.polar.distance import LONGEST_SEARCHED
from simcore.figures import formatting
from simcore.figures.panels import HeatMap, Lines, Panel, PanelLine, PositionGrid, Values
from simcore.kernels.arrays import Floats

_COLOUR_SPAN_DB = (-10.0, 20.0)
_PREDICTION = (
    "The prediction is for SC, on the channel and at the SNR that the design assumes. A stronger "
    "decoder repairs some of those errors, and so shifts the shares."
)


def reliabilities(
    grid: PositionGrid, snrs: Floats, info_set: list[int], remark: str = ""
) -> HeatMap:
    """`snrs` are linear."""
    return HeatMap(
        title="Bit-channel reliabilities",
        note=f"Colour is the SNR of each bit channel, when all earlier bits are known.{remark}",
        grid=grid,
        values=(10 * np.log10(np.maximum(snrs, 1e-30))).tolist(),
        unit="dB",
        span=_COLOUR_SPAN_DB,
        marked=info_set,
    )


def distance_panels(design: Mapping[str, Any], length: int, thorough: bool) -> list[Panel]:
    """A design that an earlier release described has no distance."""
    if "min_distance_at_least" not in design:
        return []
    least, count = design["min_distance_at_least"], design["min_weight_count"]
    rows = [
        ("Minimum distance", "at least " * (design["min_distance"] is None) + f"{least:,}"),
        ("Codewords of that weight", f"{count:,}" if count else "not counted"),
    ]
    note = "The lightest codewords, with the CRC included, limit any decoder at a high SNR."
    if not count and length > LONGEST_SEARCHED:
        note += f" They are searched for only in codes of up to {LONGEST_SEARCHED:,} positions."
    elif not count:
        note += " The search for them reached its limit."
        note += "" if thorough else " With diagnose = true, it goes further."
    return [Values("Distance", note, rows, {})]


def predicted_first_errors(snrs: Floats, info_set: Sequence[int], words: int) -> Floats:
    """The share of SC's failed frames that first go wrong at each position, in any of `words`."""
    log_wrong = np.full(len(snrs), -np.inf)
    log_wrong[info_set] = log_ndtr(-np.sqrt(2 * snrs[info_set]))
    log_right = words * np.log1p(-np.exp(log_wrong))
    # Where a float cannot hold the chances, they are still in proportion to each bit's own.
    tiny = log_wrong.max() < -600
    chances = np.exp(log_wrong - log_wrong.max()) if tiny else -np.expm1(log_right)
    shares = chances * np.exp(np.cumsum(log_right) - log_right)
    return shares / shares.sum()


def first_error_panels(
    counts: Sequence[int], predicted: Floats | None, grid: PositionGrid | None = None
) -> list[Panel]:
    """With a `grid`, as maps on it. Without a prediction, the positions may be a payload's."""
    if not (failed := sum(counts)):
        return []
    shares = np.array(counts) / failed
    frames = f"the {formatting.counted(failed, 'failed frame')} whose first wrong bit is"
    if grid is None:
        series = [PanelLine("Measured", _above(shares, 0), "marks", 0)]
        note = f"Each mark is the share of {frames} at that position."
        if predicted is not None:
            series.insert(0, PanelLine("Predicted", _above(predicted, 0.1 / failed), "marks", 1))
            note += f" {_PREDICTION}"
        return [Lines("First errors", note, "Position", "Share of failed frames", series, log=True)]
    maps = {"First errors": (f"Colour is the share of {frames} there.", shares)}
    if predicted is not None:
        maps["Predicted first errors"] = _PREDICTION, predicted
    span = 0.0, 100 * max(values.max() for _, values in maps.values())
    return [
        HeatMap(title, note, grid, (100 * values).tolist(), "%", span, [])
        for title, (note, values) in maps.items()
    ]


def _above(shares: Floats, least: float) -> dict[float, float]:
    return {int(i): float(shares[i]) for i in np.flatnonzero(shares > least)}
