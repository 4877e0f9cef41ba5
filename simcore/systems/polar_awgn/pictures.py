"""The pictures that only a code on one antenna has."""

import numpy as np

from simcore.codes.pictures import reliabilities
from simcore.figures.panels import HeatMap, Lines, Panel, PanelLine, PositionGrid, folded
from simcore.interface import Point
from simcore.kernels.arrays import Floats

_MOST_CELLS = 4096  # More would slow the page, and could not be told apart.
_LOWEST_DRAWN = 1e-15
_REMARK = " It is an approximation, at the SNR of the design."


def folded_reliabilities(log_snrs: Floats, info_set: list[int]) -> HeatMap:
    """A long code has a cell for each block of positions."""
    if (block := len(log_snrs) // _MOST_CELLS) <= 1:
        return reliabilities(folded(len(log_snrs)), np.exp(log_snrs), info_set, _REMARK)
    data = np.bincount(np.array(info_set) // block, minlength=_MOST_CELLS)
    grid = PositionGrid(
        np.arange(_MOST_CELLS).reshape(32, -1), "Block ÷ 128", "Block mod 128", cell="Block"
    )
    remark = f" A cell stands for a block of {block} positions, and shows their median."
    medians = np.median(log_snrs.reshape(-1, block), axis=1)
    return reliabilities(
        grid, np.exp(medians), np.flatnonzero(2 * data > block).tolist(), _REMARK + remark
    )


def union_bound_panels(points: list[Point], to_ebn0: float) -> list[Panel]:
    """Against Eb/N0, so that runs which sweep different axes can share it."""
    bounds = {p["x"] + to_ebn0: p["design"].get("union_bound") or 0 for p in points}
    if not any(bounds.values()):
        return []
    fers = {p["x"] + to_ebn0: fer for p in points if (fer := p["fer"])}
    lowest = min([_LOWEST_DRAWN, *fers.values()]) / 100
    note = (
        "The thin dotted line is A Q(√(2 d R Eb/N0)), for the A codewords at the minimum "
        "distance d. An ML decoder's FER approaches it at a high SNR. It is no strict bound, since "
        "it leaves out the heavier words."
    )
    series = [
        PanelLine("", fers, "points"),
        PanelLine("", {x: y for x, y in bounds.items() if y > lowest}, "guide"),
    ]
    return [Lines("Union bound", note, "Eb/N0 (dB)", "Frame error rate", series, log=True)]
