"""Breadth-first search of the complex QR tree. Each frame has its own order of the streams.

No list is sorted. Bisection finds the distance that K candidates stay within.
"""

from typing import NamedTuple

import numpy as np

from simcore.kernels.arrays import Array
from simcore.kernels.binding import BoundKernel, bind, invoke
from simcore.kernels.jit import inline, kernel
from simcore.kernels.simd.functions import absolute
from simcore.kernels.simd.lanes import any_lane, fma, splat, where
from simcore.kernels.simd.memory import (
    EIGHT,
    LANES,
    Rows,
    aligned_zeros,
    float_buffer,
    float_rows,
    int_rows,
    scalars,
)
from simcore.kernels.simd.vector import Vector, maximum, minimum
from simcore.mimo.arrival import Arrival
from simcore.mimo.qr import project_out, triangulate
from simcore.mimo.vectors import COMPLEX, dot, energy

LARGEST_LLR = 20.0


class Tree(NamedTuple):
    """Its layers are the streams by rising strength, and are decided from the last."""

    layers: Array  # (S, 8) int32: that of each stream.
    basis: Array  # (S, S, 2, 8): the channel's columns in that order, and then Q.
    triangle: Array  # (1, S, S, 2, 8): R.
    received: Array  # (2, S, 2, 8): Qᴴ y, and what is left of y.
    paths: Array  # (2, K, S, 2, 8): the survivors' levels, after even and after odd layers.
    distances: Array  # (K, 8): theirs.
    candidates: Array  # (K 2^m, 8): by path, then by real and by imaginary level.
    places: Array  # (K 2^m, 8) int32: their places among the survivors, or else one past these.
    picks: Array  # (K + 1, 8) int32: the candidate in each place.


def tree_search(arrival: Arrival, paths: int) -> BoundKernel:
    _, streams, m, _ = arrival.llrs.shape
    tree = Tree(
        layers=aligned_zeros((streams, LANES), np.int32),
        basis=float_buffer(streams, streams, 2),
        triangle=float_buffer(1, streams, streams, 2),
        received=float_buffer(2, streams, 2),
        paths=float_buffer(2, paths, streams, 2),
        distances=float_buffer(paths),
        candidates=float_buffer(paths << m),
        places=aligned_zeros((paths << m, LANES), np.int32),
        picks=aligned_zeros((paths + 1, LANES), np.int32),
    )
    return bind(_detect, arrival, tree, bind(triangulate, tree.basis, tree.triangle, 0))


