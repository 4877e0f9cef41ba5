from typing import Any

from simcore.interface import Tally


def add_tallies(first: Tally, second: Tally) -> Tally:
    """
    >>> add_tallies({"a": 1, "b": [1, 2], "largest_c": 5}, {"a": 2, "b": [0, 1], "largest_c": 3})
    {'a': 3, 'b': [1, 3], 'largest_c': 5}
    """
    return first | {
        name: _combine(name, first[name], value) if name in first else value
        for name, value in second.items()
    }


def _combine(name: str, first: Any, second: Any) -> Any:
    if name.startswith("same_"):
        return first
    if isinstance(first, list):
        return [_combine(name, *pair) for pair in zip(first, second, strict=True)]
    return max(first, second) if name.startswith("largest_") else first + second
