"""Frames that are sent to design a code. Their random numbers are no run's, whatever its seed."""

from collections.abc import Callable
from typing import TYPE_CHECKING

from simcore.codes.polar.matching import Matching, make_matching
from simcore.interface import Chunk, Link, OnProgress
from simcore.kernels.arrays import Floats
from simcore.kernels.lazy import LazyModule
from simcore.kernels.seeds import entropy

if TYPE_CHECKING:
    from simcore.codes.polar.constructions import monte_carlo_kernels as kernels
    from simcore.codes.transceiver import Transceiver
else:
    kernels = LazyModule("simcore.codes.polar.constructions.monte_carlo_kernels")

_DESIGN_CHUNK = 64


def genie_costs(
    chain: Callable[["Transceiver"], Link],
    n: int,
    words: int,
    exact: bool,
    frames: int,
    progress: OnProgress,
    matching: Matching | None = None,
) -> Floats:
    """How much each position of a polar code errs over this chain, once earlier bits are known."""
    ends, costs = kernels.genie_transceiver(matching or make_matching(None, n, n), exact, words)
    send_design_frames(chain(ends), frames, progress)
    return costs


def send_design_frames(
    link: Link,
    frames: int,
    progress: OnProgress,
    purpose: str = "design",
    size: int = _DESIGN_CHUNK,
) -> int:
    """Returns how many failed."""
    failed = 0
    for done in range(0, frames, size):
        progress(done / frames)
        tally = link(Chunk(min(size, frames - done), entropy(purpose, done)))
        failed += tally.get("frame_errors", 0)
    return failed
