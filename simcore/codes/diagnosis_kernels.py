"""Why each failed frame failed. It watches a receiver, and changes none of its counts.

The bound on maximum likelihood is that of Tal and Vardy, "List Decoding of Polar Codes", IEEE
Trans. Inf. Theory, 2015.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from simcore.codes.codec import Codec
from simcore.codes.message import MessageLayout
from simcore.codes.polar.encoder import make_encoder
from simcore.codes.transceiver import Transceiver
from simcore.interface import Chunk, Link, Tally
from simcore.kernels.arrays import Array
from simcore.kernels.binding import UNBOUND, BoundKernel, bind, invoke
from simcore.kernels.jit import inline, kernel
from simcore.kernels.simd.memory import EIGHT, LANES, float_buffer, float_rows
from simcore.kernels.sliced import failed_checks, new_words, transform


class _DiagnosedTally(Tally):
    ml_errors: int
    first_errors: list[int]


class Findings(NamedTuple):
    likelier: Array  # For each frame in hand: whether a wrong codeword was at least as likely.
    first: Array  # Its first wrong position, or else the number of positions.
    ml_errors: Array  # (1,)
    first_errors: Array  # With a last entry for the frames that have no wrong position.


class Watch(NamedTuple):
    layout: MessageLayout
    encode: BoundKernel
    encode_whole: BoundKernel  # Of a systematic code, before rate matching. Else `UNBOUND`.
    decided: Array
    gave_up: Array
    positions: Array  # Of each bit of a message.
    llrs: Array  # A copy, since a decoder may spoil its own.
    message: Array
    codeword: Array
    whole: Array


def diagnosed(
    chain: Callable[[Transceiver], Link],
    ends: Transceiver,
    codec: Codec,
    positions: Array,
    length: int,
    systematic: bool = False,
) -> Link:
    """The link that `chain` makes of `ends`, whose tallies also say why frames failed.

    Args:
        positions: of the first bits of a message, each below `length`.
    """
    layout, gave_up = codec.layout, codec.extras.gave_up
    watch = Watch(
        layout,
        codec.encode,
        make_encoder(layout, True) if systematic else UNBOUND,
        codec.decided,
        np.zeros(LANES, bool) if gave_up is None else gave_up,
        positions.astype(np.int64),
        float_buffer(codec.n),
        *(new_words(size) for size in (len(layout.payload), codec.n, len(layout.payload))),
    )
    sizes = LANES, LANES, 1, length + 1
    findings = Findings(*(np.zeros(size, np.int64) for size in sizes))
    findings.first[:] = length
    watched = ends.receiver, ends.llrs, ends.messages, ends.codewords
    link = chain(ends._replace(receiver=bind(_receive, *watched, watch, findings, later=(0,))))

    def diagnosed_link(chunk: Chunk) -> _DiagnosedTally:
        findings.ml_errors[:] = findings.first_errors[:] = 0
        tally = link(chunk)
        _close(findings, chunk.frames % LANES or LANES)
        ml_errors, first_errors = findings.ml_errors.item(), findings.first_errors[:-1].tolist()
        return {**tally, "ml_errors": ml_errors, "first_errors": first_errors}

    return diagnosed_link


@kernel
def _receive(
    receiver: BoundKernel,
    llrs: Array,
    messages: Array,
    codewords: Array,
    watch: Watch,
    findings: Findings,
    word: int,
) -> None:
    if word == 0:
        _close(findings, LANES)
    for i in range(len(llrs)):
        float_rows(watch.llrs, EIGHT)[i] = float_rows(llrs, EIGHT)[i]
    invoke(receiver, (word,))
    sent, message, wrong, gave_up = messages[word], watch.message, 0, 0
    for i in range(len(message)):
        message[i] = watch.decided[i] & watch.layout.information[i]
        wrong |= (message[i] ^ sent[i]) & watch.layout.payload[i]
    for frame in range(LANES):
        gave_up |= watch.gave_up[frame] << frame
    if wrong:
        rivals = wrong & ~gave_up & ~failed_checks(message, watch.layout.checks)
        _weigh(watch, codewords[word], rivals, findings.likelier)
    if wrong | gave_up:
        _locate(watch, sent, wrong | gave_up, findings.first)


@inline
def _weigh(watch: Watch, sent: Array, frames: int, likelier: Array) -> None:
    invoke(watch.encode, (watch.message, watch.codeword))
    for frame in range(LANES):
        if frames >> frame & 1:
            lead = 0.0  # ln P(sent) / P(decided)
            for i in range(len(watch.llrs)):
                if (sent[i] ^ watch.codeword[i]) >> frame & 1:
                    lead += -watch.llrs[i, frame] if sent[i] >> frame & 1 else watch.llrs[i, frame]
            likelier[frame] |= lead <= 0


@inline
def _locate(watch: Watch, sent: Array, frames: int, first: Array) -> None:
    """A systematic code's message stands in its codeword, so its errors are carried back to u."""
    errors = watch.message
    for i in range(len(errors)):
        errors[i] ^= sent[i]
    if watch.encode_whole.entry:
        invoke(watch.encode_whole, (errors, watch.whole))
        transform(watch.whole, errors)
    for i in range(len(watch.positions)):
        if errors[i] & frames:
            for frame in range(LANES):
                if (errors[i] & frames) >> frame & 1:
                    first[frame] = min(first[frame], watch.positions[i])


@kernel
def _close(findings: Findings, wanted: int) -> None:
    """Add the first `wanted` frames in hand to the totals, and clear all eight."""
    for frame in range(LANES):
        if frame < wanted:
            findings.ml_errors[0] += findings.likelier[frame]
            findings.first_errors[findings.first[frame]] += 1
        findings.likelier[frame], findings.first[frame] = 0, len(findings.first_errors) - 1
