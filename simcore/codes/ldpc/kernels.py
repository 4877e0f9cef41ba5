"""Belief propagation on a lifted graph, with a frame in each of eight lanes.

The decoder is Gallager's, "Low-Density Parity-Check Codes", IRE Trans. Inf. Theory, 1962. The
layered order is from Hocevar, IEEE SiPS, 2004, and the scaled min-sum from Chen and Fossorier, IEEE
Trans. Commun., 2002.
"""

from typing import NamedTuple

import numpy as np

from simcore.codes.ldpc.check_nodes import KNOWN, exact_checks, min_sum_checks
from simcore.codes.ldpc.code import Entry, Lifting
from simcore.codes.ldpc.decoder import LdpcBp
from simcore.codes.parts import Decoding, Extras, SoftOutput
from simcore.kernels.arrays import Array
from simcore.kernels.binding import bind, doing_nothing
from simcore.kernels.jit import inline, kernel
from simcore.kernels.simd.lanes import byte_signs, splat, to_byte, where
from simcore.kernels.simd.memory import (
    EIGHT,
    LANES,
    SPAN,
    WIDE,
    float_buffer,
    float_rows,
    scalars,
)
from simcore.kernels.simd.vector import Vector
from simcore.kernels.sliced import EVERY_FRAME, new_words


class Layers(NamedTuple):
    """A layer is a row of the base graph. Each of its entries has an edge for each of Z checks."""

    z: int
    height: int  # Z, rounded up to whole vectors. The spare edges all lead to one spare bit.
    length: int  # The number of bits, and so the place of the spare one.
    starts: Array  # Each layer's first edge, and then the number of edges.
    bits: Array  # uint16: each edge's bit.


def layers_of(lifting: Lifting, rows: list[list[Entry]]) -> Layers:
    z, spare = lifting.z, -lifting.z % SPAN
    length, starts = lifting.fillers.stop + len(rows) * z, np.cumsum([0, *map(len, rows)])
    bits = np.vstack([lifting.bits_of(row) for row in rows])
    bits = np.pad(bits, ((0, 0), (0, spare)), constant_values=length).astype(np.uint16)
    return Layers(z, z + spare, length, starts * (z + spare), bits.ravel())


class Propagation(NamedTuple):
    layers: Layers
    checks: int  # Any more, in the last layer, have parity bits that are not sent.
    fillers: tuple[int, int]  # The first, and the bit after the last.
    iterations: int
    layered: bool
    exact: bool
    scale: float
    llrs: Array  # The channel's.
    totals: Array  # Each bit's posterior LLR.
    following: Array  # The totals that flooding gathers for its next iteration.
    messages: Array  # From a check to its bit, for each edge.
    inputs: Array  # From a bit to its check, for each edge of one layer.
    scratch: Array
    signs: Array  # Of `totals`, bit-sliced.
    work: Array


def bp_decoding(lifting: Lifting, n: int, decoder: LdpcBp) -> Decoding:
    """Of the code before rate matching, as far as the n bits that are sent reach."""
    layers, fillers = layers_of(lifting, lifting.rows(n)), lifting.fillers
    signs, widest = new_words(layers.length + 1), int(np.diff(layers.starts).max())
    bp = Propagation(
        layers=layers,
        checks=lifting.length(n) - fillers.stop,
        fillers=(fillers.start, fillers.stop),
        iterations=decoder.iterations,
        layered=decoder.schedule == "layered",
        exact=decoder.exact,
        scale=float(decoder.scale),
        llrs=float_buffer(len(signs)),
        totals=float_buffer(len(signs)),
        following=float_buffer(len(signs)),
        messages=float_buffer(len(layers.bits)),
        inputs=float_buffer(widest),
        scratch=float_buffer(widest // layers.height, 4, SPAN),
        signs=signs,
        work=np.zeros(LANES, np.int64),
    )
    soft = SoftOutput(bp.totals[: layers.length], doing_nothing())  # They are there already.
    return Decoding(bp.llrs[: layers.length], signs, bind(_decode, bp), Extras(soft, bp.work))


@kernel
def _decode(bp: Propagation) -> None:
    """Once a frame's checks hold, its totals stand still while the others go on."""
    llr, total = float_rows(bp.llrs, EIGHT), float_rows(bp.totals, EIGHT)
    following, message = float_rows(bp.following, EIGHT), float_rows(bp.messages, WIDE)
    for i in range(*bp.fillers):
        llr[i] = splat(KNOWN, EIGHT)
    for i in range(len(bp.llrs)):
        total[i] = following[i] = llr[i]
    for i in range(len(bp.messages) // SPAN):
        message[i] = splat(0.0, WIDE)
    waiting = EVERY_FRAME
    for turn in range(bp.iterations):
        live = byte_signs(waiting) < 0
        for layer in range(len(bp.layers.starts) - 1):
            _update_layer(bp, bp.layers.starts[layer], bp.layers.starts[layer + 1], live)
        if not bp.layered:
            for i in range(len(bp.llrs)):
                total[i], following[i] = where(live, following[i], total[i]), llr[i]
        for frame in range(LANES):
            if waiting >> frame & 1:
                bp.work[frame] = turn + 1
        waiting = _still_failing(bp, waiting)
        if not waiting:
            return


@inline
def _update_layer(bp: Propagation, first: int, stop: int, live: Vector) -> None:
    messages, bits = bp.messages[first:stop], scalars(bp.layers.bits[first:], np.uint16)
    given, message = float_rows(bp.inputs, EIGHT), float_rows(messages, EIGHT)
    total, following = float_rows(bp.totals, EIGHT), float_rows(bp.following, EIGHT)
    for edge in range(len(messages)):
        given[edge] = total[bits[edge]] - message[edge]
    if bp.exact:
        exact_checks(bp.inputs, bp.layers.height, bp.scratch, messages)
    else:
        min_sum_checks(bp.inputs, bp.layers.height, bp.scale, messages)
    if bp.layered:
        for edge in range(len(messages)):
            total[bits[edge]] = where(live, given[edge] + message[edge], total[bits[edge]])
    else:
        for edge in range(len(messages)):
            following[bits[edge]] += message[edge]


@inline
def _still_failing(bp: Propagation, waiting: int) -> int:
    """Write `signs`, and find those of the `waiting` frames in which some check does not hold."""
    total, words = float_rows(bp.totals, WIDE), scalars(bp.signs, np.uint32)
    for i in range(len(bp.signs) // SPAN):
        words[i] = to_byte(total[i] < 0.0)
    layers, failing = bp.layers, 0
    signs, bits = scalars(bp.signs, np.uint8), scalars(layers.bits, np.uint16)
    for layer in range(len(layers.starts) - 1):
        for check in range(min(layers.z, bp.checks - layer * layers.z)):
            odd, edge = 0, layers.starts[layer] + check
            while edge < layers.starts[layer + 1]:
                odd, edge = odd ^ signs[bits[edge]], edge + layers.height
            failing |= odd & waiting
            if failing == waiting:
                return waiting
    return failing
