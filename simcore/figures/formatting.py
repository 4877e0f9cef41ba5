"""Numbers as tables show them, in the terminal and on pages."""

import math
from collections.abc import Mapping
from typing import Any

from simcore.interface import Axis

MISSING = "–"
ESTIMATED = "IS estimate"
ESTIMATE_NOTE = (
    "Rates marked ≈ are importance-sampling estimates. Their errors count tilted frames, and give "
    "no rate. An unsettled one rests on a few frames, and tends to read low."
)


def rate(value: float | None) -> str:
    """
    >>> rate(0.0012345)
    '1.23e-3'
    """
    if value is None:
        return MISSING
    mantissa, exponent = f"{value:.2e}".split("e")
    return f"{mantissa}e{int(exponent)}"


def measured(point: Mapping[str, Any], name: str) -> str:
    """A point's `fer` or `ber`. With no errors it is an upper limit, never a measured 0."""
    if point[name] != 0:
        return "≈ " * bool(point[name] and "estimator" in point) + rate(point[name])
    return f"< {rate(limit)}" if (limit := point[f"{name}_high"]) else "no errors"


def interval(point: Mapping[str, Any], name: str) -> str:
    if not point[f"{name}_low"]:
        return MISSING
    return f"{rate(point[f'{name}_low'])} to {rate(point[f'{name}_high'])}"


def decibels(value: float) -> str:
    """
    >>> decibels(2.5), decibels(-0.125)
    ('2.50', '-0.125')
    """
    whole, fraction = f"{value:.6f}".split(".")
    return f"{whole}.{fraction.rstrip('0'):0<2}"


def two_places(value: float) -> str:
    return f"{value:z.2f}"


def estimate(value: float, low: float, high: float) -> str:
    """
    >>> estimate(0.312, 0.24, 0.3801)
    '0.31 dB (95 %: 0.24 to 0.38)'
    """
    return f"{two_places(value)} dB (95 %: {two_places(low)} to {two_places(high)})"


def target_rate(value: float) -> str:
    """
    >>> target_rate(0.001), target_rate(0.025)
    ('1e-3', '2.5e-2')
    """
    mantissa, exponent = f"{value:.5e}".split("e")
    return f"{float(mantissa):g}e{int(exponent)}"


def quantity(value: float | None) -> str:
    """
    >>> [quantity(value) for value in (1024, 0.5, 51365.3, None)]
    ['1,024', '0.500', '51,365', '–']
    """
    if value is None:
        return MISSING
    return f"{value:,.0f}" if isinstance(value, int) or value >= 99.95 else f"{value:#.3g}"


def count(value: float | list[int] | None) -> str:
    """A count, a list of counts, or a mean count."""
    if value is None or isinstance(value, float):
        return quantity(value)
    return "; ".join(map(count, value)) if isinstance(value, list) else f"{value:,}"


def counted(number: int, noun: str) -> str:
    """
    >>> counted(1, "run"), counted(1200, "run")
    ('1 run', '1,200 runs')
    """
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def duration(seconds: float) -> str:
    """
    >>> [duration(seconds) for seconds in (0.0042, 2.34, 200, 7260, 1e6)]
    ['4 ms', '2.3 s', '3 min 20 s', '2 h 1 min', '12 days']
    """
    whole = round(seconds)
    if seconds < 0.9995:
        return f"{seconds * 1000:.0f} ms" if seconds >= 0.001 else "< 1 ms"
    if whole < 60:
        return f"{seconds:.1f} s"
    if whole < 3600:
        return f"{whole // 60} min {whole % 60} s"
    if whole < 2 * 86400:
        return f"{whole // 3600} h {whole % 3600 // 60} min"
    return f"{seconds / 86400:,.0f} days"


def rough_duration(seconds: float) -> str:
    """
    >>> [rough_duration(seconds) for seconds in (0.01, 43.2, 200, 7000, 1e6)]
    ['1 s', '44 s', '4 min', '2 h', '12 days']
    """
    units = (("days", 86400), ("h", 3600), ("min", 60))
    name, size = next((unit for unit in units if seconds >= 1.5 * unit[1]), ("s", 1))
    return f"{math.ceil(seconds / size):,} {name}"


def axis_name(axis: Axis) -> str:
    return axis.label.replace("_{", "").replace("}", "")
