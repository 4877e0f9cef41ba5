"""The ratio of two error rates that were counted on the same frames."""

import math
from collections.abc import Callable

from scipy.special import ndtri

_Z = float(ndtri(0.975))
_FARTHEST, _HALVINGS = 45.0, 40  # Of the ratio's logarithm, and of the search for a limit.


def paired_ratio_interval(both: int, only_first: int, only_second: int) -> tuple[float, float]:
    """95 % limits for the first's rate over the second's, from the frames that each failed.

    It is the score interval of Tang, Tang and Chan, "On Tests of Equivalence via Non-Unity Relative
    Risk for Matched-Pair Design", Statistics in Medicine, 2003. Frames that both decode say nothing
    of the ratio, and the more failures the two share, the narrower it is.

    >>> [round(limit, 2) for limit in paired_ratio_interval(90, 0, 10)]
    [0.83, 0.94]
    """
    first, second = both + only_first, both + only_second

    def low_is_refuted(ratio: float) -> bool:
        return _exceeds(both, only_first, only_second, ratio)

    def high_is_refuted(inverse: float) -> bool:
        return _exceeds(both, only_second, only_first, inverse)

    low = _largest(low_is_refuted) if first else 0.0
    return low, (1 / _largest(high_is_refuted) if second else math.inf)


def _exceeds(both: int, only_first: int, only_second: int, ratio: float) -> bool:
    """Whether the counts show the ratio to be above this one."""
    first, second, either = both + only_first, both + only_second, both + only_first + only_second
    # The likeliest count of `only_second`, given this ratio, solves a quadratic.
    a, b = 1 + ratio, second * ratio**2 - (first + 2 * only_second)
    c = only_second * (1 - ratio) * either
    likeliest = (math.sqrt(max(b * b - 4 * a * c, 0)) - b) / (2 * a)
    variance = a * likeliest + either * (ratio - 1)
    return first - ratio * second > _Z * math.sqrt(max(variance, 0))


def _largest(holds: Callable[[float], bool]) -> float:
    low, high = -_FARTHEST, _FARTHEST
    for _ in range(_HALVINGS):
        middle = (low + high) / 2
        low, high = (middle, high) if holds(math.exp(middle)) else (low, middle)
    return math.exp(low)
