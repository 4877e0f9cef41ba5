"""Both ends of a polar-coded link. A system adds what lies between them."""

from typing import NamedTuple

import numpy as np

from simcore.interface import Tally
from simcore.jit import inline
from simcore.polar.crc import parity_checks
from simcore.polar.decoder import PolarDecoder, checks_on_codeword, decode, make_decoder
from simcore.polar.encoder import Encoder, draw_codeword, make_encoder
from simcore.polar.scoring import TOTALS, Score, new_score, score_word
from simcore.polar.sliced import new_words
from simcore.polar.tables import Decoder, PolarCode
from simcore.simd.memory import Array


class Codec(NamedTuple):
    encoder: Encoder
    decoder: PolarDecoder
    messages: Array  # A bit-sliced word for each codeword of a frame.
    codewords: Array
    score: Score


def make_codec(
    code: PolarCode, decoder: Decoder, n: int, info_set: list[int], words: int = 1
) -> Codec:
    positions = np.array(info_set, np.int64)
    checks = parity_checks(code.check, positions, n)
    on_codeword = checks if code.systematic else checks_on_codeword(checks)
    return Codec(
        encoder=make_encoder(positions, checks, code.systematic),
        decoder=make_decoder(positions, on_codeword, decoder.paths, decoder.check_node == "exact"),
        messages=new_words(words, n),
        codewords=new_words(words, n),
        score=new_score(),
    )


def take_tally(codec: Codec, frames: int, frame_bits: int) -> Tally:
    """The counts since the last call."""
    tally = dict(zip(TOTALS, codec.score.totals.tolist(), strict=True))
    codec.score.totals[:] = 0
    return {"frames": frames, "bits": frames * frame_bits, **tally}


@inline
def send(codec: Codec, stream: Array, word: int) -> None:
    """Fill `codec.codewords[word]` with the codewords of eight random payloads."""
    draw_codeword(codec.encoder, stream, codec.messages[word], codec.codewords[word])


@inline
def receive(codec: Codec, word: int) -> None:
    """Decode the LLRs in the decoder, and score them against what `send` drew for `word`."""
    decode(codec.decoder)
    score_word(codec.encoder, codec.messages[word], codec.decoder.codeword, codec.score)
