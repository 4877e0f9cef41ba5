"""The very frames that a run draws."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import count as counting
from typing import TYPE_CHECKING, Any, cast

import numpy as np

from simcore.engine.chunks import ChunkSizes, chunk_entropy
from simcore.engine.designs import DesignCache
from simcore.interface import Chunk, Code
from simcore.kernels.arrays import Array
from simcore.kernels.lazy import LazyModule, preparing
from simcore.scenario.errors import Problem, ScenarioError, echo
from simcore.scenario.loading import Source, load
from simcore.scenario.model import Scenario
from simcore.scenario.sweep import MAX_DECIBELS, round_sweep_value
from simcore.systems import system_of

if TYPE_CHECKING:
    from simcore.blocks import recording
    from simcore.codes.fields import CodedScenario
    from simcore.codes.system import CodedSystem
    from simcore.plugins import decoding
else:
    recording = LazyModule("simcore.blocks.recording")
    decoding = LazyModule("simcore.plugins.decoding")

MOST_LLRS = 2**28  # They take 1 GB.


@dataclass(frozen=True, eq=False)
class Frames:
    """Some frames of one point. If a frame has several codewords, they form a further axis.

    Attributes:
        bits: (frames, k) uint8, the payloads that were sent.
        codewords: (frames, n) uint8.
        llrs: (frames, n) float32, as the decoder gets them.
        decisions: (frames, k) uint8, the payloads that it decided.
        failed: (frames,) bool, whether the run counts the frame as an error.
        numbers: (frames,) int64, each frame's place in the run, from 0.
        quantised: (frames, n) int16, the LLRs as a fixed-point decoder rounds them. It is None
            for other decoders, and where repeated bits are added up first.
        scenario, x: where they come from.

    >>> link = {"system": "polar-awgn", "code": {"n": 16, "k": 8},
    ...         "sweep": {"axis": "ebn0_db", "values": [1]}}
    >>> drawn = frames(link, 1, 20)
    >>> len(drawn), drawn.llrs.shape, drawn.decisions.shape
    (20, (20, 16), (20, 8))
    """

    bits: Array = field(repr=False)
    codewords: Array = field(repr=False)
    llrs: Array = field(repr=False)
    decisions: Array = field(repr=False)
    failed: Array = field(repr=False)
    numbers: Array
    quantised: Array | None = field(repr=False)
    scenario: dict[str, Any] = field(repr=False)
    x: float

    def __len__(self) -> int:
        return len(self.numbers)


ARRAYS = "bits", "codewords", "llrs", "decisions", "failed", "numbers"


def frames(scenario: Source, x: float, count: int, only_failed: bool = False) -> Frames:
    """The first `count` frames that `run` draws at the SNR `x`, or the failed ones among them.

    >>> link = {"system": "polar-awgn", "code": {"n": 16, "k": 8},
    ...         "sweep": {"axis": "ebn0_db", "values": [1]}}
    >>> failed = frames(link, 1, 1000, only_failed=True)
    >>> bool((failed.bits != failed.decisions).any(axis=1).all())
    True
    """
    checked = load(scenario)
    if problem := why_no_vectors(checked):
        raise ScenarioError([problem])
    if not (isinstance(x, int | float | np.integer | np.floating) and abs(x) <= MAX_DECIBELS):
        raise ValueError(f"x: {echo(x)} is not an SNR from −{MAX_DECIBELS} to {MAX_DECIBELS} dB.")
    x = round_sweep_value(float(x))
    return drawn_frames(checked, DesignCache(checked).at(x), x, _whole(count), only_failed)


def why_no_vectors(scenario: Scenario) -> Problem | None:
    return scenario.why_no_frames() or scenario.why_no_llrs()


def drawn_frames(
    scenario: Scenario, code: Code, x: float, count: int, only_failed: bool, most: int = MOST_LLRS
) -> Frames:
    """`most` limits the LLRs that are kept."""
    coded = cast("CodedScenario", scenario)
    room = most // (coded.n * coded.counted_words)
    too_many = ValueError(f"count: At most {room:,} frames of this length are kept. Ask for fewer.")
    if count > room and not only_failed:
        raise too_many
    pieces = [_no_frames(coded)]
    for piece in _pieces(coded, code, x, count):
        shaped = [a.reshape(-1, *b.shape[1:]) for a, b in zip(piece, pieces[0], strict=True)]
        pieces.append([array[piece[4]] for array in shaped] if only_failed else shaped)
        if (room := room - len(pieces[-1][0])) < 0:
            raise too_many
    arrays = dict(zip(ARRAYS, map(np.concatenate, zip(*pieces, strict=True)), strict=True))
    repeats = coded.n > coded.mother_length
    quantised = None if repeats else coded.chosen_decoder.quantised(arrays["llrs"])
    return Frames(**arrays, quantised=quantised, scenario=scenario.to_dict(), x=x)


def _no_frames(scenario: "CodedScenario") -> list[Array]:
    shape = (0, scenario.counted_words) if scenario.counted_words > 1 else (0,)
    bits, words = (np.zeros((*shape, size), np.uint8) for size in (scenario.code.k, scenario.n))
    return [bits, words, words.astype(np.float32), bits, np.zeros(0, bool), np.zeros(0, np.int64)]


def _pieces(scenario: "CodedScenario", code: Code, x: float, count: int) -> Iterator[list[Array]]:
    """The `ARRAYS` of each chunk, with a row for each codeword in the first four."""
    system, function = cast("CodedSystem[Any]", system_of(scenario)), scenario.decoding_function
    sizes = ChunkSizes.for_cost(system.lanes, system.frame_seconds(scenario))
    with preparing:
        recorder = recording.Recorder(system, scenario, code, x, decodes=not function)
    decode = decoding.checked(scenario, code, x, function) if function else None
    for index in counting():
        if (first := sizes.frames_before(index)) >= count:
            return
        size = min(sizes.size(index), count - first)
        kept = recorder.record([Chunk(size, chunk_entropy(scenario.seed, x, index), True)])
        bits, llrs = kept.bits(), kept.llrs()
        decisions = decode(llrs.copy()) if decode else kept.decisions()
        failed = (bits != decisions).reshape(size, -1).any(axis=1)
        failed[kept.tallies[0]["failed"]] = True  # A decoder may give up with the right bits.
        yield [bits, kept.codewords(), llrs, decisions, failed, first + np.arange(size)]


def _whole(count: Any) -> int:
    """1e5 is taken, as people write it."""
    whole = isinstance(count, float) and count.is_integer()
    if not (whole or isinstance(count, int | np.integer)) or count < 0 or count is True:
        raise ValueError(f"count: {echo(count)} is not a whole number from 0 up.")
    return int(count)
