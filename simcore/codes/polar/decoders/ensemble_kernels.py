"""Automorphism ensemble decoding (Geiselhart et al., 2021), with a frame in each of eight lanes."""

from typing import NamedTuple

import numpy as np

from simcore.codes.parts import Decoding
from simcore.codes.polar.code import PolarCode
from simcore.kernels.arrays import Array
from simcore.kernels.binding import bind, invoke
from simcore.kernels.jit import inline, kernel
from simcore.kernels.simd.lanes import byte_signs, splat, to_byte, where
from simcore.kernels.simd.memory import (
    EIGHT,
    SPAN,
    WIDE,
    float_buffer,
    float_rows,
    int_rows,
    load_rows,
    scalars,
    store_rows,
)
from simcore.kernels.simd.native import negate_where
from simcore.kernels.simd.vector import Vector, minimum
from simcore.kernels.sliced import EVERY_FRAME, ROW, failed_checks, new_words


class Members(NamedTuple):
    permutations: Array  # (members, n) int32: a member's bit i is the codeword's bit [member, i].
    checks: Array  # As in `PolarCode`.
    llrs: Array  # (n, 8) float32.
    sums: Array  # Scratch, of four such rows.
    word: Array  # A member's decision, with its bits back in their places.
    best: Array


def ensemble(code: PolarCode, sc: Decoding, permutations: Array) -> Decoding:
    """`sc` must leave its LLRs as they are. n is at least 8, as shorter codes have no ensemble."""
    buffers = float_buffer(code.n), float_buffer(SPAN), new_words(code.n), new_words(code.n)
    members = Members(permutations, code.checks, *buffers)
    return Decoding(members.llrs, members.best, bind(_decode, members, sc))


@kernel
def _decode(members: Members, sc: Decoding) -> None:
    """A word that passes the CRC beats one that does not. On a tie the earlier member wins."""
    n, least, passed = len(members.llrs), splat(np.inf, EIGHT), 0
    given, permuted = float_rows(members.llrs, EIGHT), float_rows(sc.llrs, EIGHT)
    decided, word = scalars(sc.codeword, np.uint8), scalars(members.word, np.uint8)
    for member in range(len(members.permutations)):
        source = scalars(members.permutations[member], np.int32)
        for i in range(n):
            permuted[i] = given[source[i]]
        invoke(sc.run, ())
        cost = _cost(sc.llrs, sc.codeword, members.sums)
        likelier = to_byte(cost < least)
        if not likelier and passed == EVERY_FRAME:
            continue
        for i in range(n):
            word[source[i]] = decided[i]
        passes = failed_checks(members.word, members.checks) ^ EVERY_FRAME
        better = passes & ~passed | likelier & ~(passes ^ passed)
        passed, least = passed | passes, where(byte_signs(better) < 0, cost, least)
        _take_frames(members.word, better, members.best)


@inline
def _cost(llrs: Array, codeword: Array, sums: Array) -> Vector:
    """Σ |L| over the bits that go against their LLR's sign. The likelier word costs less."""
    llr, words, total = float_rows(llrs, EIGHT), scalars(codeword, np.uint32), splat(0.0, WIDE)
    for i in range(0, len(llrs), SPAN):
        total -= minimum(negate_where(load_rows(llr, i, WIDE), words[i >> 2]), 0.0)
    rows = float_rows(sums, EIGHT)
    store_rows(rows, 0, total)
    return (rows[0] + rows[1]) + (rows[2] + rows[3])


@inline
def _take_frames(source: Array, frames: int, target: Array) -> None:
    """Copy some frames' bits from one bit-sliced word to another."""
    given, kept = int_rows(source, EIGHT), int_rows(target, EIGHT)
    for i in range(len(source) // ROW):
        kept[i] ^= (kept[i] ^ given[i]) & (frames * 0x01010101)
