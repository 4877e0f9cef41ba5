"""The demapper's and the detectors' kernels, run over plain arrays."""

import numpy as np

from simcore.kernels.arrays import Array
from simcore.kernels.binding import run
from simcore.kernels.callback import raise_waiting
from simcore.kernels.lazy import preparing
from simcore.kernels.simd.memory import LANES, float_buffer
from simcore.mimo.arrival import make_arrival
from simcore.mimo.detector import LARGEST_PRIOR, FrameShape, Iterating, MimoDetector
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


def detect(
    detector: MimoDetector, shape: FrameShape, gains: Array, received: Array, priors: Array | None
) -> Array:
    """From upper triangular gains, (uses, S, S), and received, (uses, S), LLRs of (uses, S m).

    Each symbol of `shape`, in each lane, is one use with its own channel.
    """
    arrival, step = make_arrival(shape), LANES * shape.time_length
    known = float_buffer(shape.time_length, shape.streams * shape.modulation.bits)
    with preparing:
        if isinstance(detector, Iterating) and priors is not None:
            detection = detector.make_with_priors(arrival, known.reshape(arrival.llrs.shape))
        else:
            detection = detector.make(arrival)
    llrs = np.empty((len(received), known.shape[1]), np.float32)
    for first in range(0, len(received), step):
        some = np.minimum(np.arange(first, first + step), len(received) - 1)
        arrival.gains[:] = _in_lanes(_parts(gains[some]))
        arrival.received[:] = _in_lanes(_parts(received[some]))
        if priors is not None:
            known[:] = _in_lanes(priors[some].clip(-LARGEST_PRIOR, LARGEST_PRIOR))
        run(detection, ())
        raise_waiting()
        llrs[some] = _in_rows(arrival.llrs.reshape(known.shape), step)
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
