"""The demapper's and the detectors' kernels, run over plain arrays."""

import numpy as np

from simcore.kernels.arrays import Array
from simcore.kernels.binding import run
from simcore.kernels.callback import raise_waiting
from simcore.kernels.lazy import preparing
from simcore.kernels.simd.memory import LANES, float_buffer
from simcore.mimo.detector import MimoDetector
from simcore.modem.demapper import demap_symbols
from simcore.modem.gray import Modulation
from simcore.modem.mapper import make_bit_map


def demap(modulation: Modulation, received: Array, gains: Array) -> Array:
    """From (symbols,) of each, with noise of variance 1 in each part, LLRs of (symbols, m)."""
    parts, strengths = _in_lanes(_parts(received)[:, : modulation.parts]), _in_lanes(gains)
    bit_map = make_bit_map(modulation, len(parts) * modulation.bits, interleaved=False)
    llrs = float_buffer(len(parts), modulation.bits)
    metrics = float_buffer(len(modulation.levels))
    demap_symbols(bit_map, strengths, parts, metrics, llrs.reshape(-1, LANES))
    return _in_rows(llrs, len(received))


def detect(detector: MimoDetector, gains: Array, received: Array) -> Array:
    """From upper triangular gains, (uses, S, S), and received, (uses, S), LLRs of (uses, S)."""
    uses, streams = received.shape
    gain, y = float_buffer(streams, streams, 2), float_buffer(1, streams, 2)
    llr, llrs = float_buffer(1, streams), np.empty((uses, streams), np.float32)
    with preparing:
        detection = detector.make(gain, y, llr)
    for first in range(0, uses, LANES):
        eight = np.minimum(np.arange(first, first + LANES), uses - 1)
        gain[:], y[0] = (np.moveaxis(_parts(each[eight]), 0, -1) for each in (gains, received))
        run(detection, ())
        raise_waiting()
        llrs[eight] = llr[0].T
    return llrs


def _parts(values: Array) -> Array:
    return np.stack([values.real, values.imag], axis=-1)


def _in_lanes(rows: Array) -> Array:
    """From (count, ...) to (count / 8, ..., 8), filled up with zeros."""
    lanes = float_buffer(-(-len(rows) // LANES), *rows.shape[1:])
    index = np.arange(len(rows))
    lanes[index // LANES, ..., index % LANES] = rows
    return lanes


def _in_rows(lanes: Array, count: int) -> Array:
    return np.moveaxis(lanes, -1, 1).reshape(-1, *lanes.shape[1:-1])[:count]
