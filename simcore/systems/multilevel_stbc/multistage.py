"""Multistage decoding. Every level and every list path reads its LLRs from the symbols' trees.

A *node* is a 1 followed by a symbol's code bits so far. With the scrambler's bits added, it is a
row of that symbol's tree. The decoder is that of Imai and Hirakawa (1977), as Seidl, Schenk,
Stierstorfer and Huber apply it in "Polar-Coded Modulation", IEEE Trans. Commun., 2013.
"""

from collections.abc import Callable
from functools import cache
from typing import NamedTuple

import numpy as np

from simcore.codes.polar.cancellation import Cancellation
from simcore.codes.polar.constructions.monte_carlo_kernels import follow_genie
from simcore.codes.polar.decoders.dynamic_sc_kernels import bind_sc
from simcore.codes.polar.decoders.scl_kernels import (
    Paths,
    best_lane,
    make_paths,
    open_list,
    untried,
    walk,
)
from simcore.codes.polar.decoders.scl_leaf_kernels import odd_parity
from simcore.codes.polar.dynamic import DynamicBits
from simcore.codes.polar.schedule import new_schedule, plan
from simcore.kernels.arrays import Array
from simcore.kernels.binding import UNBOUND, BoundKernel, invoke
from simcore.kernels.indirect import address_of, call
from simcore.kernels.jit import inline, kernel
from simcore.kernels.simd.functions import absolute, decay, flip_signs
from simcore.kernels.simd.lanes import byte_signs, splat, to_byte
from simcore.kernels.simd.memory import (
    EIGHT,
    LANES,
    Width,
    aligned_zeros,
    float_buffer,
    float_rows,
    int_rows,
    scalars,
    width_of,
)
from simcore.kernels.simd.permutation import permute
from simcore.kernels.sliced import EVERY_FRAME, failed_checks, new_words

_TREE_BYTES = 2**26  # The largest frame's trees take just this.


class Stages(NamedTuple):
    trees: Array  # (frames at once, n / 8, 2^B, 8)
    llrs: Array  # (2n, 8), as for a polar decoder.
    nodes: Array  # (n, lanes) int32: of each frame under SC, or of each path in a list.
    scrambler: Array  # (n, 8) int32: what each frame adds to each symbol's label.
    decided: Array  # (B, n) bit-sliced codewords.
    checks: Array  # Masks on all of `decided`.
    label_checks: Array  # (checks, n): the same, as masks on each symbol's label.
    exact: bool
    by_level: bool  # A list decides each level before it starts the next.
    sc_steps: Array  # A schedule for each level.
    list_steps: Array
    paths: Paths
    lists: Array  # Rows of (list size, address of its kernel), tried in turn.
    run_sc: BoundKernel = UNBOUND


