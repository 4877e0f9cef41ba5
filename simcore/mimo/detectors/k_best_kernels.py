"""Breadth-first search of the complex QR tree. Each frame has its own order of the streams.

No list is sorted. Bisection finds the distance that K candidates stay within, in all frames at
once.
"""

from typing import NamedTuple

import numpy as np

from simcore.kernels.arrays import Array
from simcore.kernels.binding import BoundKernel, bind
from simcore.kernels.jit import inline, kernel
from simcore.kernels.simd.functions import absolute
from simcore.kernels.simd.lanes import any_lane, splat, where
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
from simcore.mimo.linear import dot
from simcore.mimo.qr import project_out, triangulate

LARGEST_LLR = 20.0


class Tree(NamedTuple):
    """Its layers are the streams by rising strength, and are decided from the last."""

    layers: Array  # (S, 8) int32: that of each stream.
    basis: Array  # (S, S, 2, 8): the channel's columns in that order, and then Q.
    triangle: Array  # (S, S, 2, 8): R.
    received: Array  # (2, S, 2, 8): what is left of y, and Qᴴ y.
    paths: Array  # (2, K, S, 2, 8): the survivors' levels, after even and after odd layers.
    distances: Array  # (K, 8): theirs.
    squares: Array  # (2, levels, 8): the distance that each level of either part adds.
    candidates: Array  # (K 2^m, 8): by path, then by real and by imaginary level.
    places: Array  # (K 2^m, 8) int32: their places among the survivors, or else one past these.
    picks: Array  # (K + 1, 8) int32: the candidate in each place.
    llrs: Array  # (S, m, 8), by layer.


def tree_search(arrival: Arrival, paths: int) -> BoundKernel:
    _, streams, m, _ = arrival.llrs.shape
    tree = Tree(
        layers=aligned_zeros((streams, LANES), np.int32),
        basis=float_buffer(streams, streams, 2),
        triangle=float_buffer(streams, streams, 2),
        received=float_buffer(2, streams, 2),
        paths=float_buffer(2, paths, streams, 2),
        distances=float_buffer(paths),
        squares=float_buffer(2, len(arrival.levels)),
        candidates=float_buffer(paths << m),
        places=aligned_zeros((paths << m, LANES), np.int32),
        picks=aligned_zeros((paths + 1, LANES), np.int32),
        llrs=float_buffer(streams, m),
    )
    return bind(_detect, arrival, tree)


