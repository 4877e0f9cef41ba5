"""A polar code's minimum distance, and how many codewords have that weight.

The closed form is that of Bardet, Dragoi, Otmani and Tillich, "Algebraic Properties of Polar Codes
from a New Polynomial Formalism", IEEE ISIT, 2016. Other codes are searched.
"""

from dataclasses import dataclass, field
from functools import lru_cache
from typing import TYPE_CHECKING, TypedDict, cast

import numpy as np

from simcore.codes.parts import Family, Sizes
from simcore.codes.polar.code import PolarCode
from simcore.interface import Code
from simcore.kernels.arrays import Array
from simcore.kernels.lazy import LazyModule

if TYPE_CHECKING:
    from simcore.codes.polar import distance_kernels as kernels
else:
    kernels = LazyModule("simcore.codes.polar.distance_kernels")

LONGEST_SEARCHED = 2048
_SHORTENED = 2**17  # Above any weight, since no codeword has a 1 there.
# In the search's own steps, of about 1 ns. Every run describes each of its codes, so the usual
# budget falls with the length: long codes differ from point to point, and would use all of it.
_USUAL_WORK, _AT_LENGTH, _THOROUGH_WORK = 2 * 10**8, 128, 2 * 10**9


class Distance(TypedDict):
    """What the search did not finish is None."""

    min_distance: int | None
    min_weight_count: int | None
    min_distance_at_least: int


@dataclass(frozen=True)
class _Question:
    key: tuple[object, ...]  # It tells codes apart, since a family and a design have no hash.
    sizes: Sizes
    thorough: bool
    family: Family = field(compare=False)
    design: Code = field(compare=False)


def distance_of(family: Family, sizes: Sizes, design: Code, thorough: bool) -> Distance:
    """Over the bits that are sent, with the CRC. The family's `polar_code` must give one."""
    key = repr(family), np.array(design["info_set"], np.int32).tobytes()
    return _distance(_Question(key, sizes, thorough, family, design)).copy()


@lru_cache(maxsize=64)
def _distance(asked: _Question) -> Distance:
    family, sizes, info_set = asked.family, asked.sizes, np.array(asked.design["info_set"])
    blocks = family.blocks(sizes)
    length, least, count = blocks[-1].n, 2 ** int(np.bitwise_count(info_set).min()), None
    # Each position's own word is then in the code, and no sum of them is lighter than them all.
    reached = not (sizes.crc_bits or family.beyond_plain)
    if reached and _is_decreasing(info_set, length):
        count = _lightest_words(info_set, length)
    elif length <= LONGEST_SEARCHED or family.beyond_plain:
        code = cast(PolarCode, family.polar_code(sizes, asked.design))
        weights = np.where(code.matching.shortened, _SHORTENED, code.copies)
        least = int(_least_weights(weights)[info_set].min())
        if length <= LONGEST_SEARCHED:
            usual = _USUAL_WORK * min(_AT_LENGTH / length, 1) ** 1.5
            work = _THOROUGH_WORK if asked.thorough else int(usual)
            least, found, finished = kernels.search(code.generator, weights, least, work)
            reached, count = reached or found > 0, found if finished else None
    return {
        "min_distance": least if reached else None,
        "min_weight_count": count * len(blocks) if count and len(set(blocks)) == 1 else None,
        "min_distance_at_least": least,
    }


def _least_weights(weights: Array) -> Array:
    """By position, the least weight of a word whose first 1 is there: min-sum's noiseless LLR."""
    blocks = weights[None]
    while blocks.shape[1] > 1:
        a, b = np.hsplit(blocks, 2)
        blocks = np.stack([np.minimum(a, b), a + b], axis=1).reshape(2 * len(blocks), -1)
    return blocks.ravel()


def _is_decreasing(info_set: Array, length: int) -> bool:
    """Whether a position stays in the set when it gains a 1, or one of its ones moves up."""
    free = np.zeros(length, bool)
    free[info_set] = True
    moves = (
        info_set[info_set >> bit & 3 == 1] + (1 << bit) for bit in range(length.bit_length() - 2)
    )
    return bool(free[info_set | 1].all()) and all(free[moved].all() for moved in moves)


def _lightest_words(info_set: Array, length: int) -> int:
    """Each lightest row leads 2^r of them, with r its zeros and the ones below each of those."""
    ones = np.bitwise_count(info_set)
    bits = info_set[ones == ones.min(), None] >> np.arange(length.bit_length() - 1) & 1
    return sum(2**power for power in ((1 - bits) * (1 + bits.cumsum(axis=1))).sum(axis=1).tolist())
