"""SC with dynamic frozen bits. Plain SC takes every step but those that enter and leave a coset.

Fast SC of such codes is as in Zhu, Cao, Zhao and Li, "Fast List Decoders for Polarization-Adjusted
Convolutional (PAC) Codes", 2020.
"""

from typing import Any

import numpy as np

from simcore.codes.polar import schedule as steps
from simcore.codes.polar.decoders.sc_kernels import decode_sc
from simcore.codes.polar.dynamic import DynamicBits
from simcore.codes.polar.dynamic_kernels import enter_coset, leave_coset
from simcore.kernels.arrays import Array
from simcore.kernels.binding import BoundKernel, bind
from simcore.kernels.indirect import address_of, call
from simcore.kernels.jit import inline, kernel
from simcore.kernels.simd.lanes import byte_signs, splat, to_byte
from simcore.kernels.simd.memory import EIGHT, float_rows, scalars
from simcore.kernels.simd.vector import Vector


def bind_sc(dynamic: DynamicBits | None, *bound: Any, later: tuple[Any, ...] = ()) -> BoundKernel:
    """`bind` for `decode_sc`, whose schedule was made with these dynamic frozen bits, or none."""
    if not dynamic:
        return bind(decode_sc, *bound, later=later)
    return bind(_decode, address_of(decode_sc, *bound, *later), dynamic, *bound, later=later)


@kernel
def _decode(
    plain: int,
    bits: DynamicBits,
    schedule: Array,
    exact: bool,
    keep: bool,
    llrs: Array,
    codeword: Array,
) -> None:
    state = shift = splat(0, EIGHT)
    llr, first = float_rows(llrs, EIGHT), 0
    for row in range(len(schedule)):
        step, size, start = schedule[row, 0], int(schedule[row, 1]), int(schedule[row, 2])
        if step < steps.END:
            continue
        call(plain, (schedule[first:row], exact, keep, llrs, codeword))
        first, frozen = row + 1, int(schedule[row, 3])
        if step == steps.ENTER_COSET:
            state, shift = enter_coset(bits, state, llr, size, start, frozen)
        elif step == steps.LEAVE_COSET:
            word = _add_shift(codeword, shift, size, start)
            state = leave_coset(bits, state, word, size, start, frozen)
        else:
            return


@inline
def _add_shift(codeword: Array, shift: Vector, size: int, start: int) -> Vector:
    """To a node's bit-sliced bits. Returns them packed, with a frame in each lane."""
    sliced, word = scalars(codeword, np.uint8), shift
    for i in range(size):
        word ^= byte_signs(sliced[start + i]) >> (31 - i)
        sliced[start + i] = to_byte(word << (31 - i) < 0)
    return word