@kernel
def _detect(arrival: Arrival, tree: Tree) -> None:
    length, streams, m, _ = arrival.llrs.shape
    left, turned = float_rows(tree.received[0], EIGHT), float_rows(tree.received[1], EIGHT)
    for time in range(length):
        if time % arrival.coherence == 0:
            _sort_columns(tree, arrival.gains[time // arrival.coherence])
            triangulate(tree.basis, tree.triangle)
        for r in range(2 * streams):
            left[r] = float_rows(arrival.received[time], EIGHT)[r]
        for s in range(streams):
            column = float_rows(tree.basis[s], EIGHT)
            turned[2 * s], turned[2 * s + 1] = project_out(left, column, 2 * streams)
        float_rows(tree.distances, EIGHT)[0], alive = splat(0.0, EIGHT), 1
        for layer in range(streams - 1, -1, -1):
            _branch(arrival, tree, layer, alive)
            count, alive = alive << m, min(alive << m, len(tree.distances))
            _pick_nearest(tree, count, alive)
            _extend(arrival, tree, layer, alive)
        _list_llrs(tree, alive, arrival.parts)
        llr, by_layer = scalars(arrival.llrs[time], np.float32), scalars(tree.llrs, np.float32)
        for s in range(streams):
            for frame in range(LANES):
                first = tree.layers[s, frame] * m * LANES + frame
                for bit in range(m):
                    llr[(s * m + bit) * LANES + frame] = by_layer[first + bit * LANES]


@inline
def _sort_columns(tree: Tree, gains: Array) -> None:
    streams, energy = len(gains), float_rows(tree.received, EIGHT)
    for s in range(streams):
        energy[s] = splat(0.0, EIGHT)
        for r in range(s + 1):
            gain = float_rows(gains[r, s], EIGHT)
            energy[s] += dot(gain, 0, gain, 0, 2)
    for s in range(streams):
        layer = splat(0, EIGHT)
        for other in range(streams):
            if other < s:
                layer = where(energy[other] > energy[s], layer, layer + 1)
            else:
                layer = where(energy[other] < energy[s], layer + 1, layer)
        int_rows(tree.layers, EIGHT)[s] = layer
        for frame in range(LANES):
            for r in range(streams):
                for part in range(2):
                    tree.basis[tree.layers[s, frame], r, part, frame] = gains[r, s, part, frame]


@inline
def _branch(arrival: Arrival, tree: Tree, layer: int, alive: int) -> None:
    streams, levels = len(tree.layers), arrival.levels
    gain, y = float_rows(tree.triangle[layer], EIGHT), float_rows(tree.received[1, layer], EIGHT)
    across, up = float_rows(tree.squares[0], EIGHT), float_rows(tree.squares[1], EIGHT)
    candidate, step = float_rows(tree.candidates, EIGHT), gain[2 * layer] * arrival.unit
    heights = len(levels) if arrival.parts == 2 else 1
    for path in range(alive):
        x = float_rows(tree.paths[~layer & 1, path], EIGHT)
        real = imaginary = splat(0.0, EIGHT)
        for j in range(2 * layer + 2, 2 * streams, 2):
            real += gain[j] * x[j] - gain[j + 1] * x[j + 1]
            imaginary += gain[j] * x[j + 1] + gain[j + 1] * x[j]
        real, imaginary = y[0] - real * arrival.unit, y[1] - imaginary * arrival.unit
        for label in range(len(levels)):
            a = real - step * levels[label]
            b = imaginary - step * (levels[label] * (arrival.parts - 1))
            across[label], up[label] = float_rows(tree.distances, EIGHT)[path] + a * a, b * b
        for label in range(len(levels)):
            for height in range(heights):
                node = (path * len(levels) + label) * heights + height
                candidate[node] = across[label] + up[height]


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
    (streams, m, _), levels = tree.llrs.shape, scalars(arrival.levels, np.float32)
    old, new = (
        scalars(tree.paths[~layer & 1], np.float32),
        scalars(tree.paths[layer & 1], np.float32),
    )
    candidates, distances = (
        scalars(tree.candidates, np.float32),
        scalars(tree.distances, np.float32),
    )
    size, mask, shift = 2 * streams * LANES, len(arrival.levels) - 1, m - m // arrival.parts
    for path in range(alive):
        for frame in range(LANES):
            pick, own = scalars(tree.picks, np.int32)[path * LANES + frame], path * size + frame
            distances[path * LANES + frame] = candidates[pick * LANES + frame]
            new[own + 2 * layer * LANES] = levels[pick >> shift & mask]
            new[own + (2 * layer + 1) * LANES] = levels[pick & mask] if shift else 0.0
            for row in range(2 * layer + 2, 2 * streams):
                new[own + row * LANES] = old[(pick >> m) * size + frame + row * LANES]


@inline
def _list_llrs(tree: Tree, alive: int, parts: int) -> None:
    """A level's sign is its first bit, and folding it about its middle gives the next."""
    (streams, m, _), distance = tree.llrs.shape, float_rows(tree.distances, EIGHT)
    level, llr = float_rows(tree.paths[0], EIGHT), float_rows(tree.llrs, EIGHT)
    for s in range(streams):
        for bit in range(m):
            zero = one = splat(np.inf, EIGHT)
            for path in range(alive):
                row = 2 * (path * streams + s) + bit % parts
                negative = level[row] < 0.0
                zero = where(negative, zero, minimum(zero, distance[path]))
                one = where(negative, minimum(one, distance[path]), one)
                level[row] = (1 << (m - 1 - bit) // parts) - absolute(level[row])
            llr[s * m + bit] = minimum(maximum(one - zero, -LARGEST_LLR), LARGEST_LLR)
