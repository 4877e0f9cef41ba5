"""What a detector is given, for eight frames at once."""

import math
from typing import NamedTuple

import numpy as np

from simcore.kernels.arrays import Array
from simcore.kernels.binding import BoundKernel
from simcore.kernels.jit import inline
from simcore.kernels.simd.memory import EIGHT, Rows, float_buffer, float_rows
from simcore.mimo.detector import FrameShape
from simcore.mimo.vectors import Number
from simcore.modem.levels import bit_llrs, weigh_levels


class Arrival(NamedTuple):
    """y = A x + w, with w ~ CN(0, I) and symbols x of mean energy 1.

    A complex entry is two rows: real, then imaginary.
    """

    gains: Array  # (draws, S, S, 2, 8): each A is upper triangular, with a real diagonal.
    received: Array  # (T, S, 2, 8)
    llrs: Array  # (T, S, m, 8)
    coherence: int  # Symbol t meets the draw t // coherence.
    parts: int  # The next three describe the modulation, as `modem.gray` does.
    levels: Array
    unit: float  # The amplitude of level 1.
    weights: Array  # Scratch, with a row for each level.


class Decider(NamedTuple):
    """It decodes one stream in each frame. `run` takes the numbers of these, (1, 8) int32."""

    llrs: Array  # (T m, 8), which `run` reads and may spoil.
    run: BoundKernel
    symbols: Array  # (T, 1, 2, 8), to which it writes those of the decided codeword.


def make_arrival(shape: FrameShape) -> Arrival:
    modulation, streams, length, coherence = shape
    return Arrival(
        gains=float_buffer(shape.draws, streams, streams, 2),
        received=float_buffer(length, streams, 2),
        llrs=float_buffer(length, streams, modulation.bits),
        coherence=coherence,
        parts=modulation.parts,
        levels=modulation.levels.astype(np.float32),
        unit=1 / math.sqrt(modulation.energy),
        weights=float_buffer(len(modulation.levels)),
    )


@inline
def demap(
    arrival: Arrival, z: Number, precisions: Number, exact: bool, llr: Rows, first: int
) -> None:
    """A symbol's m LLRs, from the log-weights z x − precision x² / 2 of the levels of its parts."""
    weight, parts = float_rows(arrival.weights, EIGHT), arrival.parts
    bits = arrival.llrs.shape[2] >> (parts - 1)
    if bits == 1:
        llr[first + parts - 1], llr[first] = z[1] * 2.0, z[0] * 2.0  # BPSK keeps only the last.
        return
    for part in range(2):
        weigh_levels(arrival.levels, z[part], precisions[part], weight)
        bit_llrs(weight, bits, exact, llr, first + part, 2)
