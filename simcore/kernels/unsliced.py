"""Between the kernels' eight frames and people's arrays, which have a frame in each row.

Such an array is given by a pointer, the place of its first frame, and the step to the next.
"""

import numpy as np

from simcore.kernels.arrays import Array
from simcore.kernels.jit import inline
from simcore.kernels.simd.memory import LANES, Rows, scalars
from simcore.kernels.simd.transpose import transpose_square


@inline
def load_llrs(frames: Rows, first: int, step: int, llrs: Array) -> None:
    """`llrs` is (n, 8) float32."""
    n, llr = len(llrs), scalars(llrs, np.float32)
    for i in range(0, n - LANES + 1, LANES):
        transpose_square(frames, (first + i, step), llr, (LANES * i, LANES))
    for i in range(n - n % LANES, n):
        for frame in range(LANES):
            llr[LANES * i + frame] = frames[first + frame * step + i]


@inline
def store_llrs(llrs: Array, frames: Rows, first: int, step: int) -> None:
    n, llr = len(llrs), scalars(llrs, np.float32)
    for i in range(0, n - LANES + 1, LANES):
        transpose_square(llr, (LANES * i, LANES), frames, (first + i, step))
    for i in range(n - n % LANES, n):
        for frame in range(LANES):
            frames[first + frame * step + i] = llr[LANES * i + frame]


@inline
def store_bits(word: Array, count: int, frames: Rows, first: int, step: int) -> None:
    """The first `count` positions of a bit-sliced word."""
    sliced = scalars(word, np.uint8)
    for frame in range(LANES):
        start, lane = first + frame * step, np.uint8(1 << frame)
        for i in range(count):
            frames[start + i] = np.uint8(sliced[i] & lane) != 0


@inline
def pick(word: Array, positions: Array, picked: Array) -> None:
    """picked[i] = word[positions[i]]."""
    source, target = scalars(word, np.uint8), scalars(picked, np.uint8)
    for i in range(len(positions)):
        target[i] = source[scalars(positions, np.int64)[i]]
