"""SCAN and BP as tables of steps. They pass the same messages, each in its own order.

A node with the LLRs (a, b), whose children answer L and R, gives its left child f(a, b + R) and
its right child b + f(L, a). It answers (f(L, b + R), R + f(L, a)). A subtree answers +∞ if it is
all frozen and 0 if it is all free, so no step enters it. That pruning is from Lin, Xiong and Yan,
"Reduced Complexity Belief Propagation Decoders for Polar Codes", IEEE SiPS, 2015.
"""

from collections.abc import Callable, Iterable, Iterator
from functools import cache
from itertools import chain
from typing import NamedTuple

import numpy as np

from simcore.codes.polar.code import PolarCode
from simcore.kernels.arrays import Array

# On rows of LLRs, the target becomes f(x, y + z), z + f(x, y), y + z, or the answer of position x.
CHECK_OF_SUM, SUM_OF_CHECK, SUM, PRIOR = range(4)
# On bits, it becomes the signs of x, the word that those of u give below x, or target ⊕ x.
SIGNS, SIGNS_OF_U, JOIN = range(4, 7)


class Step(NamedTuple):
    kind: int
    size: int
    target: int
    x: int = 0
    y: int = 0
    z: int = 0


class Plan(NamedTuple):
    """All messages lie in one buffer, which starts with the four blocks of `Blocks`."""

    rows: int  # Of that buffer.
    steps: Array  # int32: the six numbers of each `Step` in turn.
    iterations: Array  # For each, where its part of `steps` starts and stops.
    posterior: Array  # Likewise for the steps that may follow an iteration to give soft output.
    stops: bool  # Whether each iteration decides, so that the CRC can end a frame.


class Blocks(NamedTuple):
    """The first row of each block of n rows."""

    zero: int
    known: int
    channel: int
    posterior: int

    @classmethod
    def of_length(cls, n: int) -> "Blocks":
        return cls(*range(0, 4 * n, n))


class _Node(NamedTuple):
    start: int
    size: int
    llrs: int  # The first row of what it is given,
    answer: int  # and of what it answers.
    children: tuple["_Node", ...] = ()


def scan_plan(code: PolarCode, iterations: int) -> Plan:
    tree = _Tree(code, depth_first=True)

    def iteration(first: bool, deciding: bool) -> Iterator[Step]:
        yield from tree.scan(tree.root, first, deciding and not code.systematic)
        if deciding and code.systematic:
            yield from (*tree.posterior(), tree.signs())

    return _plan(tree.rows, iteration, iterations, tree.posterior(), stops=False)


def bp_plan(code: PolarCode, iterations: int) -> Plan:
    tree, stops = _Tree(code, depth_first=False), len(code.checks) > 0

    def posterior() -> Iterator[Step]:
        return chain(tree.towards_channel(first=False), tree.posterior())

    def iteration(first: bool, deciding: bool) -> Iterator[Step]:
        if first or not (stops and code.systematic):  # Or else the last posterior has just swept.
            yield from tree.towards_channel(first)
        yield from tree.towards_u(deciding and not code.systematic)
        if deciding and code.systematic:
            yield from chain(posterior(), [tree.signs()])

    return _plan(tree.rows, iteration, iterations, posterior(), stops)


def _plan(
    rows: int,
    iteration: Callable[[bool, bool], Iterable[Step]],
    count: int,
    posterior: Iterable[Step],
    stops: bool,
) -> Plan:
    """Iterations share their steps, unless only one of them is the first or decides."""
    kinds = [(turn == 0, stops or turn == count - 1) for turn in range(count)]
    distinct = sorted(set(kinds))
    sweeps = posterior, *(iteration(*kind) for kind in distinct)
    tables = [np.fromiter(chain.from_iterable(steps), np.int32) for steps in sweeps]
    ends = np.cumsum([0, *map(len, tables)])
    spans = np.column_stack([ends[:-1], ends[1:]])
    places = [1 + distinct.index(kind) for kind in kinds]
    return Plan(rows, np.concatenate(tables), spans[places], spans[0], stops)


