"""A polar encoder and any decoder of its family, as a codec."""

from collections.abc import Callable
from functools import partial

import numpy as np

from simcore.codes.codec import Codec, generator_matrix
from simcore.codes.crc import Crc, parity_checks
from simcore.codes.message import message_layout
from simcore.codes.parts import Decoder, no_profile
from simcore.codes.polar.code import PolarCode
from simcore.codes.polar.dynamic import DynamicBits
from simcore.codes.polar.dynamic_kernels import carry_checks, recover_message, transforms
from simcore.codes.polar.encoder import make_encoder
from simcore.codes.polar.matching import Matching, make_matching
from simcore.codes.polar.profile import Profile
from simcore.codes.rate_matching import rate_matched
from simcore.kernels.arrays import Array
from simcore.kernels.binding import bind, in_order, run
from simcore.kernels.sliced import new_words, transform

NO_CRC = Crc(0, 0)


def polar_codec(
    n: int,
    info_set: list[int],
    decoder: Decoder,
    crc: Crc = NO_CRC,
    systematic: bool = False,
    varying: bool = False,
    matching: Matching | None = None,
    dynamic: DynamicBits | None = None,
) -> Codec:
    """n is the mother code's length. The CRC takes the last positions of `info_set`."""
    positions = np.array(info_set, np.int64)
    checks = parity_checks(crc, positions, n)
    code = polar_code(positions, checks, matching, dynamic, systematic=systematic, varying=varying)
    return codec_of(code, decoder)


def polar_code(
    positions: Array,
    crc_checks: Array,
    matching: Matching | None = None,
    dynamic: DynamicBits | None = None,
    *,
    systematic: bool = False,
    varying: bool = False,
    channel: Callable[[], Profile] = no_profile,
) -> PolarCode:
    """`positions` are the payload's, then the CRC's. `crc_checks` come from `parity_checks`."""
    layout, n = message_layout(positions, crc_checks), crc_checks.shape[1]
    encode, checks = make_encoder(layout, systematic), layout.checks
    if dynamic:
        encode = transforms(dynamic, layout.payload)[0]
    if len(checks) and not systematic:
        checks = new_words(len(checks), n)
        run(carry_checks(dynamic, layout.checks, checks), ())
    generator = partial(generator_matrix, layout, encode, n)
    matching = matching or make_matching(None, n, len(positions))
    settings = varying, systematic, dynamic, channel
    return PolarCode(n, generator, layout, encode, layout.information, checks, matching, *settings)


def codec_of(code: PolarCode, decoder: Decoder) -> Codec:
    """With the code's rate matching."""
    llrs, word, decode, extras = decoder.make(code)
    layout, steps = code.layout, [decode]
    if code.varying and len(code.checks) and not code.systematic:
        steps.insert(0, carry_checks(code.dynamic, layout.checks, code.checks))
    if not code.systematic:
        steps.append(bind(transform, word, word))
    if code.dynamic:
        steps.append(bind(recover_message, code.dynamic, word))
    k, matching = int(np.count_nonzero(layout.payload)), code.matching
    mother = Codec(k, code.n, layout, code.encode, llrs, in_order(*steps), word, extras)
    return mother if matching.is_whole else rate_matched(mother, matching.sent, matching.shortened)
