"""Genie-aided SC, for the Monte Carlo construction: every earlier bit is known to be right.

The method is that of §IX of Arıkan, "Channel Polarization", IEEE Trans. Inf. Theory, 2009.
"""

import numpy as np

from simcore.codes.codec import Codec
from simcore.codes.message import message_layout
from simcore.codes.polar.check_node import box_plus, min_sum
from simcore.codes.polar.encoder import make_encoder
from simcore.codes.polar.matching import Matching
from simcore.codes.rate_matching import rate_matched
from simcore.codes.transceiver import Transceiver, make_sender
from simcore.kernels.arrays import Array
from simcore.kernels.binding import BoundKernel, bind, invoke
from simcore.kernels.jit import inline, kernel
from simcore.kernels.simd.functions import absolute, decay, flip_signs
from simcore.kernels.simd.lanes import byte_signs, where
from simcore.kernels.simd.memory import EIGHT, LANES, Rows, float_buffer, float_rows
from simcore.kernels.sliced import new_words, transform


def genie_transceiver(matching: Matching, exact: bool, words: int) -> tuple[Transceiver, Array]:
    """Ends that send words of random bits, and in place of decoding add to the costs."""
    n = matching.length
    layout = message_layout(np.flatnonzero(~matching.shortened), np.zeros((0, n), bool))
    rows, codeword, costs = float_buffer(2 * n), new_words(n), np.zeros(n)
    follow = bind(_add_costs, exact, rows, codeword, costs)
    codec = Codec(n, n, layout, make_encoder(layout, systematic=False), rows[n:], follow, codeword)
    if not matching.is_whole:
        codec = rate_matched(codec, matching.sent, matching.shortened)
    ends = make_sender(layout, codec.encode, codec.llrs, words)
    genie = bind(_tell_genie, ends.messages, codeword, codec.decode, later=(0,))
    return ends._replace(receiver=genie), costs


@kernel
def _tell_genie(messages: Array, codeword: Array, follow: BoundKernel, word: int) -> None:
    transform(messages[word], codeword)
    invoke(follow, ())


@kernel
def _add_costs(exact: bool, llrs: Array, codeword: Array, costs: Array) -> None:
    """Add Σ 1 / (1 + exp((1 − 2u) L)) over eight frames to each position's cost.

    Args:
        llrs: (2n, 8) float32, with the channel's in rows [n, 2n). They are used up.
        codeword: what was encoded, bit-sliced.
        costs: (n,) float64.
    """
    n, llr = len(costs), float_rows(llrs, EIGHT)
    follow_genie(exact, llr, codeword, n)
    for i in range(n):
        odds, _ = decay(absolute(llr[n + i]))
        llr[i] = where(llr[n + i] < 0.0, 1.0, odds) / (1.0 + odds)
        for frame in range(LANES):
            costs[i] += llrs[i, frame]


@inline
def follow_genie(exact: bool, llr: Rows, codeword: Array, n: int) -> None:
    """Rows [n, 2n) go from the channel's LLRs to (1 − 2u) L, with L each bit's decision LLR."""
    for i in range(n):  # With the signs of the truth taken out, every known bit is 0.
        llr[n + i] = flip_signs(llr[n + i], byte_signs(codeword[i]))
    half = n >> 1
    while half:
        for butterfly in range(n >> 1):
            upper = n + butterfly + (butterfly & -half)
            a, b = llr[upper], llr[upper + half]
            llr[upper], llr[upper + half] = box_plus(a, b) if exact else min_sum(a, b), a + b
        half >>= 1
