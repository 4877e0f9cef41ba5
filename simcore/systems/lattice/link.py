"""The whole chain. Levels take a block of frames in turn, and NumPy adds up their outcomes.

The system is that of Ludwiniananda, Liu, Anwar and Kurkoski, "Design of Polar Code Lattices of
Small Dimension", 2021.
"""

import math
from collections.abc import Callable
from functools import partial

import numpy as np

from simcore.codes.linear.codec import linear_codec
from simcore.codes.polar.codec import codec_of, polar_code
from simcore.codes.polar.dynamic import convolved
from simcore.importance_sampling.estimate import score_tally
from simcore.importance_sampling.tilting import weights
from simcore.interface import Chunk, Link, Tally
from simcore.kernels.arrays import Array
from simcore.kernels.jit import kernel
from simcore.kernels.simd.functions import absolute
from simcore.kernels.simd.lanes import splat
from simcore.kernels.simd.memory import EIGHT, LANES, float_buffer, float_rows
from simcore.kernels.simd.random import fill_normal, new_stream
from simcore.kernels.simd.vector import maximum
from simcore.kernels.sliced import new_words
from simcore.systems.lattice.basis import Bases, LatticeDesign, bases_of
from simcore.systems.lattice.levels import Level, llr_table, run_level
from simcore.systems.lattice.scenario import LatticeScenario
from simcore.systems.lattice.tilting import make_tilter

Stage = Callable[[Array, Array, Array], None]
"""Takes the stream, the noise and the array for the bit errors."""

_BLOCK_ROWS = 2**14  # Half a megabyte of noise, which stays in the cache between levels.


class _LevelTally(Tally):
    level_errors: list[int]  # Failed frames, by their first wrong level.


def lattice_link(scenario: LatticeScenario, built: LatticeDesign, noise_variance: float) -> Link:
    code, stages = scenario.code, make_stages(scenario, built, noise_variance)
    noise, peaks = float_buffer(_BLOCK_ROWS // code.n, code.n), float_buffer(_BLOCK_ROWS // code.n)
    top_bound = 2**code.levels / 2 if code.top_level else math.inf
    tilter = make_tilter(code, built, noise_variance) if scenario.importance_sampling else None

    def simulate(chunk: Chunk) -> Tally:
        stream, groups = new_stream(chunk.entropy), -(-chunk.frames // LANES)
        errors = np.zeros((code.levels + 1, groups, LANES), np.int64)
        log_ratios = float_buffer(groups if tilter else 0)
        for start in range(0, max(groups, 1), len(peaks)):  # Even no frames compile the kernels.
            block_errors = errors[:, start : start + len(peaks)]
            used, tops = noise[: block_errors.shape[1]], peaks[: block_errors.shape[1]]
            _draw_noise(stream, math.sqrt(noise_variance), noise, tops)
            if tilter:
                tilter(stream, used, log_ratios[start : start + len(peaks)])
                tops = abs(used).max(axis=1)
            for level, stage in stages.items():
                stage(stream, noise, block_errors[level])
            block_errors[-1] = tops > top_bound
        by_frame = errors.reshape(code.levels + 1, -1)[:, : chunk.frames]
        tally: Tally = _tally(by_frame, sum(built["k"]))
        if chunk.list_failed:
            tally["failed"] = np.flatnonzero(by_frame.any(axis=0))
        if tilter:
            failed = log_ratios.ravel()[: chunk.frames][by_frame.any(axis=0)]
            tally |= score_tally(weights(failed), chunk.frames)
        return tally

    return simulate


def make_stages(
    scenario: LatticeScenario, built: LatticeDesign, noise_variance: float
) -> dict[int, Stage]:
    """For each level that has a payload."""
    bases, stages = bases_of(scenario.code, built), {}
    for index, places in enumerate(bases.payloads):
        if len(places):
            table = llr_table(noise_variance / 4**index)
            level = Level(2.0**index, table, places, bases.rows, *new_words(3, scenario.code.n))
            stages[index] = _stage(scenario, index, level, bases)
    return stages


def _stage(scenario: LatticeScenario, index: int, level: Level, bases: Bases) -> Stage:
    decoder = scenario.decoder_at(index)
    if scenario.code.family == "bch":
        return partial(run_level, level, linear_codec(level.rows[level.places], decoder))
    positions = np.concatenate([level.places, bases.crc_positions])
    convolution, unshortened = scenario.code.convolution, np.zeros(scenario.code.n, bool)
    dynamic = convolved(convolution, unshortened) if convolution else None
    code = polar_code(positions, bases.checks, dynamic=dynamic)
    return partial(run_level, level, codec_of(code, decoder))


@kernel
def _draw_noise(stream: Array, spread: float, noise: Array, peaks: Array) -> None:
    """As many groups as `peaks` has rows for each frame's largest |w|."""
    for group in range(len(peaks)):
        w, peak = float_rows(noise[group], EIGHT), splat(0.0, EIGHT)
        fill_normal(stream, noise[group], 0, noise.shape[1])
        for i in range(noise.shape[1]):
            w[i] *= spread
            peak = maximum(absolute(w[i]), peak)
        float_rows(peaks, EIGHT)[group] = peak


def _tally(errors: Array, frame_bits: int) -> _LevelTally:
    """`errors` has a row of bit errors for each level, and one that flags the top level."""
    failed = errors[:, errors.any(axis=0)]
    bit_errors = failed[:-1].sum(axis=0)
    return {
        "frames": errors.shape[1],
        "frame_errors": failed.shape[1],
        "bits": errors.shape[1] * frame_bits,
        "bit_errors": int(bit_errors.sum()),
        "bit_errors_squared": int(bit_errors @ bit_errors),
        "level_errors": np.bincount((failed > 0).argmax(axis=0), minlength=len(errors)).tolist(),
    }
