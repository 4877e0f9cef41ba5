"""Keeping the frames that pass through a link."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from simcore.codes.fields import CodedScenario
from simcore.codes.system import CodedSystem
from simcore.codes.transceiver import Transceiver, make_transceiver
from simcore.interface import Chunk, Code, Tally
from simcore.kernels.arrays import Array
from simcore.kernels.binding import UNBOUND, bind, invoke
from simcore.kernels.jit import inline, kernel
from simcore.kernels.simd.memory import LANES, Rows, scalars
from simcore.kernels.simd.transpose import scalars_at
from simcore.kernels.unsliced import store_llrs

_CODEWORD, _PAYLOAD, _SENT, _DECIDED = range(4)


class Recording(NamedTuple):
    """Eight frames at a time, each of `words` codewords. The methods give a row to each word."""

    frames: int
    words: int
    varying: bool
    by_lane: Array  # (calls, 8, n) float32 LLRs.
    sliced: Array  # (calls, 4, length): the codeword, the payload's mask and the two messages.
    tallies: list[Tally]

    def llrs(self) -> Array:
        return self._in_order(self.by_lane)

    def codewords(self) -> Array:
        return self._unsliced(self.sliced[:, _CODEWORD, : self.by_lane.shape[2]])

    def bits(self) -> Array:
        return self._payloads(_SENT)

    def decisions(self) -> Array:
        return self._payloads(_DECIDED)

    def _payloads(self, which: int) -> Array:
        messages, masks = self.sliced[:, which], self.sliced[:, _PAYLOAD]
        if not self.varying:
            return self._unsliced(messages.take(np.flatnonzero(masks[0]), axis=1))
        picked = self._unsliced(messages)[self._unsliced(masks) == 1]
        return picked.reshape(self.frames * self.words, -1)

    def _unsliced(self, words: Array) -> Array:
        lanes = (1 << np.arange(LANES)).astype(np.uint8)[:, None]
        bits = words[:, None] & lanes
        return self._in_order(np.not_equal(bits, 0, out=bits.view(bool)).view(np.uint8))

    def _in_order(self, rows: Array) -> Array:
        by_frame = rows.reshape(-1, self.words, LANES, rows.shape[2]).swapaxes(1, 2)
        return by_frame.reshape(-1, rows.shape[2])[: self.frames * self.words]


class Recorder:
    """Unless it `decodes`, a recording has no decisions, and its tallies count no errors."""

    def __init__(
        self, system: CodedSystem[Any], scenario: CodedScenario, code: Code, x: float, decodes: bool
    ) -> None:
        codec = system.codec(scenario, code, x)
        ends = make_transceiver(codec, scenario.words)
        self._scenario, self._length = scenario, max(ends.codewords.shape[1], len(codec.decided))
        self._tape = np.zeros(4, np.int64)  # The calls so far, the length and two addresses.
        inner = ends._replace(receiver=ends.receiver if decodes else UNBOUND)
        keep = bind(_keep, inner, codec.decided, self._tape, later=(0,))
        self._link = system.chain_around(scenario, x, codec)(ends._replace(receiver=keep))

    def record(self, chunks: Sequence[Chunk]) -> Recording:
        """Only the last chunk may end within a group of eight."""
        scenario, frames = self._scenario, sum(chunk.frames for chunk in chunks)
        calls = sum(-(-chunk.frames // LANES) for chunk in chunks) * scenario.counted_words
        # These are new each time, since a decoder may keep what it is given.
        llrs = np.empty((calls, LANES, scenario.n), np.float32)
        sliced = np.zeros((calls, 4, self._length), np.uint8)
        self._tape[:] = 0, self._length, llrs.ctypes.data, sliced.ctypes.data
        tallies = [self._link(chunk) for chunk in chunks]
        return Recording(frames, scenario.counted_words, scenario.varying, llrs, sliced, tallies)


@kernel
def _keep(ends: Transceiver, decided: Array, tape: Array, word: int) -> None:
    call, length, n = tape[0], tape[1], len(ends.llrs)
    tape[0] += 1
    store_llrs(ends.llrs, scalars_at(tape[2], np.float32), call * LANES * n, n)
    sliced = scalars_at(tape[3] + call * 4 * length, np.uint8)
    _copy(ends.codewords[word], sliced, _CODEWORD * length)
    _copy(ends.layout.payload, sliced, _PAYLOAD * length)
    _copy(ends.messages[word], sliced, _SENT * length)
    if ends.receiver.entry:
        invoke(ends.receiver, (word,))
        _copy(decided, sliced, _DECIDED * length)


@inline
def _copy(word: Array, target: Rows, start: int) -> None:
    for i in range(len(word)):
        target[start + i] = scalars(word, np.uint8)[i]
