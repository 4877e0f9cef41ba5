"""A link whose decoder is a Python function. It gets many frames at once."""

from collections.abc import Callable, Sequence
from typing import Any, cast

import numpy as np

from simcore.blocks.codec import Codec
from simcore.blocks.recording import Recorder
from simcore.codes.fields import CodedScenario, DecodingFunction
from simcore.codes.system import CodedSystem
from simcore.interface import Chunk, Code, GatheringLink, Tally
from simcore.kernels.arrays import Array
from simcore.plugins.calling import decided_by
from simcore.systems import system_of

_MOST_LLRS = 2**22  # For one call. They take 16 MB.


class FunctionLink(GatheringLink):
    def __init__(
        self, scenario: CodedScenario, code: Code, x: float, function: DecodingFunction
    ) -> None:
        system = cast(CodedSystem[Any], system_of(scenario))
        self._recorder = Recorder(system, scenario, code, x, decodes=False)
        self._decode = checked(scenario, code, x, function)
        self.most_frames = max(_MOST_LLRS // (scenario.n * scenario.counted_words), 1)

    def many(self, chunks: Sequence[Chunk]) -> list[Tally]:
        kept, errors = self._recorder.record(chunks), np.zeros(0, np.int64)
        if kept.frames:
            wrong = kept.bits()
            wrong ^= self._decode(kept.llrs())
            errors = _ones(wrong.reshape(kept.frames, -1))
        by_chunk = np.split(errors, np.cumsum([chunk.frames for chunk in chunks[:-1]], dtype=int))
        return list(map(_tally, chunks, kept.tallies, by_chunk))


def checked(
    scenario: CodedScenario, code: Code, x: float, function: DecodingFunction
) -> Callable[[Array], Array]:
    codec = Codec._of_point(scenario, code, x)._plain
    return lambda llrs: decided_by(function, llrs, codec)


def _ones(rows: Array) -> Array:
    """Most rows have none, and finding that out is far quicker than a sum."""
    counts, some = np.zeros(len(rows), np.int64), rows.view(bool).any(axis=1)
    counts[some] = rows[some].sum(axis=1)
    return counts


def _tally(chunk: Chunk, sent: Tally, errors: Array) -> Tally:
    failed = np.flatnonzero(errors)
    tally: Tally = {
        "frames": sent["frames"],
        "bits": sent["bits"],
        "frame_errors": len(failed),
        "bit_errors": int(errors.sum()),
        "bit_errors_squared": int(errors @ errors),
    }
    return tally | {"failed": failed} if chunk.list_failed else tally
