"""Counting a code's lightest words, by decoding the noiseless zero word depth first.

With each bit's weight as its LLR, a path's min-sum metric is the least weight that it can still
reach, so a path above the weight sought is dropped. The code may be any linear one: in echelon form
over u, each position either leads a row and is free, or is fixed by those before it. That covers
CRCs, convolutions and parity-check bits alike.

Bits are packed into words of 64. A node of level l has 2^l bits, and its own place in each buffer,
so that going back to an earlier leaf restores nothing.
"""

from typing import NamedTuple

import numpy as np

from simcore.kernels.arrays import Array
from simcore.kernels.jit import inline, kernel
from simcore.kernels.simd.lanes import popcount
from simcore.kernels.simd.memory import scalars

_WORD_LEVEL = 6
_NODE_WORK = 16  # What a visit costs, beside one step for each of its LLRs.
_GROWTH = 8  # The next weight costs at least so many times as much, and usually far more.
_FAR = 2**40
_STAGES = tuple(
    sum(1 << i for i in range(63) if not i >> stage & 1) for stage in range(_WORD_LEVEL)
)


class Tree(NamedTuple):
    rows: Array  # (N, words): the u of a codeword whose first 1 is at that position, if any is.
    free: Array  # (words,): the positions that lead a row.
    u: Array  # (words,): of a codeword that agrees with the path so far.
    llrs: Array  # (levels + 1, N) int32.
    bits: Array  # (levels + 1, N): each node's codeword, in words of its own.
    forks: Array  # (N, 2): the leaves whose other decision is still to try, with its metric.


