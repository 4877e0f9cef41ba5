"""The affine automorphisms of a polar code that SC does not absorb.

Let y be the complement of a position's bits. Row i of F^⊗m is the product of those y_j for which
bit j of i is 0, so a map of y keeps the code if it takes each of its monomials to a sum of them.
See Geiselhart, Elkelesh, Ebada, Cammerer and ten Brink, "On the Automorphism Group of Polar
Codes", ISIT 2021. A linear map is held as its columns, each an integer.
"""

from collections.abc import Iterator
from itertools import count, islice, permutations

import numpy as np

from simcore.kernels.arrays import Array
from simcore.kernels.seeds import entropy

_DRAWS = 16  # For each map that is wanted, before it is taken that there are no more.


def elementary_maps(free: Array) -> list[tuple[int, int, bool]]:
    """Each (a, b, swap) that keeps the code: y_a becomes y_a + y_b, or the two change places.

    `free` is true at the information set.
    """
    monomials, found = np.flatnonzero(free[::-1]), []
    for a, b in permutations(range(len(free).bit_length() - 1), 2):
        with_a = monomials[monomials >> a & 1 == 1]
        kept = free[::-1][with_a ^ 1 << a | 1 << b]
        if kept.all():
            found.append((a, b, False))
        elif kept[with_a >> b & 1 == 0].all() and _equally_many(monomials, a, b):
            found.append((a, b, True))
    return found


def _equally_many(monomials: Array, a: int, b: int) -> bool:
    return bool((monomials >> a & 1).sum() == (monomials >> b & 1).sum())


def has_diversity(free: Array) -> bool:
    """Whether SC can decide otherwise under some automorphism.

    It absorbs those that add a lower bit to a higher one, and any map of the two lowest bits.
    """
    return any(max(a, b) > 1 and (swap or a < b) for a, b, swap in elementary_maps(free))


def automorphisms(free: Array, wanted: int) -> Array:
    """Up to `wanted` permutations of the positions, from different classes. The first moves none.

    >>> automorphisms(np.array([0, 0, 0, 1, 0, 1, 1, 1], bool), 16).shape
    (7, 8)
    """
    distinct: dict[tuple[int, ...], list[int]] = {}
    for columns in islice(_random_walk(free), _DRAWS * wanted):
        distinct.setdefault(_class_of(columns), columns)
        if len(distinct) == wanted:
            break
    return np.array([_permutation(columns) for columns in distinct.values()], np.int32)


def _random_walk(free: Array) -> Iterator[list[int]]:
    """Through the group that the elementary maps span, from the identity. Its seed is fixed."""
    maps, columns = elementary_maps(free), [1 << j for j in range(len(free).bit_length() - 1)]
    for turn in count():
        yield columns.copy()
        picks = np.frombuffer(entropy("automorphisms", turn, size=8 * len(maps)), "<u2")
        # Some steps are left out. An even number of them would reach only half of some groups.
        for pick in picks[picks < 60000].tolist():
            a, b, swap = maps[pick % len(maps)]
            if swap:
                columns[a], columns[b] = columns[b], columns[a]
            else:
                columns[b] ^= columns[a]


def _class_of(columns: list[int]) -> tuple[int, ...]:
    """Equal for maps under which SC decides alike: the directions in which it pairs positions.

    Each counts only modulo the earlier ones, and the last two not at all.
    """
    directions: list[int] = []
    for column in columns[:1:-1]:
        for earlier in directions:
            column = min(column, column ^ earlier)
        directions.append(column)
    return tuple(directions)


def _permutation(columns: list[int]) -> Array:
    images = np.zeros(1, np.int32)
    for column in columns:
        images = np.concatenate([images, images ^ column])
    return len(images) - 1 - images[::-1]
