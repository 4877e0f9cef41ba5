"""The whole chain over a Rayleigh MIMO channel."""

import math
from typing import NamedTuple

import numpy as np

from simcore.channels.mimo import draw_gains, propagate
from simcore.detectors.mmse import Mmse, detect_mmse, make_mmse, prepare_mmse
from simcore.interface import Chunk, Link, Tally
from simcore.jit import inline, kernel
from simcore.polar.codec import Codec, receive, send, take_tally
from simcore.polar.scoring import close_frames
from simcore.simd.functions import flip_signs
from simcore.simd.lanes import byte_signs, splat
from simcore.simd.memory import EIGHT, LANES, Array, float_buffer, float_rows, scalars
from simcore.simd.random import new_stream
from simcore.systems.mimo_2d.design import symbol_places
from simcore.systems.mimo_2d.scenario import Mimo2dScenario


class AirInterface(NamedTuple):
    rx_antennas: int
    amplitude: float  # √(snr / S): the noise has variance 1.
    places: Array  # (words, n): each code bit's row in `grid`.
    grid: Array  # (T, S, 8): the symbols sent, and then their LLRs.
    gains: Array
    received: Array
    mmse: Mmse


def rayleigh_link(scenario: Mimo2dScenario, codec: Codec, snr: float) -> Link:
    streams, length = scenario.channel.streams, scenario.code.time_length
    air = AirInterface(
        rx_antennas=scenario.channel.rx_antennas,
        amplitude=math.sqrt(snr / streams),
        places=symbol_places(scenario),
        grid=float_buffer(length, streams),
        gains=float_buffer(streams, streams, 2),
        received=float_buffer(length, streams, 2),
        mmse=make_mmse(streams),
    )

    def simulate(chunk: Chunk) -> Tally:
        _simulate(codec, air, new_stream(chunk.entropy), scenario.counted_words, chunk.frames)
        return take_tally(codec, chunk.frames, scenario.frame_bits)

    return simulate


@kernel
def _simulate(codec: Codec, air: AirInterface, stream: Array, counted: int, frames: int) -> None:
    for done in range(0, frames, LANES):
        for word in range(len(air.places)):
            send(codec, stream, word)
            _modulate(codec.codewords[word], air.places[word], air.grid)
        draw_gains(stream, air.rx_antennas, air.amplitude, air.gains)
        propagate(stream, air.gains, air.grid, air.received)
        prepare_mmse(air.mmse, air.gains)
        detect_mmse(air.mmse, air.received, air.grid)
        for word in range(counted):
            _collect(air.grid, air.places[word], codec.decoder.llrs)
            receive(codec, word)
        close_frames(codec.score, frames - done)


@inline
def _modulate(codeword: Array, places: Array, grid: Array) -> None:
    bits, symbols = scalars(codeword, np.uint8), float_rows(grid, EIGHT)
    for i in range(len(places)):
        symbols[places[i]] = flip_signs(splat(1.0, EIGHT), byte_signs(bits[i]))


@inline
def _collect(grid: Array, places: Array, llrs: Array) -> None:
    detected, llr, n = float_rows(grid, EIGHT), float_rows(llrs, EIGHT), len(places)
    for i in range(n):
        llr[n + i] = detected[places[i]]