def make_stages(
    settings: Cancellation,
    by_level: bool,
    n: int,
    information: Array,
    checks: Array,
    dynamic: DynamicBits | None,
) -> Stages:
    """`information` is (B, n) and `checks` (checks, B, n): bit-sliced masks on the codewords."""
    levels, sizes = len(information), [size for size in settings.list_sizes if size > 1]
    shape = -(-n // LANES), 2**levels
    steps = [
        [new_schedule(n, kind, settings.exact, dynamic) for _ in information]
        for kind in (False, True)
    ]
    for schedules in steps:
        for schedule, free in zip(schedules, information, strict=True):
            plan(schedule, free, EVERY_FRAME)
    stages = Stages(
        trees=float_buffer(min(LANES, _TREE_BYTES // (32 * shape[0] * shape[1])), *shape),
        llrs=float_buffer(2 * n),
        nodes=aligned_zeros((n, max(settings.list_sizes[-1], LANES)), np.int32),
        scrambler=aligned_zeros((max(n, LANES), LANES), np.int32),
        decided=new_words(levels, n),
        checks=checks.reshape(len(checks), information.size),
        label_checks=((checks[..., :n] & 1).mT @ 2 ** np.arange(levels)[::-1]).astype(np.int32),
        exact=settings.exact,
        by_level=by_level,
        sc_steps=np.array([schedule.steps for schedule in steps[0]]),
        list_steps=np.array([schedule.steps for schedule in steps[1]]),
        paths=make_paths(n, settings.list_sizes[-1], 0, settings.exact, settings.tries, dynamic),
        lists=np.zeros((len(sizes), 2), np.int64),
    )
    for row, size in zip(stages.lists, sizes, strict=True):
        row[:] = size, address_of(_list_kernel(width_of(max(size, LANES))), stages, size, 0)
    if 1 not in settings.list_sizes:
        return stages
    arguments = stages.sc_steps[0], settings.exact, True, stages.llrs, stages.decided[0]
    return stages._replace(run_sc=bind_sc(dynamic, later=arguments))


@kernel
def decode_levels(stages: Stages) -> None:
    """After SC, each list takes only the frames whose words so far fail a check."""
    waiting = EVERY_FRAME
    if stages.run_sc.entry:
        for level in range(len(stages.decided)):
            _load_level(stages, level, stages.decided)
            steps, decided = stages.sc_steps[level], stages.decided[level]
            invoke(stages.run_sc, (steps, stages.exact, True, stages.llrs, decided))
    for stage in range(len(stages.lists)):
        if stages.run_sc.entry:
            waiting = failed_checks(stages.decided.reshape(-1), stages.checks)
        for frame in range(len(stages.trees)):
            if waiting >> frame & 1:
                call(stages.lists[stage, 1], (stages, stages.lists[stage, 0], frame))


@kernel
def add_genie_costs(stages: Stages, codewords: Array, costs: Array, wrong: Array) -> None:
    """Add Σ 1 / (1 + e^|L|) over the frames to `costs`, (B, n), and flag their signs in `wrong`."""
    n, llr = costs.shape[1], float_rows(stages.llrs, EIGHT)
    for level in range(len(costs)):
        _load_level(stages, level, codewords)
        follow_genie(True, llr, codewords[level], n)
        for i in range(n):
            odds, _ = decay(absolute(llr[n + i]))
            llr[i] = odds / (1.0 + odds)
            wrong[level, i] = to_byte(llr[n + i] < 0.0) & ((1 << len(stages.trees)) - 1)
            for frame in range(len(stages.trees)):
                costs[level, i] += stages.llrs[i, frame]


@inline
def _load_level(stages: Stages, level: int, codewords: Array) -> None:
    """Each frame's LLRs, given its `codewords` of the levels before."""
    n, node = len(stages.nodes), int_rows(stages.nodes, EIGHT)
    for i in range(n):
        bit = byte_signs(codewords[max(level - 1, 0), i]) >> 31
        node[i] = (node[i] << 1) | bit if level else (bit & 0) + 1
    rows, llr = scalars(stages.nodes, np.int32), scalars(stages.llrs[n], np.float32)
    added, left = scalars(stages.scrambler, np.int32), len(stages.decided) - level
    for frame in range(len(stages.trees)):
        for i in range(n):
            tree, place = scalars(stages.trees[frame, i >> 3], np.float32), LANES * i + frame
            llr[place] = tree[LANES * (rows[place] ^ (added[place] >> left)) + (i & 7)]
    loaded, scrambler = float_rows(stages.llrs[n], EIGHT), int_rows(stages.scrambler, EIGHT)
    for i in range(n):
        loaded[i] = flip_signs(loaded[i], (scrambler[i] >> (left - 1)) << 31)


@cache
def _list_kernel(width: Width) -> Callable[..., None]:
    @kernel
    def decode_list(stages: Stages, size: int, frame: int) -> None:
        """The CRC picks among the paths that are left after the last level."""
        n, levels, lanes, paths = (
            len(stages.nodes),
            len(stages.decided),
            1 << len(width),
            stages.paths,
        )
        node, words = int_rows(stages.nodes, width), int_rows(paths.words, width)
        rows, llr = scalars(stages.nodes, np.int32), scalars(paths.llrs, np.float32)
        metric, idle = open_list(size, width)
        for i in range(n):
            node[i] = (idle & 0) + 1
        for level in range(levels):
            for i in range(n):
                tree = scalars(stages.trees[frame, i >> 3], np.float32)
                added = stages.scrambler[i, frame] >> (levels - 1 - level)
                sign = np.float32(1 - 2 * (added & 1))
                for lane in range(lanes):
                    row = rows[i * lanes + lane] ^ (added >> 1)
                    llr[(n + i) * lanes + lane] = sign * tree[LANES * row + (i & 7)]
            metric = walk(paths, stages.list_steps[level], width, metric, idle)
            origin = int_rows(paths.origins, width)[0]
            for i in range(n):
                node[i] = (permute(node[i], origin) << 1) | (words[i >> 5] >> (i & 31) & 1)
            if stages.by_level and level + 1 < levels:
                best = best_lane(metric, idle, idle)
                for i in range(n):
                    node[i] = splat(rows[i * lanes + best], width)
                metric, idle = open_list(size, width)
        failed = idle
        for check in range(len(stages.label_checks)):
            total = idle & 0
            for i in range(n):
                total ^= node[i] & stages.label_checks[check, i]
            failed |= odd_parity(total)
        lane = best_lane(metric, failed | untried(metric, idle, size, paths.tries), idle)
        for level in range(levels):
            for i in range(n):
                bit = rows[i * lanes + lane] >> (levels - 1 - level) & 1
                stages.decided[level, i] = (stages.decided[level, i] & ~(1 << frame)) | (
                    bit << frame
                )

    return decode_list
