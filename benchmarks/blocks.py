"""The blocks beside a whole simulated frame, what a function adds, and what pairing saves."""

import math
import time
import tracemalloc
from collections.abc import Callable, Iterator
from functools import partial
from statistics import median
from typing import Any

import numpy as np

import simcore
from benchmarks.tables import Row, print_table, three_figures

_CODE = {"n": 1024, "k": 512, "construction": "5g"}
_DECODERS: dict[str, dict[str, Any]] = {"SC": {"kind": "sc"}, "SCL-8": {"kind": "scl"}}
_EXACT = {"check_node": "exact"}
_PAIRS = {
    "SC, exact against min-sum": (_DECODERS["SC"] | _EXACT, _DECODERS["SC"]),
    "SCL-8, exact against min-sum": (_DECODERS["SCL-8"] | _EXACT, _DECODERS["SCL-8"]),
}
_BLOCK_FRAMES, _RUN_FRAMES, _ROUNDS = 10_000, 100_000, 7


def main() -> None:
    header: Row = (
        "decoder",
        "a whole frame, µs",
        "decode, float32",
        "decode, float64",
        "run adds, µs",
    )
    print_table(header, (_speeds(*each) for each in _DECODERS.items()))
    print_table(("frames", "peak memory with a function, MB"), _memory())
    header = "pair", "ratio of the FERs", "frames to show the gain, paired", "in each of two runs"
    print_table(header, (_saving(name, *pair) for name, pair in _PAIRS.items()))


def _scenario(decoder: dict[str, Any], frames: int, code: Any = _CODE) -> dict[str, Any]:
    return {
        "system": "polar-awgn",
        "code": code,
        "decoder": decoder,
        "sweep": {"axis": "ebn0_db", "values": [2.5]},
        "stop": {"frame_errors": 10**9, "max_frames": frames},
    }


def _zeros(llrs: Any, codec: simcore.Codec) -> Any:
    """It costs next to nothing, and fails every frame, which is the dearest case to count."""
    return np.zeros((len(llrs), codec.k), np.uint8)


def _speeds(name: str, decoder: dict[str, Any]) -> Row:
    codec, scenario = simcore.Codec(_CODE, decoder), _scenario(decoder, _RUN_FRAMES)
    llrs = simcore.frames(scenario, 2.5, _BLOCK_FRAMES).llrs
    sides: list[tuple[Callable[[], object], int]] = [
        (partial(simcore.run, scenario, jobs=1), _RUN_FRAMES),
        (partial(codec.decode, llrs), _BLOCK_FRAMES),
        (partial(codec.decode, llrs.astype(float)), _BLOCK_FRAMES),
        (partial(simcore.run, scenario, decoder=_zeros), _RUN_FRAMES),
    ]
    _, *rounds = ([_microseconds(*side) for side in sides] for _ in range(1 + _ROUNDS))
    ratios = (f"{median(each[i] / each[0] for each in rounds):.2f} ×" for i in (1, 2))
    added = median(each[3] - each[0] for each in rounds)
    return name, f"{median(each[0] for each in rounds):.2f}", *ratios, f"{added:.1f}"


def _microseconds(work: Callable[[], object], frames: int) -> float:
    started = time.process_time()
    work()
    return 1e6 * (time.process_time() - started) / frames


def _memory() -> Iterator[Row]:
    for frames in (10**5, 10**6):
        tracemalloc.start()
        simcore.run(_scenario(_DECODERS["SC"], frames), decoder=_zeros)
        yield f"{frames:,}", f"{tracemalloc.get_traced_memory()[1] / 1e6:.0f}"
        tracemalloc.stop()


def _saving(name: str, decoder: dict[str, Any], baseline: dict[str, Any]) -> Row:
    """The variance of the ratio's logarithm is a count of failed frames over a b."""
    code = {"n": 128, "k": 64, "construction": "5g", "crc": "crc6"}
    (point,) = simcore.run(_scenario(decoder, 10**6, code) | {"baseline": baseline})["points"]
    other = point["baseline"]
    own, theirs = point["frame_errors"], other["frame_errors"]
    # The frames at which the 95 % interval of the true ratio would just leave out 1.
    scale = point["frames"] * (1.96 / math.log(other["ratio"])) ** 2 / (own * theirs)
    paired = other["only_own"] + other["only_baseline"]
    apart = own + theirs - 2 * own * theirs / point["frames"]
    return name, f"{other['ratio']:.3f}", *(three_figures(scale * c) for c in (paired, apart))
