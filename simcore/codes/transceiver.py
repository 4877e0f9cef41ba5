"""Both ends of a link: source and encoder, decoder and counting. A system adds what is between."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numba

from simcore.codes.codec import Codec
from simcore.codes.counting import (
    Score,
    new_score,
    score_acceptance,
    score_give_ups,
    score_word,
    score_work,
    take_tally,
)
from simcore.codes.message import MessageLayout, draw_message
from simcore.interface import Chunk, Link, Tally
from simcore.kernels.arrays import Array
from simcore.kernels.binding import UNBOUND, BoundKernel, bind, in_order, invoke
from simcore.kernels.callback import raise_waiting
from simcore.kernels.jit import inline, kernel
from simcore.kernels.simd.random import new_stream, restart
from simcore.kernels.sliced import new_words


class Transceiver(NamedTuple):
    layout: MessageLayout
    messages: Array  # A bit-sliced word for each codeword of a frame.
    codewords: Array
    llrs: Array  # (n, 8) float32: where the link writes one codeword's LLRs.
    score: Score
    sender: BoundKernel
    receiver: BoundKernel


def make_transceiver(codec: Codec, words: int = 1) -> Transceiver:
    """For frames of so many codewords."""
    ends = make_sender(codec.layout, codec.encode, codec.llrs, words)
    return ends._replace(receiver=make_receiver(codec, ends.messages, ends.score))


def make_receiver(codec: Codec, messages: Array, score: Score) -> BoundKernel:
    """A kernel of (word,) that decodes `codec.llrs`, and scores it against `messages[word]`."""
    decoding = codec.layout, _decode_with_extras(codec, score), codec.decided
    return bind(_decode_and_count, *decoding, messages, score, later=(0,))


def make_listener(codec: Codec, score: Score) -> BoundKernel:
    """A kernel that decodes `codec.llrs` when nothing was sent, and scores the false alarms."""
    accept = bind(score_acceptance, codec.layout.checks, codec.decided, score)
    return in_order(_decode_with_extras(codec, score), accept)


def _decode_with_extras(codec: Codec, score: Score) -> BoundKernel:
    steps, extras = [codec.decode], codec.extras
    if extras.work is not None:
        steps.append(bind(score_work, extras.work, score))
    if extras.gave_up is not None:
        steps.append(bind(score_give_ups, extras.gave_up, score))
    return in_order(*steps)


def make_sender(layout: MessageLayout, encode: BoundKernel, llrs: Array, words: int) -> Transceiver:
    """The caller supplies its `receiver`."""
    messages, codewords = new_words(words, len(layout.payload)), new_words(words, len(llrs))
    sender = bind(_draw_and_encode, layout, encode, messages, codewords, later=(new_stream(b""), 0))
    return Transceiver(layout, messages, codewords, llrs, new_score(), sender, UNBOUND)


def chain_link(
    ends: Transceiver, frame_bits: int, simulate: Callable[..., None], *more: Any
) -> Link:
    """`simulate` is a kernel of (ends, stream, frames, *more) that adds to `ends.score`."""
    compiled, stream = _typed_once(simulate), new_stream(b"")

    def link(chunk: Chunk) -> Tally:
        restart(stream, chunk.entropy)
        compiled(ends, stream, chunk.frames, *more)
        raise_waiting()
        return take_tally(ends.score, chunk, frame_bits)

    return link


def _typed_once(function: Any) -> Callable[..., None]:
    """For calls whose arguments keep their types, which numba is slow to work out each time."""
    compiled = None

    def call(*arguments: Any) -> None:
        nonlocal compiled
        compiled = compiled or function.compile(tuple(map(numba.typeof, arguments)))
        compiled(*arguments)

    return call


@inline
def send(ends: Transceiver, stream: Array, word: int) -> None:
    """Fill `ends.codewords[word]` with the codewords of eight random payloads."""
    invoke(ends.sender, (stream, word))


@inline
def receive(ends: Transceiver, word: int) -> None:
    """Decode `ends.llrs`, and count the errors against what `send` drew for `word`."""
    invoke(ends.receiver, (word,))


@kernel
def _draw_and_encode(
    layout: MessageLayout,
    encode: BoundKernel,
    messages: Array,
    codewords: Array,
    stream: Array,
    word: int,
) -> None:
    draw_message(layout, stream, messages[word])
    invoke(encode, (messages[word], codewords[word]))


@kernel
def _decode_and_count(
    layout: MessageLayout,
    decode: BoundKernel,
    decided: Array,
    messages: Array,
    score: Score,
    word: int,
) -> None:
    invoke(decode, ())
    score_word(layout, messages[word], decided, score)
