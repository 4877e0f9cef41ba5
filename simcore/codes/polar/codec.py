"""A polar encoder and any decoder of its family, as a codec."""

from functools import partial

import numpy as np

from simcore.codes.codec import Codec, generator_matrix
from simcore.codes.crc import Crc, parity_checks
from simcore.codes.message import message_layout
from simcore.codes.parts import Decoder
from simcore.codes.polar.code import PolarCode
from simcore.codes.polar.encoder import make_encoder
from simcore.kernels.arrays import Array
from simcore.kernels.binding import bind, in_order
from simcore.kernels.sliced import checks_on_codeword, new_words, transform

NO_CRC = Crc(0, 0)


def polar_codec(
    n: int,
    info_set: list[int],
    decoder: Decoder,
    crc: Crc = NO_CRC,
    systematic: bool = False,
    varying: bool = False,
) -> Codec:
    """The CRC takes the last positions of `info_set`."""
    positions = np.array(info_set, np.int64)
    return checked_codec(positions, parity_checks(crc, positions, n), decoder, systematic, varying)


def checked_codec(
    positions: Array,
    crc_checks: Array,
    decoder: Decoder,
    systematic: bool = False,
    varying: bool = False,
) -> Codec:
    """`positions` are the payload's, then the CRC's. `crc_checks` come from `parity_checks`."""
    layout, n = message_layout(positions, crc_checks), crc_checks.shape[1]
    encode, checks, before = make_encoder(layout, systematic), layout.checks, []
    if len(checks) and not systematic:
        checks = new_words(len(checks), n)
        checks_on_codeword(layout.checks, checks)
        before = [bind(checks_on_codeword, layout.checks, checks)] if varying else []
    generator = partial(generator_matrix, layout, encode, n)
    code = PolarCode(n, generator, layout.information, checks, varying, systematic)
    llrs, word, run, extras = decoder.make(code)
    after = [] if systematic else [bind(transform, word, word)]
    decode = in_order(*before, run, *after)
    return Codec(len(positions) - len(checks), n, layout, encode, llrs, decode, word, extras)