class _Tree:
    """The pruned tree, with a place in the buffer for each message.

    Depth first, nodes of one size can share rows for all but the answers of right children.
    """

    def __init__(self, code: PolarCode, depth_first: bool) -> None:
        self._blocks, self._varying = Blocks.of_length(code.n), code.varying
        self._free = [0, *np.cumsum(code.information[: code.n] != 0).tolist()]
        self._shared = cache(lambda size, _purpose: self._own(size))
        self._depth_first, self.rows = depth_first, 4 * code.n
        self.root = self._grow(0, code.n)._replace(llrs=self._blocks.channel)
        self._nodes = [self.root]
        for node in self._nodes:  # Breadth first, so that neighbouring steps are independent.
            self._nodes += node.children

    def _own(self, size: int) -> int:
        first = self.rows + -self.rows % min(size, 4)  # No vector straddles two cache lines.
        self.rows = first + size
        return first

    def _grow(self, start: int, size: int) -> _Node:
        """Codes that vary are not pruned, since any position may be free."""
        free = self._free[start + size] - self._free[start]
        if free == 0 and not self._varying:
            return _Node(start, size, self._blocks.known, self._blocks.known)
        llrs = self._shared(size, "llrs") if self._depth_first else self._own(size)
        if free == size and not self._varying:
            return _Node(start, size, llrs, self._blocks.zero)
        kept = start & size or not self._depth_first
        answer, half = self._own(size) if kept else self._shared(size, "answer"), size // 2
        children = (self._grow(start, half), self._grow(start + half, half)) if half else ()
        return _Node(start, size, llrs, answer, children)

    def scan(self, node: _Node, first: bool, deciding: bool) -> Iterator[Step]:
        """One visit, with R = 0 in the `first`. The root's answer is left to `posterior`."""
        if node.children:
            left, right = node.children
            yield from self._to_left(node, self._blocks.zero if first else right.answer, deciding)
            yield from self.scan(left, first, deciding)
            yield from self._to_right(node, deciding)
            yield from self.scan(right, first, deciding)
        if node is not self.root:
            yield from self._answer(node, node.llrs)
        if deciding:
            yield _decision(node)

    def towards_channel(self, first: bool) -> Iterator[Step]:
        """Before the `first` sweep, no LLR has reached a node below the root."""
        for node in self._nodes[:0:-1]:
            yield from self._answer(node, self._blocks.zero if first else node.llrs)

    def towards_u(self, deciding: bool) -> Iterator[Step]:
        for node in self._nodes:
            if node.children:
                yield from self._to_left(node, node.children[1].answer, deciding)
                yield from self._to_right(node, deciding)
        if deciding:
            yield from map(_decision, reversed(self._nodes))

    def posterior(self) -> list[Step]:
        root = self.root
        total = Step(SUM, root.size, self._blocks.posterior, y=root.llrs, z=root.answer)
        return [*self._answer(root, root.llrs), total]

    def signs(self) -> Step:
        return Step(SIGNS, self.root.size, 0, self._blocks.posterior)

    def _is_frozen(self, node: _Node) -> bool:
        return node.answer == self._blocks.known

    def _needs_llrs(self, node: _Node, deciding: bool) -> bool:
        return bool(node.children) or (deciding and not self._is_frozen(node))

    def _to_left(self, node: _Node, right_answer: int, deciding: bool) -> Iterator[Step]:
        left, a = node.children[0], node.llrs
        if self._needs_llrs(left, deciding):
            yield Step(CHECK_OF_SUM, left.size, left.llrs, a, a + left.size, right_answer)

    def _to_right(self, node: _Node, deciding: bool) -> Iterator[Step]:
        (left, right), a = node.children, node.llrs
        if self._needs_llrs(right, deciding):
            kind = SUM if self._is_frozen(left) else SUM_OF_CHECK  # f(+∞, a) is a.
            yield Step(kind, left.size, right.llrs, left.answer, a, a + left.size)

    def _answer(self, node: _Node, a: int) -> Iterator[Step]:
        if node.children:
            (left, right), half = node.children, node.size // 2
            upper, lower = (SUM, SUM) if self._is_frozen(left) else (CHECK_OF_SUM, SUM_OF_CHECK)
            yield Step(upper, half, node.answer, left.answer, a + half, right.answer)
            yield Step(lower, half, node.answer + half, left.answer, a, right.answer)
        elif self._varying:
            yield Step(PRIOR, 1, node.answer, node.start)


def _decision(node: _Node) -> Step:
    """Its part of the codeword. Where all is free, the signs of u are those of x, transformed."""
    if node.children:
        return Step(JOIN, node.size // 2, node.start, node.start + node.size // 2)
    return Step(SIGNS_OF_U, node.size, node.start, node.llrs)
