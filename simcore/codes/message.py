"""Messages, for eight frames at once: a payload and its CRC, at their positions in a word.

The CRC is that of Peterson and Brown, "Cyclic Codes for Error Detection", Proc. IRE, 1961.
"""

from functools import partial
from typing import NamedTuple

import numpy as np

from simcore.kernels.arrays import Array
from simcore.kernels.jit import inline, kernel
from simcore.kernels.simd.memory import EIGHT, LANES, aligned_copy, int_rows
from simcore.kernels.simd.random import fill_bits
from simcore.kernels.sliced import ROW, as_masks, parity


class MessageLayout(NamedTuple):
    """Bit-sliced masks, so each frame may have its own."""

    payload: Array
    information: Array  # Payload and CRC.
    checks: Array  # For each CRC bit, the message bits that sum to 0.
    crc_positions: Array  # (CRC bits, 8) int32.


def message_layout(positions: Array, checks: Array) -> MessageLayout:
    """`positions` are the payload's, then the CRC's. `checks` come from `parity_checks`."""
    k, every = len(positions) - len(checks), np.arange(checks.shape[1])
    return MessageLayout(
        payload=as_masks(np.isin(every, positions[:k])),
        information=as_masks(np.isin(every, positions)),
        checks=as_masks(checks),
        crc_positions=aligned_copy(positions[k:, None].repeat(LANES, axis=1), np.int32),
    )


def bare_layout(k: int, length: int) -> MessageLayout:
    """A payload at the start of a word, with no CRC."""
    return message_layout(np.arange(k), np.zeros((0, length), bool))


@partial(kernel, forceinline=True)  # A call would copy the whole layout.
def draw_message(layout: MessageLayout, stream: Array, message: Array) -> None:
    """Write a random payload and its CRC."""
    rows, payload = int_rows(message, EIGHT), int_rows(layout.payload, EIGHT)
    fill_bits(stream, rows, 0, len(message) // ROW)
    for i in range(len(message) // ROW):
        rows[i] &= payload[i]
    _add_crc(layout, message)


@kernel
def add_crc(layout: MessageLayout, message: Array) -> None:
    """To a message that holds only its payload."""
    _add_crc(layout, message)


@inline
def _add_crc(layout: MessageLayout, message: Array) -> None:
    for j in range(len(layout.crc_positions)):
        bits = parity(message, layout.checks[j])
        for frame in range(LANES):
            message[layout.crc_positions[j, frame]] |= bits & (1 << frame)
