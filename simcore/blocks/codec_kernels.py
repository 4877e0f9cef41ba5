"""A codec's kernels, run over arrays with a frame in each row. Frames come in whole eights."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from simcore.codes.codec import Codec
from simcore.codes.message import MessageLayout, add_crc
from simcore.kernels.arrays import Array
from simcore.kernels.binding import UNBOUND, BoundKernel, invoke
from simcore.kernels.jit import inline, kernel
from simcore.kernels.simd.lanes import MAGNITUDE, any_lane, splat
from simcore.kernels.simd.memory import EIGHT, LANES, float_buffer, int_rows, scalars
from simcore.kernels.simd.vector import maximum
from simcore.kernels.sliced import failed_checks, new_words
from simcore.kernels.unsliced import load_llrs, pick, store_bits, store_llrs

CERTAIN = 1e25  # An LLR beyond this counts as infinite, so that no sum of LLRs overflows.
_CERTAIN_BITS = int(np.float32(CERTAIN).view(np.int32))
_PIECE = 2**18  # LLRs in one call, so that a conversion stays in the cache and Ctrl-C is heard.
_EASY_LLR = 30  # For the frames that fill up the last eight.


class NotANumber(Exception):
    """Some LLR is."""


class Outputs(NamedTuple):
    """Each has a row for each frame. All but `bits` are empty unless they are wanted."""

    bits: Array
    crc_ok: Array
    gave_up: Array
    work: Array
    soft: Array


class _Parts(NamedTuple):
    layout: MessageLayout
    payload: Array  # Its positions in a message.
    encode: BoundKernel
    decode: BoundKernel
    llrs: Array
    decided: Array
    soften: BoundKernel
    soft: Array
    work: Array
    gave_up: Array
    message: Array
    word: Array  # Scratch, as long as a message or a codeword.


class Machine:
    """A codec with its buffers, which one thread may use at a time."""

    def __init__(self, codec: Codec) -> None:
        self.k, self.n, self.extras = codec.k, codec.n, codec.extras
        soft, work, gave_up = codec.extras.soft, codec.extras.work, codec.extras.gave_up
        self._parts = _Parts(
            layout=codec.layout,
            payload=np.flatnonzero(codec.layout.payload),
            encode=codec.encode,
            decode=codec.decode,
            llrs=codec.llrs,
            decided=codec.decided,
            soften=soft.run if soft else UNBOUND,
            soft=soft.llrs if soft else float_buffer(0),
            work=np.zeros(LANES, np.int64) if work is None else work,
            gave_up=np.zeros(LANES, bool) if gave_up is None else gave_up,
            message=new_words(len(codec.layout.payload)),
            word=new_words(max(codec.n, len(codec.layout.payload))),
        )

    def encode(self, bits: Array) -> tuple[Array, Array]:
        """From payloads, (frames, k) uint8, their codewords and their CRCs."""
        sliced = np.ascontiguousarray(np.packbits(bits, axis=0, bitorder="little"))
        lengths = self.n, len(self._parts.layout.crc_positions)
        codewords, crcs = (np.empty((LANES * len(sliced), size), np.uint8) for size in lengths)
        _encode(self._parts, sliced, new_words(self.n), codewords, crcs)
        return codewords[: len(bits)], crcs[: len(bits)]

    def decode(self, llrs: Array, fully: bool) -> dict[str, Array]:
        """From LLRs, (frames, n), those of the `Outputs` that are wanted and that it has."""
        frames = -(-len(llrs) // LANES) * LANES
        more = frames * fully
        found = Outputs(
            np.empty((frames, self.k), np.uint8),
            np.empty(more, bool),
            np.empty(more, bool),
            np.empty(more, np.int64),
            np.empty((more if self.extras.soft else 0, self.n), np.float32),
        )
        for start, piece in self._pieces(llrs):
            into = Outputs(*(array[start:] for array in found))
            if not _decode(self._parts, _readable(piece), into):
                _decode(self._parts, _readable(made_finite(piece)), into)
        extras = [name for name, extra in self.extras._asdict().items() if extra is not None]
        wanted = ["bits", "crc_ok", *extras] if fully else ["bits"]
        return {name: rows[: len(llrs)] for name, rows in found._asdict().items() if name in wanted}

    def _pieces(self, llrs: Array) -> Iterator[tuple[int, Array]]:
        whole, step = len(llrs) // LANES * LANES, max(_PIECE // self.n // LANES, 1) * LANES
        for start in range(0, whole, step):
            yield start, llrs[start : min(start + step, whole)]
        if whole < len(llrs):
            filler = np.full((whole + LANES - len(llrs), self.n), _EASY_LLR, np.float32)
            yield whole, np.vstack([llrs[whole:], filler])


def _readable(llrs: Array) -> Array:
    """As one of the two types for which `_decode` is compiled."""
    kind = np.float64 if llrs.dtype == np.float64 else np.float32
    with np.errstate(over="ignore"):
        view = np.require(llrs, kind, ["C", "A"]).view()
    view.flags.writeable = False
    return view


def made_finite(llrs: Array) -> Array:
    """A certain bit outweighs all the others of its frame, but no more: sums keep their digits."""
    with np.errstate(over="ignore"):
        narrow = llrs.astype(np.float32)
    if np.isnan(narrow).any():
        raise NotANumber
    certain = abs(narrow) > np.float32(CERTAIN)
    weights = 2 * np.where(certain, 0, abs(narrow)).sum(axis=1, keepdims=True) + 1000
    return np.where(certain, np.copysign(np.minimum(weights, np.float32(CERTAIN)), narrow), narrow)


@kernel
def _encode(parts: _Parts, sliced: Array, codeword: Array, codewords: Array, crcs: Array) -> None:
    n, crc_bits, message = codewords.shape[1], crcs.shape[1], parts.message
    for group in range(len(sliced)):
        for i in range(len(message)):
            message[i] = 0
        for i in range(len(parts.payload)):
            message[parts.payload[i]] = sliced[group, i]
        add_crc(parts.layout, message)
        for j in range(crc_bits):
            parts.word[j] = message[parts.layout.crc_positions[j, 0]]
        store_bits(
            parts.word, crc_bits, scalars(crcs, np.uint8), group * LANES * crc_bits, crc_bits
        )
        invoke(parts.encode, (message, codeword))
        store_bits(codeword, n, scalars(codewords, np.uint8), group * LANES * n, n)


@kernel
def _decode(parts: _Parts, llrs: Array, found: Outputs) -> bool:
    """It stops, and gives False, at an LLR that is NaN or certain."""
    n, k = llrs.shape[1], len(parts.payload)
    for first in range(0, len(llrs), LANES):
        load_llrs(scalars(llrs, llrs.dtype.type), first * n, n, parts.llrs)
        if _has_certain(parts.llrs):
            return False
        invoke(parts.decode, ())
        pick(parts.decided, parts.payload, parts.word)
        store_bits(parts.word, k, scalars(found.bits, np.uint8), first * k, k)
        if len(found.crc_ok):
            failed = failed_checks(parts.decided, parts.layout.checks)
            for frame in range(LANES):
                found.crc_ok[first + frame] = not (failed >> frame & 1 or parts.gave_up[frame])
                found.gave_up[first + frame] = parts.gave_up[frame]
                found.work[first + frame] = parts.work[frame]
        if len(found.soft):
            invoke(parts.soften, ())
            store_llrs(parts.soft, scalars(found.soft, np.float32), first * n, n)
    return True


@inline
def _has_certain(llrs: Array) -> bool:
    """As integers, the magnitudes of floats keep their order, and NaN lies above them all."""
    rows, largest = int_rows(llrs, EIGHT), splat(0, EIGHT)
    for i in range(len(llrs)):
        largest = maximum(largest, rows[i] & MAGNITUDE)
    return any_lane(largest > _CERTAIN_BITS)
