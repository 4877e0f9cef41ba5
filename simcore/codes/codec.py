"""The one interface of every code and decoder. Words are bit-sliced, and hold eight frames."""

from typing import NamedTuple

import numpy as np

from simcore.codes.message import MessageLayout, add_crc
from simcore.codes.parts import Extras
from simcore.kernels.arrays import Array
from simcore.kernels.binding import BoundKernel, run
from simcore.kernels.simd.memory import LANES
from simcore.kernels.sliced import new_words


class Codec(NamedTuple):
    k: int
    n: int
    layout: MessageLayout
    encode: BoundKernel  # Takes a message, and the word to which it writes n code bits.
    llrs: Array  # (n, 8) float32, all finite: ln P(0) / P(1). It may be a view of a decoder's rows.
    decode: BoundKernel  # Takes nothing. It reads `llrs`, and may spoil them.
    decided: Array  # The message that `decode` found. Only the positions of `layout` count.
    extras: Extras = Extras()


def generator_matrix(layout: MessageLayout, encode: BoundKernel, n: int) -> Array:
    """(k, n) uint8: the codeword of each payload that has a single 1."""
    positions, codeword, rows = np.flatnonzero(layout.payload), new_words(n), []
    for start in range(0, len(positions), LANES):
        message, eight = new_words(len(layout.payload)), positions[start : start + LANES]
        message[eight] = 1 << np.arange(len(eight))
        add_crc(layout, message)
        run(encode, (message, codeword))
        rows.append(np.unpackbits(codeword[None, :n], axis=0, count=len(eight), bitorder="little"))
    return np.vstack(rows)
