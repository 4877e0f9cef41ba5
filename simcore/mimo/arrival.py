"""What a detector is given, for eight frames at once."""

import math
from typing import NamedTuple

import numpy as np

from simcore.kernels.arrays import Array
from simcore.kernels.binding import BoundKernel
from simcore.kernels.simd.memory import float_buffer
from simcore.mimo.detector import FrameShape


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
    )
