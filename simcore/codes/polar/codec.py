"""A polar encoder and any decoder of its family, as a codec."""

from collections.abc import Callable
from functools import partial

import numpy as np

from simcore.codes.codec import Codec, generator_matrix
from simcore.codes.crc import Crc, parity_checks
from simcore.codes.message import MessageLayout, message_layout
from simcore.codes.parts import Decoder, no_profile
from simcore.codes.polar.code import PolarCode
from simcore.codes.polar.dynamic import DynamicBits
from simcore.codes.polar.dynamic_kernels import checks_on_u, encode_dynamic, recover_message
from simcore.codes.polar.encoder import make_encoder
from simcore.codes.polar.matching import Matching, make_matching
from simcore.codes.polar.profile import Profile
from simcore.codes.rate_matching import rate_matched
from simcore.kernels.arrays import Array
from simcore.kernels.binding import BoundKernel, bind, in_order, run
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
    checks = parity_checks(crc, positions, n)
    return codec_of(polar_code(positions, checks, systematic=systematic, varying=varying), decoder)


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
        encode = bind(encode_dynamic, dynamic, later=(layout.payload, layout.payload))
    if len(checks) and not systematic:
        checks = new_words(len(checks), n)
        run(_carry_checks(layout, dynamic, checks), ())
    generator = partial(generator_matrix, layout, encode, n)
    matching = matching or make_matching(None, n, len(positions))
    settings = varying, systematic, dynamic, channel
    return PolarCode(n, generator, layout, encode, layout.information, checks, matching, *settings)


def codec_of(code: PolarCode, decoder: Decoder) -> Codec:
    """With the code's rate matching."""
    llrs, word, decode, extras = decoder.make(code)
    layout, steps = code.layout, [decode]
    if code.varying and len(code.checks) and not code.systematic:
        steps.insert(0, _carry_checks(layout, code.dynamic, code.checks))
    if not code.systematic:
        steps.append(bind(transform, word, word))
    if code.dynamic:
        steps.append(bind(recover_message, code.dynamic, word))
    k, matching = int(np.count_nonzero(layout.payload)), code.matching
    mother = Codec(k, code.n, layout, code.encode, llrs, in_order(*steps), word, extras)
    return mother if matching.is_whole else rate_matched(mother, matching.sent, matching.shortened)


def _carry_checks(layout: MessageLayout, dynamic: DynamicBits | None, on_x: Array) -> BoundKernel:
    """It writes the checks on the message as checks on the codeword."""
    if not dynamic:
        return bind(checks_on_codeword, layout.checks, on_x)
    on_u = new_words(*on_x.shape)
    carry = bind(checks_on_u, dynamic, layout.checks, on_u)
    return in_order(carry, bind(checks_on_codeword, on_u, on_x))
