"""The integer decoder, a bit and a path at a time. A path is the tuple of its bits of u so far."""

import numpy as np

from tests.plain.polar import transform
from tests.plain.searches import next_llr


def quantised(llr, step, bits):
    steps = (np.float32(llr) / np.float32(step)).astype(float)
    most = 2 ** (bits - 1) - 1
    return np.clip(np.sign(steps) * np.floor(abs(steps) + 0.5), -most, most).astype(np.int64)


def integer_list(llr, choices, size, internal_bits):
    """The codewords of the final list, best first. `choices(u)` are the bits that may follow u."""
    paths = [(0, ())]
    for _ in llr:
        children = []
        for metric, u in paths:
            leaf = next_llr(llr, u, False, 2 ** (internal_bits - 1) - 1)
            children += [(metric + max((2 * bit - 1) * leaf, 0), (*u, bit)) for bit in choices(u)]
        paths = sorted(children)[:size]
    return transform(np.array([u for _, u in paths], np.uint8))