@kernel
def _detect(arrival: Arrival, tree: Tree, decompose: BoundKernel) -> None:
    (length, streams, m, _), rows = arrival.llrs.shape, 2 * len(tree.layers)
    y, basis = float_rows(tree.received, EIGHT), float_rows(tree.basis, EIGHT)
    for time in range(length):
        if time % arrival.coherence == 0:
            _sort_columns(tree, arrival.gains, time // arrival.coherence)
            invoke(decompose, ())
        for r in range(rows):
            y[rows + r] = float_rows(arrival.received, EIGHT)[time * rows + r]
        for s in range(streams):
            y[2 * s], y[2 * s + 1] = project_out(y, rows, basis, s * rows, rows)
        float_rows(tree.distances, EIGHT)[0], alive = splat(0.0, EIGHT), 1
        for layer in range(streams - 1, -1, -1):
            _branch(arrival, tree, layer, alive)
            count, alive = alive << m, min(alive << m, len(tree.distances))
            _pick_nearest(tree, count, alive)
            _extend(arrival, tree, layer, alive)
        _list_llrs(arrival, tree, time, alive)


@inline
def _sort_columns(tree: Tree, gains: Array, draw: int) -> None:
    streams, strength = len(tree.layers), float_rows(tree.received, EIGHT)
    gain, basis = float_rows(gains, EIGHT), float_rows(tree.basis, EIGHT)
    first, rows = 2 * draw * streams * streams, 2 * streams
    for s in range(streams):
        strength[s] = splat(0.0, EIGHT)
        for r in range(s + 1):
            strength[s] += energy(COMPLEX, gain, first + r * rows + 2 * s, 2)
    for s in range(streams):
        layer = splat(0, EIGHT)
        for other in range(streams):
            if other < s:
                layer = where(strength[other] > strength[s], layer, layer + 1)
            else:
                layer = where(strength[other] < strength[s], layer + 1, layer)
        int_rows(tree.layers, EIGHT)[s] = layer
        for place in range(streams):
            for j in range(rows):
                entry = gain[first + (j >> 1) * rows + 2 * s + (j & 1)]
                basis[place * rows + j] = where(layer == place, entry, basis[place * rows + j])


@inline
def _branch(arrival: Arrival, tree: Tree, layer: int, alive: int) -> None:
    rows, count = 2 * len(tree.layers), len(arrival.levels)
    level, x = scalars(arrival.levels, np.float32), float_rows(tree.paths, EIGHT)
    gain, y = float_rows(tree.triangle, EIGHT), float_rows(tree.received, EIGHT)
    candidate, square = float_rows(tree.candidates, EIGHT), float_rows(arrival.weights, EIGHT)
    step, later = gain[layer * (rows + 2)] * arrival.unit, 2 * layer + 2
    heights, parents = count if arrival.parts == 2 else 1, (~layer & 1) * len(tree.distances)
    for path in range(alive):
        known = (parents + path) * rows + later
        real, imaginary = dot(COMPLEX, gain, layer * rows + later, x, known, rows - later, 1.0)
        real = y[2 * layer] - real * arrival.unit
        imaginary = y[2 * layer + 1] - imaginary * arrival.unit
        for height in range(heights):
            error = imaginary - step * level[height] if heights > 1 else imaginary
            square[height] = fma(error, error, float_rows(tree.distances, EIGHT)[path])
        for label in range(count):
            error = real - step * level[label]
            for height in range(heights):
                node = (path * count + label) * heights + height
                candidate[node] = fma(error, error, square[height])


@inline
def _count_below(distance: Rows, count: int, bar: Vector) -> Vector:
    even = odd = splat(0, EIGHT)
    for i in range(0, count, 2):
        even = where(distance[i] < bar, even + 1, even)
        odd = where(distance[i + 1] < bar, odd + 1, odd)
    return even + odd


@inline
def _pick_nearest(tree: Tree, count: int, wanted: int) -> None:
    """Of `count` candidates. Floats order as their bits do, and a tie goes to the earlier one."""
    distance, bar, below = int_rows(tree.candidates, EIGHT), splat(0, EIGHT), splat(0, EIGHT)
    for bit in range(30, -1, -1):
        found = _count_below(distance, count, bar | (1 << bit))
        bar = where(found > wanted, bar, bar | (1 << bit))
        below = where(found > wanted, below, found)
        if not any_lane(below != wanted):
            break
    ties, taken = wanted - below, splat(0, EIGHT)
    for i in range(count):
        tied = (distance[i] == bar) & (ties > 0)
        kept = (distance[i] < bar) | tied
        int_rows(tree.places, EIGHT)[i] = where(kept, taken, splat(wanted, EIGHT))
        ties, taken = where(tied, ties - 1, ties), where(kept, taken + 1, taken)
    places, picks = scalars(tree.places, np.int32), scalars(tree.picks, np.int32)
    for i in range(count):
        for frame in range(LANES):
            picks[places[i * LANES + frame] * LANES + frame] = i


@inline
def _extend(arrival: Arrival, tree: Tree, layer: int, alive: int) -> None:
    """Each survivor takes its parent's levels, and adds its own."""
    (_, streams, m, _), level = arrival.llrs.shape, scalars(arrival.levels, np.float32)
    x, candidate = scalars(tree.paths, np.float32), scalars(tree.candidates, np.float32)
    size, mask, shift = 2 * streams * LANES, len(arrival.levels) - 1, m - m // arrival.parts
    parents, children = (~layer & 1) * len(tree.distances), (layer & 1) * len(tree.distances)
    for place in range(alive * LANES):
        pick, frame = scalars(tree.picks, np.int32)[place], place & (LANES - 1)
        scalars(tree.distances, np.float32)[place] = candidate[pick * LANES + frame]
        own = (children + place // LANES) * size + frame
        parent = (parents + (pick >> m)) * size + frame
        x[own + 2 * layer * LANES] = level[pick >> shift & mask]
        x[own + (2 * layer + 1) * LANES] = level[pick & mask] if shift else 0.0
        for row in range(2 * layer + 2, 2 * streams):
            x[own + row * LANES] = x[parent + row * LANES]


@inline
def _list_llrs(arrival: Arrival, tree: Tree, time: int, alive: int) -> None:
    """A level's sign is its first bit, and folding it about its middle gives the next."""
    (_, streams, m, _), parts = arrival.llrs.shape, arrival.parts
    level, distance = float_rows(tree.paths, EIGHT), float_rows(tree.distances, EIGHT)
    llr, layers = float_rows(arrival.llrs, EIGHT), int_rows(tree.layers, EIGHT)
    for layer in range(streams):
        for bit in range(m):
            zero = one = splat(np.inf, EIGHT)
            first, middle = 2 * layer + bit % parts, 1 << (m - 1 - bit) // parts
            for path in range(alive):
                row = first + 2 * path * streams
                negative = level[row] < 0.0
                zero = where(negative, zero, minimum(zero, distance[path]))
                one = where(negative, minimum(one, distance[path]), one)
                level[row] = middle - absolute(level[row])
            clipped = minimum(maximum(one - zero, -LARGEST_LLR), LARGEST_LLR)
            for s in range(streams):
                place = (time * streams + s) * m + bit
                llr[place] = where(layers[s] == layer, clipped, llr[place])
