"""Counting errors, for eight frames at once. A frame may hold several codewords."""

from typing import NamedTuple, NotRequired

import numpy as np

from simcore.codes.message import MessageLayout
from simcore.interface import Chunk, Tally
from simcore.kernels.arrays import Array
from simcore.kernels.jit import inline, kernel
from simcore.kernels.simd.lanes import bits_of_any, popcount, splat
from simcore.kernels.simd.memory import EIGHT, LANES, int_rows, scalars
from simcore.kernels.simd.native import keep_rolled
from simcore.kernels.sliced import EVERY_FRAME, FRAME_ZERO, ROW, failed_checks


class CodedTally(Tally):
    undetected_errors: int  # Failed frames that pass the CRC.
    work: NotRequired[int]  # In the decoder's unit, summed over `work_words` codewords.
    work_words: NotRequired[int]


class Score(NamedTuple):
    """`totals` are of the frames that were closed. The rest are of each frame in hand."""

    bit_errors: Array
    crc_failed: Array
    # Frame errors, bit errors, their squares, undetected errors, work, its codewords, and frames.
    totals: Array
    extras: Array  # Rows for work, the codewords it was spent on, and failing whatever the bits.
    failed: Array  # The numbers of the frames that failed.


_WORK, _WORDS, _FAILED = range(3)
_MOST_LISTED = 2**20  # No chunk of a run has more frames.


def new_score() -> Score:
    totals, extras = np.zeros(7, np.int64), np.zeros((3, LANES), np.int64)
    failed = np.empty(_MOST_LISTED, np.int32)
    return Score(np.zeros(LANES, np.int64), np.zeros(LANES, bool), totals, extras, failed)


def take_tally(score: Score, chunk: Chunk, frame_bits: int) -> CodedTally:
    """The counts since the last call."""
    frame_errors, bit_errors, squared, undetected, work, words, frames = score.totals.tolist()
    score.totals.fill(0)
    tally: CodedTally = {
        "frames": frames,
        "bits": frames * frame_bits,
        "frame_errors": frame_errors,
        "bit_errors": bit_errors,
        "bit_errors_squared": squared,
        "undetected_errors": undetected,
    }
    if words:
        tally["work"], tally["work_words"] = work, words
    if chunk.list_failed:
        tally["failed"] = score.failed[:frame_errors].copy()
    return tally


@inline
def score_word(layout: MessageLayout, message: Array, decided: Array, score: Score) -> None:
    """Add the errors of a decided message to its frames'."""
    wrong = _differing_frames(message, decided, layout.information)
    failed = failed_checks(decided, layout.checks) if wrong else 0
    while wrong:
        frame = popcount(np.uint64((wrong & -wrong) - 1))
        mask = FRAME_ZERO << np.uint64(frame)
        score.bit_errors[frame] += _count_differences(message, decided, layout.payload, mask)
        score.crc_failed[frame] |= failed >> frame & 1 == 1
        wrong &= wrong - 1


@kernel
def score_work(work: Array, score: Score) -> None:
    for frame in range(LANES):
        score.extras[_WORK, frame] += work[frame]
        score.extras[_WORDS, frame] += 1


@kernel
def score_further_work(work: Array, score: Score) -> None:
    """Of one more decoding of a codeword that `score_work` counts."""
    for frame in range(LANES):
        score.extras[_WORK, frame] += work[frame]


@kernel
def score_give_ups(gave_up: Array, score: Score) -> None:
    """Such a frame fails, and its receiver knows so."""
    for frame in range(LANES):
        score.extras[_FAILED, frame] |= gave_up[frame]
        score.crc_failed[frame] |= gave_up[frame]


@kernel
def score_acceptance(checks: Array, decided: Array, score: Score) -> None:
    """When nothing was sent, a frame fails if it passes its CRC and was not given up."""
    failed = failed_checks(decided, checks)
    for frame in range(LANES):
        score.extras[_FAILED, frame] = not (score.extras[_FAILED, frame] or failed >> frame & 1)


@inline
def _differing_frames(first: Array, second: Array, mask: Array) -> int:
    """A byte with a bit for each frame."""
    a, b, masks = int_rows(first, EIGHT), int_rows(second, EIGHT), int_rows(mask, EIGHT)
    differences = splat(0, EIGHT)
    for i in range(len(first) // ROW):
        keep_rolled()
        differences |= (a[i] ^ b[i]) & masks[i]
    frames = bits_of_any(differences)
    frames |= frames >> 16
    return int(frames | frames >> 8) & EVERY_FRAME


@inline
def _count_differences(first: Array, second: Array, mask: Array, frames: np.uint64) -> int:
    a, b, masks = scalars(first, np.uint64), scalars(second, np.uint64), scalars(mask, np.uint64)
    count = 0
    for i in range(len(first) >> 3):
        count += popcount((a[i] ^ b[i]) & masks[i] & frames)
    return count


@inline
def close_frames(score: Score, wanted: int) -> None:
    """Add the first `wanted` frames in hand to the totals, and clear all eight."""
    totals, extras = score.totals, scalars(score.extras, np.int64)
    for frame in range(min(wanted, LANES)):
        errors = score.bit_errors[frame]
        if errors | extras[_FAILED * LANES + frame]:
            score.failed[totals[0] & (_MOST_LISTED - 1)] = totals[6] + frame
            totals[0] += 1
            totals[1] += errors
            totals[2] += errors * errors
            totals[3] += not score.crc_failed[frame]
    totals[6] += min(wanted, LANES)
    if extras[_WORDS * LANES]:
        for frame in range(min(wanted, LANES)):
            totals[4] += extras[_WORK * LANES + frame]
            totals[5] += extras[_WORDS * LANES + frame]
    for frame in range(LANES):
        score.bit_errors[frame], score.crc_failed[frame] = 0, False
    for i in range(3 * LANES):
        extras[i] = 0
