"""A figure's long lists in few bytes. static/packing.js unpacks them."""

import json
from base64 import b64encode
from collections.abc import Sequence
from itertools import groupby
from typing import Any

import numpy as np

from simcore.figures.screen import Json

_SHORTEST_PACKED = 12
_SINGLE_RANGE = 1e-37, 1e37


def packed_json(figure: Json) -> str:
    """Fractions keep seven digits, which is finer than a zoom shows. Counts stay exact."""
    numbers: dict[str, int] = {}  # Curves often share their sweep, so equal lists are sent once.

    def packed(value: Any) -> Any:
        if isinstance(value, dict):
            return {name: packed(entry) for name, entry in value.items()}
        if not isinstance(value, list | tuple):
            return value
        kinds = {*map(type, value)}
        if kinds == {str}:
            return {"repeats": [[text, len([*equal])] for text, equal in groupby(value)]}
        if len(value) >= _SHORTEST_PACKED and kinds <= {int, float}:
            return {"packed": numbers.setdefault(_encoded(value, kinds == {int}), len(numbers))}
        return [*map(packed, value)]

    return json.dumps(packed(figure) | {"numbers": [*numbers]}, separators=(",", ":"))


def _encoded(numbers: Sequence[float], whole: bool) -> str:
    """NumPy's name for the smallest type that holds them, and then their bytes in base64."""
    array = np.array(numbers, float)
    if whole:
        fitting = (f"u{size}" for size in (1, 2, 4) if array.max() < 256**size)
        kind = next(fitting, "f8") if array.min() >= 0 else "f8"
    else:
        sizes, (least, most) = abs(array[array != 0]), _SINGLE_RANGE
        kind = "f4" if ((least < sizes) & (sizes < most)).all() else "f8"
    return kind + b64encode(array.astype(f"<{kind}").tobytes()).decode()
