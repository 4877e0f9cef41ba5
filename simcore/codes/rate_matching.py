"""Rate matching, which makes a codec of another length from any codec.

Bits are punctured or repeated, as in §5.1.4.1 of 3GPP TS 36.212, or shortened.
"""

import numpy as np

from simcore.codes.codec import Codec
from simcore.codes.parts import SoftOutput
from simcore.kernels.arrays import Array
from simcore.kernels.binding import BoundKernel, bind, in_order, invoke
from simcore.kernels.jit import kernel
from simcore.kernels.simd.lanes import splat
from simcore.kernels.simd.memory import EIGHT, float_buffer, float_rows
from simcore.kernels.sliced import new_words

KNOWN_LLR = 1e9  # Of a shortened bit. It is finite, so that no sum overflows or becomes NaN.


def rate_matched(mother: Codec, sent: Array, shortened: Array | bool = False) -> Codec:
    """Its code bit j is the mother's bit `sent[j]`. A bit may be repeated, or left out.

    Args:
        shortened: flags those of the bits left out that the receiver knows to be 0.
    """
    llrs, word, extras = float_buffer(len(sent)), new_words(mother.n), mother.extras
    known = (np.full(mother.n, KNOWN_LLR) * shortened).astype(np.float32)
    if extras.soft:
        posterior = float_buffer(len(sent))
        select = bind(_select, extras.soft.llrs, sent, posterior)
        extras = extras._replace(soft=SoftOutput(posterior, in_order(extras.soft.run, select)))
    return mother._replace(
        n=len(sent),
        encode=bind(_encode_and_select, mother.encode, word, sent, later=(word, word)),
        llrs=llrs,
        decode=in_order(bind(_combine, llrs, sent, known, mother.llrs), mother.decode),
        extras=extras,
    )


@kernel
def _encode_and_select(
    encode: BoundKernel, whole: Array, sent: Array, message: Array, codeword: Array
) -> None:
    invoke(encode, (message, whole))
    for j in range(len(sent)):
        codeword[j] = whole[sent[j]]


@kernel
def _combine(llrs: Array, sent: Array, known: Array, whole: Array) -> None:
    """The LLRs of a bit's repeats add up, from what is `known` of it beforehand."""
    received, total = float_rows(llrs, EIGHT), float_rows(whole, EIGHT)
    for i in range(len(whole)):
        total[i] = splat(known[i], EIGHT)
    for j in range(len(sent)):
        total[sent[j]] += received[j]


@kernel
def _select(whole: Array, sent: Array, llrs: Array) -> None:
    given, selected = float_rows(whole, EIGHT), float_rows(llrs, EIGHT)
    for j in range(len(sent)):
        selected[j] = given[sent[j]]
