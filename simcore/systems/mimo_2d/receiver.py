"""A detector, joined to the decoder where it needs one.

These decodings only help the detector. Every word is decoded once more from its final LLRs, and
only that is counted, recorded and diagnosed.
"""

from typing import NamedTuple

import numpy as np

from simcore.codes.codec import Codec
from simcore.codes.counting import Score, score_further_work
from simcore.codes.parts import SoftOutput
from simcore.codes.transceiver import Transceiver
from simcore.kernels.arrays import Array
from simcore.kernels.binding import BoundKernel, bind, in_order, invoke
from simcore.kernels.jit import inline, kernel
from simcore.kernels.simd.lanes import to_byte
from simcore.kernels.simd.memory import (
    EIGHT,
    LANES,
    aligned_zeros,
    float_buffer,
    float_rows,
    int_rows,
)
from simcore.kernels.simd.vector import Vector, maximum, minimum
from simcore.kernels.sliced import new_words
from simcore.mimo.arrival import Arrival, Decider
from simcore.mimo.detector import LARGEST_PRIOR, Cancelling, Iterating
from simcore.mimo.mapping import form_symbols, modulate
from simcore.systems.mimo_2d.scenario import Mimo2dScenario

# Beyond this, float32 would lose what a decoder adds to an LLR.
_LARGEST_INPUT = 1000.0


class _Exchange(NamedTuple):
    llrs: Array  # The decoder's.
    decode: BoundKernel
    soft: SoftOutput
    work: Array  # It is empty if the decoder counts none.
    score: Score
    counted_words: int


def detection(
    scenario: Mimo2dScenario, arrival: Arrival, ends: Transceiver, codec: Codec | None
) -> BoundKernel:
    """A design has no codec. It sees the first round, and cancels the words that were sent."""
    detector = scenario.chosen_detector
    if isinstance(detector, Cancelling):
        return detector.make_with_decoder(arrival, _decider(arrival, ends, codec))
    first = detector.make(arrival)
    if not (codec and isinstance(detector, Iterating) and detector.rounds > 1):
        return first
    soft, work, _ = codec.extras
    assert soft, "The scenario was checked for soft output."
    counting = np.zeros(0, np.int64) if work is None else work, ends.score, scenario.counted_words
    priors = float_buffer(*arrival.llrs.shape[:-1])
    exchange = _Exchange(codec.llrs, codec.decode, soft, *counting)
    learn = bind(_find_priors, exchange, scenario.places, arrival.llrs, priors)
    again = in_order(learn, detector.make_with_priors(arrival, priors))
    return in_order(first, *[again] * (detector.rounds - 1))


@kernel
def _find_priors(exchange: _Exchange, places: Array, llrs: Array, priors: Array) -> None:
    """The decoder's extrinsic LLRs: its posterior, less what it was given."""
    detected, prior = float_rows(llrs, EIGHT), float_rows(priors, EIGHT)
    given, posterior = float_rows(exchange.llrs, EIGHT), float_rows(exchange.soft.llrs, EIGHT)
    for word in range(len(places)):
        for i in range(places.shape[1]):
            given[i] = prior[places[word, i]] = _clip(detected[places[word, i]], _LARGEST_INPUT)
        invoke(exchange.decode, ())
        if len(exchange.work) and word < exchange.counted_words:
            score_further_work(exchange.work, exchange.score)
        invoke(exchange.soft.run, ())
        for i in range(places.shape[1]):
            prior[places[word, i]] = _clip(posterior[i] - prior[places[word, i]], LARGEST_PRIOR)


@inline
def _clip(llr: Vector, most: float) -> Vector:
    return minimum(maximum(llr, -most), most)


def _decider(arrival: Arrival, ends: Transceiver, codec: Codec | None) -> Decider:
    length, _, m, _ = arrival.llrs.shape
    word, later = new_words(length * m), (aligned_zeros((1, LANES), np.int32),)
    if codec:
        coding = codec.decode, codec.decided, codec.layout.information, codec.encode
        message = new_words(len(codec.layout.information))
        decide = bind(_decode_and_encode, *coding, message, word, later=later)
    else:
        decide = bind(_tell_sent, ends.codewords, word, later=later)
    places, symbols = np.arange(length * m, dtype=np.int32), float_buffer(length, 1, 2)
    mapping = word, places, float_buffer(length, 1, m), arrival.unit, symbols
    return Decider(ends.llrs, bind(_decide_symbols, decide, *mapping, later=later), symbols)


@kernel
def _decide_symbols(
    decide: BoundKernel,
    word: Array,
    places: Array,
    signs: Array,
    unit: float,
    symbols: Array,
    chosen: Array,
) -> None:
    invoke(decide, (chosen,))
    modulate(word, places, signs)
    form_symbols(signs, unit, symbols)


@kernel
def _decode_and_encode(
    decode: BoundKernel,
    decided: Array,
    information: Array,
    encode: BoundKernel,
    message: Array,
    word: Array,
    _chosen: Array,
) -> None:
    invoke(decode, ())
    for i in range(len(message)):
        message[i] = decided[i] & information[i]
    invoke(encode, (message, word))


@kernel
def _tell_sent(codewords: Array, word: Array, chosen: Array) -> None:
    word.fill(0)
    for s in range(len(codewords)):
        frames = to_byte(int_rows(chosen, EIGHT)[0] == s)
        for i in range(len(word)):
            word[i] |= codewords[s, i] & frames
