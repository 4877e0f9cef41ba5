"""The LDPC encoder with BP or any decoder of linear codes, as a codec.

A message is the code block: the payload, and then its CRC. The encoder is that of Richardson and
Urbanke, "Efficient Encoding of Low-Density Parity-Check Codes", IEEE Trans. Inf. Theory, 2001.
"""

from functools import partial

import numpy as np

from simcore.codes.codec import Codec, generator_matrix
from simcore.codes.crc import Crc, parity_checks
from simcore.codes.ldpc.code import Lifting
from simcore.codes.ldpc.decoder import LdpcBp
from simcore.codes.ldpc.kernels import Layers, bp_decoding, layers_of
from simcore.codes.linear.codec import linear_codec
from simcore.codes.message import MessageLayout, add_crc, message_layout
from simcore.codes.parts import Decoder
from simcore.codes.rate_matching import rate_matched
from simcore.kernels.arrays import Array
from simcore.kernels.binding import UNBOUND, bind, in_order
from simcore.kernels.jit import kernel
from simcore.kernels.simd.memory import float_buffer, scalars
from simcore.kernels.sliced import new_words


def ldpc_codec(lifting: Lifting, n: int, crc: Crc, decoder: Decoder) -> Codec:
    """It sends n bits."""
    block, layers = np.arange(lifting.block), layers_of(lifting, lifting.encoding_rows(n))
    layout = message_layout(block, parity_checks(crc, block, len(block)))
    decided, sent = new_words(len(block)), lifting.sent_bits(n)
    encode = bind(_encode, layers, len(block), later=(decided, decided))
    mother = partial(Codec, len(block) - crc.bits, layers.length, layout, encode)
    if isinstance(decoder, LdpcBp):
        llrs, word, run, extras = bp_decoding(lifting, n, decoder)
        return rate_matched(mother(llrs, run, word[: len(decided)], extras), sent)
    encoder = rate_matched(mother(float_buffer(layers.length), UNBOUND, decided), sent)
    return _as_linear_code(encoder, decoder)


def _as_linear_code(codec: Codec, decoder: Decoder) -> Codec:
    """The decoder sees only the bits that are sent, and only words that pass the CRC."""
    linear = linear_codec(generator_matrix(codec.layout, codec.encode, codec.n), decoder)
    decode = in_order(linear.decode, bind(_complete, codec.layout, linear.decided, codec.decided))
    return codec._replace(llrs=linear.llrs, decode=decode, extras=linear.extras)


@kernel
def _complete(layout: MessageLayout, payload: Array, message: Array) -> None:
    for i in range(len(message)):
        message[i] = payload[i] & layout.payload[i]
    add_crc(layout, message)


@kernel
def _encode(layers: Layers, block: int, message: Array, codeword: Array) -> None:
    """The last bit of each check is the sum of the others. Fillers are left as they are, 0."""
    word, bits, height = scalars(codeword, np.uint8), scalars(layers.bits, np.uint16), layers.height
    for i in range(block):
        word[i] = message[i]
    for layer in range(len(layers.starts) - 1):
        first, last = layers.starts[layer], layers.starts[layer + 1] - height
        for check in range(layers.z):
            total, edge = 0, first + check
            while edge < last:  # A range with this step would divide.
                total, edge = total ^ word[bits[edge]], edge + height
            word[bits[edge]] = total
