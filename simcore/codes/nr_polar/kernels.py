"""One or two code blocks of 3GPP TS 38.212 as a codec. A message is the payload, and then the CRCs.

A mask on a CRC adds the same word to every codeword. The receiver takes that word out of the LLRs,
so a decoder sees a linear code with a plain CRC.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from simcore.codes.codec import Codec
from simcore.codes.message import MessageLayout, message_layout
from simcore.codes.nr_polar.blocks import Placed
from simcore.codes.parts import Decoder, Extras, Sizes, SoftOutput
from simcore.codes.polar.code import PolarCode
from simcore.codes.polar.codec import codec_of, polar_code
from simcore.codes.polar.profile import Profile
from simcore.codes.rate_matching import KNOWN_LLR
from simcore.kernels.arrays import Array
from simcore.kernels.binding import UNBOUND, BoundKernel, bind, in_order, invoke, run
from simcore.kernels.jit import kernel
from simcore.kernels.simd.functions import flip_signs
from simcore.kernels.simd.lanes import byte_signs
from simcore.kernels.simd.memory import EIGHT, LANES, float_buffer, float_rows, scalars
from simcore.kernels.sliced import EVERY_FRAME, failed_checks, new_words


class _Part(NamedTuple):
    codec: Codec  # Of the block, with its rate matching.
    placed: Placed
    bits: Array  # Where its payload and CRC stand in the message.
    first: int  # Its first sent bit.
    mask: Array  # The word that is added to its sent bits.


def block_code(placed: Placed, channel: Callable[[], Profile]) -> PolarCode:
    positions, checks, matching, _ = placed
    return polar_code(positions, checks, matching, placed.dynamic, channel=channel)


def nr_codec(
    sizes: Sizes,
    blocks: list[Placed],
    channels: Sequence[Callable[[], Profile]],
    crc_mask: Array | None,
    decoder: Decoder,
) -> Codec:
    codecs = [codec_of(block_code(*each), decoder) for each in zip(blocks, channels, strict=True)]
    payloads = np.split(np.arange(sizes.k), [codecs[0].k])
    crcs = np.split(sizes.k + np.arange(sizes.crc_bits), len(blocks))
    parts = []
    for i, (codec, placed) in enumerate(zip(codecs, blocks, strict=True)):
        mask = _mask(codec, placed, crc_mask)
        parts.append(_Part(codec, placed, np.r_[payloads[i], crcs[i]], i * codec.n, mask))
    layout = _layout(sizes, parts)
    llrs, decided = float_buffer(sizes.n), new_words(sizes.k + sizes.crc_bits)
    steps = [step for part in parts for step in _decoding(part, llrs, decided)]
    extras, last_steps = _extras(sizes.n, parts, layout, decided)
    encoders = [*(_encoder(part) for part in parts), UNBOUND][:2]
    encode = bind(_encode, *encoders, sizes.n, later=(decided, decided))
    decode = in_order(*steps, *last_steps)
    return Codec(sizes.k, sizes.n, layout, encode, llrs, decode, decided, extras)


def _mask(codec: Codec, placed: Placed, crc_mask: Array | None) -> Array:
    message, word = new_words(len(codec.decided)), new_words(codec.n)
    if crc_mask is not None:
        message[placed.positions[codec.k :]] = crc_mask * EVERY_FRAME
    run(codec.encode, (message, word))
    return word[: codec.n]


def _layout(sizes: Sizes, parts: list[_Part]) -> MessageLayout:
    checks = np.zeros((sizes.crc_bits, sizes.k + sizes.crc_bits), bool)
    for rows, part in zip(np.split(checks, len(parts)), parts, strict=True):
        rows[:, part.bits] = part.placed.checks[:, part.placed.positions]
    return message_layout(np.arange(checks.shape[1]), checks)


def _encoder(part: _Part) -> BoundKernel:
    own, word = new_words(len(part.codec.decided)), new_words(part.codec.n)
    places = part.bits, part.placed.positions, part.first, part.mask
    return bind(_encode_block, part.codec.encode, *places, own, word, later=(word, word))


def _decoding(part: _Part, llrs: Array, decided: Array) -> list[BoundKernel]:
    load = bind(_unmask, llrs[part.first :], part.mask, part.codec.llrs)
    read = bind(_move_bits, part.codec.decided, part.placed.positions, decided, part.bits)
    return [load, part.codec.decode, read]


def _extras(
    n: int, parts: list[_Part], layout: MessageLayout, decided: Array
) -> tuple[Extras, list[BoundKernel]]:
    """With the steps that write them. The work of two blocks adds up."""
    first, last, gave_up = parts[0].codec.extras, parts[-1].codec.extras, np.zeros(LANES, bool)
    flags = (np.zeros(LANES, bool) if e.gave_up is None else e.gave_up for e in (first, last))
    steps, work = [bind(_judge, layout.checks, decided, *flags, gave_up)], first.work
    if len(parts) > 1 and work is not None:
        work = np.zeros(LANES, np.int64)
        steps.append(bind(_add, first.work, last.work, work))
    posterior, softening = float_buffer(n), []
    posterior[:] = KNOWN_LLR  # Two blocks may leave a last bit, which is 0.
    for part in parts:
        if soft := part.codec.extras.soft:
            softening += [soft.run, bind(_unmask, soft.llrs, part.mask, posterior[part.first :])]
    soft = SoftOutput(posterior, in_order(*softening)) if softening else None
    return Extras(soft, work, gave_up), steps


@kernel
def _encode(first: BoundKernel, second: BoundKernel, n: int, message: Array, word: Array) -> None:
    word[n - 1] = 0  # Two blocks may leave this bit.
    invoke(first, (message, word))
    if second.entry:
        invoke(second, (message, word))


@kernel
def _encode_block(
    encode: BoundKernel,
    bits: Array,
    positions: Array,
    first: int,
    mask: Array,
    own: Array,
    word: Array,
    message: Array,
    codeword: Array,
) -> None:
    _move_bits(message, bits, own, positions)
    invoke(encode, (own, word))
    sent = scalars(codeword, np.uint8)
    for j in range(len(mask)):
        sent[first + j] = word[j] ^ mask[j]


@kernel
def _move_bits(source: Array, taken: Array, target: Array, given: Array) -> None:
    read, written = scalars(source, np.uint8), scalars(target, np.uint8)
    for i in range(len(taken)):
        written[given[i]] = read[taken[i]]


@kernel
def _unmask(source: Array, mask: Array, target: Array) -> None:
    given, flipped = float_rows(source, EIGHT), float_rows(target, EIGHT)
    for j in range(len(mask)):
        flipped[j] = flip_signs(given[j], byte_signs(mask[j]))


@kernel
def _judge(checks: Array, decided: Array, first: Array, last: Array, gave_up: Array) -> None:
    """A receiver drops a frame whose CRC fails, even if its payload is right."""
    failed = failed_checks(decided, checks)
    for frame in range(LANES):
        gave_up[frame] = (failed >> frame & 1 == 1) | first[frame] | last[frame]


@kernel
def _add(first: Array, second: Array, total: Array) -> None:
    for frame in range(LANES):
        total[frame] = first[frame] + second[frame]
