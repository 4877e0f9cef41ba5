"""All that a codec with soft output gives, on plain arrays with a frame in each row."""

from typing import NamedTuple

import numpy as np

from simcore.codes.message import add_crc
from simcore.kernels.binding import run
from simcore.kernels.sliced import new_words
from tests.codecs import frames_of


class Outputs(NamedTuple):
    payloads: np.ndarray
    soft: np.ndarray
    work: np.ndarray


def encoded(codec, payloads):
    words, places = [], np.flatnonzero(codec.layout.payload)
    for eight in payloads.reshape(-1, 8, codec.k):
        message, codeword = new_words(len(codec.layout.payload)), new_words(codec.n)
        message[places] = np.packbits(eight, axis=0, bitorder="little")[0]
        add_crc(codec.layout, message)
        run(codec.encode, (message, codeword))
        words.append(frames_of(codeword, codec.n))
    return np.vstack(words)


def outputs(codec, llr):
    found, (soft, work, _) = [], codec.extras[:3]
    for eight in llr.reshape(-1, 8, codec.n):
        codec.llrs[:] = eight.T
        run(codec.decode, ())
        run(soft.run, ())
        payloads = frames_of(codec.decided[codec.layout.payload != 0], codec.k)
        found.append((payloads, soft.llrs.T.copy(), np.zeros(8) if work is None else work.copy()))
    return Outputs(*map(np.concatenate, zip(*found, strict=True)))


def random_payloads(frames, k):
    return np.random.default_rng(1).integers(0, 2, (frames, k), np.uint8)


def assert_frames_are_independent(codec, llr):
    """Exactly so, in another order and so beside other frames."""
    order = np.random.default_rng(2).permutation(len(llr))
    for first, second in zip(outputs(codec, llr), outputs(codec, llr[order]), strict=True):
        assert (first[order] == second).all()
