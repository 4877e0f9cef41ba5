"""Codecs on plain arrays, with a frame in each row, and the settings that choose them."""

from typing import NamedTuple

import numpy as np

from simcore.codes.crc_fields import CrcFields
from simcore.codes.message import draw_message
from simcore.codes.parts import Decoder, DesignChannel
from simcore.codes.polar.codec import polar_codec
from simcore.codes.polar.construction import Construction
from simcore.codes.polar.profile import Profile
from simcore.interface import unwatched
from simcore.kernels.binding import run
from simcore.kernels.sliced import new_words
from simcore.registry import parts_of


class CodeTable(NamedTuple):
    k: int
    crc: str = "none"
    crc_bits: int | None = None
    systematic: bool = False


class DecoderTable(NamedTuple):
    kind: str = "sc"
    list_size: int = 8
    check_node: str = "min-sum"
    order: int | None = None

    def part(self):
        kind = parts_of(Decoder)[self.kind]
        return kind(**{name: v for name, v in self._asdict().items() if name in kind.model_fields})


def crc_of(code):
    return CrcFields(crc=code.crc, crc_bits=code.crc_bits).check


def information_set(code, n, esn0, construction="ga"):
    channel = DesignChannel(None, lambda: Profile(n, np.array([esn0])))
    count = code.k + crc_of(code).bits
    return parts_of(Construction)[construction]().information_set(n, count, channel, unwatched)


def make_codec(code, decoder, n, info_set, varying=False):
    return polar_codec(n, info_set, decoder.part(), crc_of(code), code.systematic, varying)


def frames_of(word, n):
    return np.unpackbits(word[None, :n], axis=0, bitorder="little")


def draw_words(codec, stream):
    """Eight random messages, and their codewords."""
    message, codeword = new_words(len(codec.decided)), new_words(codec.n)
    draw_message(codec.layout, stream, message)
    run(codec.encode, (message, codeword))
    return frames_of(message, len(message)), frames_of(codeword, codec.n)


def decided_codewords(codec, llr):
    """Those of the messages that it decodes."""
    words, codeword = [], new_words(codec.n)
    for eight in llr.reshape(-1, 8, codec.n):
        codec.llrs[:] = eight.T
        run(codec.decode, ())
        codec.decided[:] &= codec.layout.information
        run(codec.encode, (codec.decided, codeword))
        assert not codeword[codec.n :].any()
        words.append(frames_of(codeword, codec.n))
    return np.vstack(words)
