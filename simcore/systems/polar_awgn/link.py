"""The whole chain over a single-antenna link.

Above BPSK it is the scheme of Caire, Taricco and Biglieri, "Bit-Interleaved Coded Modulation", IEEE
Trans. Inf. Theory, 1998.
"""

import math
from typing import NamedTuple

from simcore.channels.awgn_link import awgn_link
from simcore.channels.flat import pass_symbols
from simcore.codes.codec import Codec
from simcore.codes.counting import close_frames
from simcore.codes.transceiver import (
    Transceiver,
    chain_link,
    make_listener,
    make_sender,
    receive,
    send,
)
from simcore.interface import Link
from simcore.kernels.arrays import Array
from simcore.kernels.binding import BoundKernel, invoke
from simcore.kernels.jit import kernel
from simcore.kernels.simd.memory import LANES, float_buffer
from simcore.kernels.simd.random import fill_normal
from simcore.modem.demapper import demap_symbols
from simcore.modem.mapper import MAX_FILLERS, BitMap, make_bit_map, map_symbols
from simcore.systems.polar_awgn.scenario import PolarAwgnScenario


class ChannelState(NamedTuple):
    bit_map: BitMap
    amplitude: float  # Of level 1, with noise of variance 1.
    rayleigh: bool
    normals: Array  # Rows for the fillers, and then for the channel.
    symbols: Array  # As sent, and then as received.
    gains: Array
    metrics: Array


def single_antenna_link(scenario: PolarAwgnScenario, ends: Transceiver, esn0: float) -> Link:
    modulation = scenario.modulation
    if modulation.part_bits == 1 and not scenario.rayleigh:  # QPSK is BPSK on each axis.
        return awgn_link(ends, esn0 / modulation.parts, 1, scenario.code.k)
    return chain_link(ends, scenario.code.k, _simulate, _channel_state(scenario, esn0))


def noise_link(scenario: PolarAwgnScenario, codec: Codec, esn0: float) -> Link:
    """Nothing is sent, and the receiver demaps as if a frame had come at `esn0`."""
    ends = make_sender(codec.layout, codec.encode, codec.llrs, 1)
    listener = make_listener(codec, ends.score)
    return chain_link(ends, 0, _listen, _channel_state(scenario, esn0), listener)


def _channel_state(scenario: PolarAwgnScenario, esn0: float) -> ChannelState:
    modulation, symbols = scenario.modulation, scenario.symbols
    return ChannelState(
        bit_map=make_bit_map(modulation, scenario.n),
        amplitude=math.sqrt(2 * esn0 / modulation.energy),
        rayleigh=scenario.rayleigh,
        normals=float_buffer(MAX_FILLERS + symbols * (modulation.parts + 2 * scenario.rayleigh)),
        symbols=float_buffer(symbols, modulation.parts),
        gains=float_buffer(symbols),
        metrics=float_buffer(len(modulation.levels)),
    )


@kernel
def _simulate(ends: Transceiver, stream: Array, frames: int, state: ChannelState) -> None:
    normals, symbols, gains = state.normals, state.symbols, state.gains
    for done in range(0, frames, LANES):
        send(ends, stream, 0)
        fill_normal(stream, normals, 0, len(normals))
        map_symbols(state.bit_map, ends.codewords[0], normals, symbols)
        pass_symbols(state.amplitude, state.rayleigh, normals[MAX_FILLERS:], symbols, gains)
        demap_symbols(state.bit_map, gains, symbols, state.metrics, ends.llrs)
        receive(ends, 0)
        close_frames(ends.score, frames - done)


@kernel
def _listen(
    ends: Transceiver, stream: Array, frames: int, state: ChannelState, listener: BoundKernel
) -> None:
    normals, symbols, gains = state.normals, state.symbols, state.gains
    for done in range(0, frames, LANES):
        fill_normal(stream, normals, 0, len(normals))
        symbols.fill(0)
        pass_symbols(state.amplitude, state.rayleigh, normals[MAX_FILLERS:], symbols, gains)
        demap_symbols(state.bit_map, gains, symbols, state.metrics, ends.llrs)
        invoke(listener, ())
        close_frames(ends.score, frames - done)
