"""95 % confidence intervals for error rates."""

from scipy.special import betaincinv, ndtri, stdtrit

_TAIL = 0.025


def clopper_pearson(errors: float, trials: float) -> tuple[float, float]:
    """The exact binomial interval.

    >>> [round(limit, 4) for limit in clopper_pearson(100, 10_000)]
    [0.0081, 0.0121]
    """
    low = betaincinv(errors, trials - errors + 1, _TAIL) if errors > 0 else 0
    high = betaincinv(errors + 1, trials - errors, 1 - _TAIL) if errors < trials else 1
    return float(low), float(high)


def ber_interval(
    frames: int, failures: int, bits: int, errors: int, errors_squared: int
) -> tuple[float, float]:
    """An interval that takes the frame as the sample, since bit errors come in bursts.

    It is Clopper-Pearson at the effective sample size (Korn and Graubard): the number of
    independent bits whose rate would vary as much as the rate over these frames does. Only the
    `failures` show how bursts vary, so a few of them shrink that size, by Student's t. It is never
    below `frames`, which allows for the worst: frames that are wrong as a whole.

    Args:
        errors_squared: the sum of the square of each frame's bit errors.
    """
    size = float(frames)
    if spread := frames * errors_squared - errors**2:
        trust = (ndtri(_TAIL) / stdtrit(failures, _TAIL)) ** 2
        size = max(size, trust * min(frames * errors * (bits - errors) / spread, bits))
    return clopper_pearson(size * (errors / bits), size)