def search(generator: Array, weights: Array, least: int, work: int) -> tuple[int, int, bool]:
    """A weight below which there is no word, the words found of it, and whether those are all."""
    length, words = len(weights), -(-len(weights) // 64)
    packed = np.zeros((len(generator), 8 * words), np.uint8)
    packed[:, : -(-length // 8)] = np.packbits(generator, axis=1, bitorder="little")
    tree = Tree(
        np.zeros((length, words), np.int64),
        np.zeros(words, np.int64),
        np.zeros(words, np.int64),
        np.tile(weights.astype(np.int32), (length.bit_length(), 1)),
        np.zeros((length.bit_length(), length), np.int64),
        np.zeros((length, 2), np.int64),
    )
    _to_echelon(packed.view(np.int64), tree)
    while True:
        found, heavier, spent = _count(tree, least, work)
        if spent > work or found:
            return least, found, spent <= work
        least, work = heavier, work - spent
        if _GROWTH * spent > work:
            return least, 0, False


@kernel
def _to_echelon(codewords: Array, tree: Tree) -> None:
    words = codewords.shape[1]
    for row in codewords:
        for i in range(words):
            row[i] = _transformed(row[i])
        span = 1
        while span < words:
            for i in range(words):
                if not i & span:
                    row[i] ^= row[i + span]
            span *= 2
        for i in range(words):
            while row[i] & -row[i] & tree.free[i]:
                _add(row, tree.rows[64 * i + _lowest(row[i])], i)
            if row[i]:
                _add(tree.rows[64 * i + _lowest(row[i])], row, i)
                tree.free[i] |= row[i] & -row[i]
                break


@kernel
def _count(tree: Tree, most: int, budget: int) -> tuple[int, int, int]:
    """The words of weight up to `most` but the zero word, the next weight to try, and the work."""
    top = len(tree.llrs) - 1
    level, start, metric, depth, found, heavier, work = top, 0, 0, 0, 0, _FAR, 0
    while work <= budget:
        work += _NODE_WORK + (1 << level)
        if level == 0 and _window(tree.free, 0, start):
            other = metric + abs(tree.llrs[0, start])
            if other <= most:
                tree.forks[depth, 0], tree.forks[depth, 1] = start, other
                depth += 1
            else:
                heavier = min(heavier, other)
            _decide(tree, start, tree.llrs[0, start] < 0)
        else:
            added, other = _settle(tree, level, start, most - metric)
            if added < 0:
                _left_llrs(tree, level, start)
                level -= 1
                continue
            heavier, metric = min(heavier, metric + other), metric + added
        while metric > most or start + (1 << level) == 1 << top:
            if metric > most:
                heavier = min(heavier, metric)
            else:
                found += _any(tree.u)
            if not depth:
                return found, heavier, work
            depth -= 1
            level, start, metric = 0, tree.forks[depth, 0], tree.forks[depth, 1]
            _decide(tree, start, tree.llrs[0, start] >= 0)
        while start >> level & 1:
            level, start = level + 1, start - (1 << level)
            _join(tree, level, start)
        _right_llrs(tree, level, start)
        start += 1 << level
    return found, heavier, work


@inline
def _settle(tree: Tree, level: int, start: int, slack: int) -> tuple[int, int]:
    """Decide a node whole, if it is frozen or the slack allows only its hard decision.

    Gives what that adds to the metric, or −1 if it cannot, and the least that any other word adds.
    """
    if level > _WORD_LEVEL:
        return -1, _FAR
    llr, free = scalars(tree.llrs[level, start:], np.int32), _window(tree.free, level, start)
    if not free:
        word, added = _transformed(_window(tree.u, level, start)), 0
        for i in range(1 << level):
            added += max(llr[i] if word >> i & 1 else -llr[i], 0)
        tree.bits[level, start >> level] = word
        return added, _FAR
    word, weakest = 0, _FAR
    for i in range(1 << level):
        word, weakest = word | (llr[i] < 0) << i, min(weakest, abs(llr[i]))
    if weakest <= slack:
        return -1, _FAR
    tree.bits[level, start >> level], wanted = word, _transformed(word)
    wrong = wanted ^ _window(tree.u, level, start)
    while wrong & -wrong & free:
        _add(tree.u, tree.rows[start + _lowest(wrong)], start >> _WORD_LEVEL)
        wrong = wanted ^ _window(tree.u, level, start)
    return (weakest, _FAR) if wrong else (0, weakest)


@inline
def _decide(tree: Tree, position: int, bit: bool) -> None:
    tree.bits[0, position] = bit
    if _window(tree.u, 0, position) != bit:
        _add(tree.u, tree.rows[position], position >> _WORD_LEVEL)


@inline
def _left_llrs(tree: Tree, level: int, start: int) -> None:
    half, parent = 1 << (level - 1), scalars(tree.llrs[level, start:], np.int32)
    child = scalars(tree.llrs[level - 1, start:], np.int32)
    for i in range(half):
        a, b = parent[i], parent[half + i]
        child[i] = max(min(a, b), -max(a, b))


@inline
def _right_llrs(tree: Tree, level: int, start: int) -> None:
    """Of the sibling of this node, which is decided."""
    size, parent = 1 << level, scalars(tree.llrs[level + 1, start:], np.int32)
    child = scalars(tree.llrs[level, start + size :], np.int32)
    for first in range(0, size, 64):
        word = tree.bits[level, (start + first) >> min(level, _WORD_LEVEL)]
        for i in range(first, min(first + 64, size)):
            child[i] = parent[size + i] + (-parent[i] if word >> (i - first) & 1 else parent[i])


@inline
def _join(tree: Tree, level: int, start: int) -> None:
    """A node's codeword, from those of its children."""
    below, bits = tree.bits[level - 1], tree.bits[level]
    if level <= _WORD_LEVEL:
        left, right = below[start >> (level - 1)], below[(start >> (level - 1)) + 1]
        bits[start >> level] = left ^ right | right << (1 << (level - 1))
        return
    half = 1 << (level - 1 - _WORD_LEVEL)
    for i in range(start >> _WORD_LEVEL, (start >> _WORD_LEVEL) + half):
        bits[i], bits[half + i] = below[i] ^ below[half + i], below[half + i]


@inline
def _window(words: Array, level: int, start: int) -> int:
    """A node's bits, for a node that fits in a word."""
    return words[start >> _WORD_LEVEL] >> (start & 63) & (2 << ((1 << level) - 1)) - 1


@inline
def _transformed(word: int) -> int:
    for stage in range(_WORD_LEVEL):
        word ^= word >> (1 << stage) & _STAGES[stage]
    return word


@inline
def _lowest(word: int) -> int:
    return popcount(np.uint64((word & -word) - 1))


@inline
def _add(target: Array, row: Array, first: int) -> None:
    for i in range(first, len(row)):
        target[i] ^= row[i]


@inline
def _any(words: Array) -> bool:
    joined = 0
    for word in words:
        joined |= word
    return joined != 0
