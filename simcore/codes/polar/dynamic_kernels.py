"""The register of `DynamicBits`, with a frame or a path in each lane.

At a node that a decoder decides whole, the frozen positions come first. Their values then only
choose a coset of the node's code, which flips the signs of its LLRs. See Zhu, Cao, Zhao and Li,
"Fast List Decoders for Polarization-Adjusted Convolutional (PAC) Codes", 2020.
"""

import numpy as np

from simcore.codes.polar.decoders.scl_leaf_kernels import odd_parity
from simcore.codes.polar.dynamic import DynamicBits
from simcore.kernels.arrays import Array
from simcore.kernels.binding import BoundKernel, bind, in_order
from simcore.kernels.jit import inline, kernel
from simcore.kernels.simd.functions import flip_signs
from simcore.kernels.simd.lanes import byte_signs, popcount, splat, to_byte
from simcore.kernels.simd.memory import EIGHT, Rows, scalars
from simcore.kernels.simd.vector import Vector
from simcore.kernels.sliced import checks_on_codeword, new_words, transform


def transforms(dynamic: DynamicBits | None, word: Array) -> tuple[BoundKernel, BoundKernel]:
    """From a message to its codeword, and back. Each takes two words like `word`, or one twice."""
    if not dynamic:
        return (bind(transform, later=(word, word)),) * 2
    return bind(_encode, dynamic, later=(word, word)), bind(_read, dynamic, later=(word, word))


def carry_checks(dynamic: DynamicBits | None, on_v: Array, on_x: Array) -> BoundKernel:
    """It writes the masks of parity checks on the message as those of checks on the codeword."""
    if not dynamic:
        return bind(checks_on_codeword, on_v, on_x)
    on_u = new_words(*on_x.shape)
    return in_order(bind(_checks_on_u, dynamic, on_v, on_u), bind(checks_on_codeword, on_u, on_x))


@inline
def advance(bits: DynamicBits, state: Vector, v: Vector) -> Vector:
    """The state after a position. Only the lowest bit of `v` counts."""
    return (state >> 1) ^ ((0 - (state & 1)) & bits.feedback) ^ ((0 - (v & 1)) & bits.taps)


@inline
def _transformed(word: Vector) -> Vector:
    """word F^⊗5, with position i as bit i."""
    word ^= (word >> 1) & 0x55555555
    word ^= (word >> 2) & 0x33333333
    word ^= (word >> 4) & 0x0F0F0F0F
    word ^= (word >> 8) & 0x00FF00FF
    return word ^ (word >> 16)


@inline
def enter_coset(
    bits: DynamicBits, state: Vector, llr: Rows, size: int, start: int, frozen: int
) -> tuple[Vector, Vector]:
    """Flip rows [size, 2 size) of `llr`, so that the node's first `frozen` bits count as 0.

    Returns the state after those positions, and the word by which the node's code is shifted.
    """
    pending, after = _run_on(bits, state, frozen)
    # Where frames have their own codes, the position after those is frozen in some.
    count = min(size, frozen + 1)
    flags = _packed(bits.mask, start, count)
    if not flags:
        return after, state & 0
    shift = _transformed(pending & flags)
    for i in range(min(size, 2 * frozen + 1)):
        llr[size + i] = flip_signs(llr[size + i], (shift >> i) << 31)
    return after, shift


@inline
def _packed(mask: Array, start: int, count: int) -> int:
    flags, given = 0, scalars(mask, np.uint8)
    for i in range(count):
        flags |= (given[start + i] & 1) << i
    return flags


@inline
def _run_on(bits: DynamicBits, state: Vector, steps: int) -> tuple[Vector, Vector]:
    """While v is 0: the next 32 pending bits, and the state after up to 32 steps."""
    pending, after = state, state >> min(steps, 31)
    if bits.feedback and steps:
        delay = span = popcount(np.uint64(bits.feedback - 1)) + 1
        while span < 32:
            pending ^= pending << span
            span *= 2
        after ^= (pending << (32 - steps)) >> (32 - delay)
    return pending, after


@inline
def leave_coset(
    bits: DynamicBits, state: Vector, word: Vector, size: int, start: int, frozen: int
) -> Vector:
    """The state after the rest of a node, whose code bits, with the shift added, are `word`."""
    mask, u = scalars(bits.mask, np.uint8), _transformed(word)
    for i in range(frozen, size):
        state = advance(bits, state, (u >> i) ^ (state & mask[start + i]))
    return state


@kernel
def _encode(bits: DynamicBits, message: Array, codeword: Array) -> None:
    _convert(bits, message, codeword, 0)
    transform(codeword, codeword)


@kernel
def _read(bits: DynamicBits, codeword: Array, message: Array) -> None:
    transform(codeword, message)
    recover_message(bits, message)


@kernel
def recover_message(bits: DynamicBits, word: Array) -> None:
    """A bit-sliced u becomes v."""
    _convert(bits, word, word, 1)


@inline
def _convert(bits: DynamicBits, source: Array, target: Array, from_u: int) -> None:
    given, written, state = scalars(source, np.uint8), scalars(target, np.uint8), splat(0, EIGHT)
    for i in range(len(bits.mask)):
        added, bit = state & bits.mask[i], byte_signs(given[i]) >> 31
        written[i] = given[i] ^ to_byte(added << 31 < 0)
        state = advance(bits, state, bit ^ (added & from_u))
    for i in range(len(bits.mask), len(target)):
        written[i] = 0


@kernel
def _checks_on_u(bits: DynamicBits, on_v: Array, on_u: Array) -> None:
    """Bit-sliced masks of parity checks on v, as checks on u.

    Going backward, `on_state` is the part of a check that the state at a position adds to it.
    """
    for j in range(len(on_v)):
        on_state = splat(0, EIGHT)
        for i in range(len(bits.mask) - 1, -1, -1):
            on_bit = byte_signs(on_v[j, i]) ^ odd_parity(on_state & bits.taps)
            on_pending = odd_parity(on_state & bits.feedback) >> 31
            on_u[j, i] = to_byte(on_bit < 0)
            on_state = (on_state << 1) | (on_pending ^ ((on_bit >> 31) & bits.mask[i]))
