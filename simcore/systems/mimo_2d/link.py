"""The whole chain over a MIMO channel.

The system is that of Li, You, Li, Ji and Sheng, "Performance Analysis of Spatiotemporal 2-D Polar
Codes for Massive MIMO with MMSE Receivers".
"""

import math
from typing import NamedTuple

from simcore.channels.awgn_link import awgn_link
from simcore.channels.fading import Fading, make_fading, pass_frame
from simcore.channels.flat import pass_symbols
from simcore.channels.mimo import draw_gains, propagate
from simcore.codes.codec import Codec
from simcore.codes.counting import close_frames
from simcore.codes.transceiver import Transceiver, chain_link, receive, send
from simcore.interface import Link
from simcore.kernels.arrays import Array
from simcore.kernels.binding import BoundKernel, invoke
from simcore.kernels.jit import kernel
from simcore.kernels.simd.memory import LANES, float_buffer
from simcore.kernels.simd.random import fill_normal
from simcore.mimo.arrival import Arrival, make_arrival
from simcore.mimo.detectors.mmse_kernels import mmse_detection
from simcore.mimo.mapping import collect, form_symbols, modulate
from simcore.modem.demapper import demap_symbols
from simcore.modem.mapper import BitMap, make_bit_map, map_symbols
from simcore.systems.mimo_2d.design import large_array_sinr
from simcore.systems.mimo_2d.receiver import detection
from simcore.systems.mimo_2d.scenario import Mimo2dScenario


class PapersLink(NamedTuple):
    rx_antennas: int
    amplitude: float  # √(snr / S): the noise has variance 1.
    places: Array  # (words, n): each code bit's row in `grid`.
    grid: Array  # (T, S, 8): the symbols sent, and then their LLRs.
    gains: Array
    received: Array
    detect: BoundKernel


class AnyLink(NamedTuple):
    fading: Fading
    arrival: Arrival  # Until the detector runs, its `llrs` hold the signs of the bits.
    places: Array
    symbols: Array
    detect: BoundKernel


class GaussianLink(NamedTuple):
    bit_map: BitMap
    amplitude: float  # Of level 1, with noise of variance 1.
    normals: Array
    symbols: Array  # As sent, and then as received.
    gains: Array
    metrics: Array


def array_link(
    scenario: Mimo2dScenario, snr: float, codec: Codec | None, ends: Transceiver
) -> Link:
    """`codec` is that of `ends`. A design has none."""
    channel, counted = scenario.channel, scenario.counted_words
    if channel.model == "equivalent-awgn":
        return _gaussian_link(scenario, ends, large_array_sinr(channel, snr))
    streams, length = channel.streams, scenario.code.time_length
    if scenario.is_papers_link:
        grid, gains = float_buffer(length, streams), float_buffer(streams, streams, 2)
        received, amplitude = float_buffer(length, streams, 2), math.sqrt(snr / streams)
        buffers, detect = (grid, gains, received), mmse_detection(gains, received, grid)
        papers = PapersLink(channel.rx_antennas, amplitude, scenario.places, *buffers, detect)
        return chain_link(ends, scenario.frame_bits, _simulate, papers, counted)
    impairments = channel.rho_tx, channel.rho_rx, channel.k_factor, channel.csi_error
    arrival = make_arrival(scenario.shape)
    state = AnyLink(
        fading=make_fading(streams, channel.rx_antennas, snr, *impairments),
        arrival=arrival,
        places=scenario.places,
        symbols=float_buffer(length, streams, 2),
        detect=detection(scenario, arrival, ends, codec),
    )
    return chain_link(ends, scenario.frame_bits, _simulate_any, state, counted)


def _gaussian_link(scenario: Mimo2dScenario, ends: Transceiver, esn0: float) -> Link:
    modulation, counted = scenario.modulation, scenario.counted_words
    if modulation.part_bits == 1:  # QPSK is BPSK on each axis.
        return awgn_link(ends, esn0 / modulation.parts, counted, scenario.frame_bits)
    count = scenario.n // modulation.bits
    state = GaussianLink(
        bit_map=make_bit_map(modulation, scenario.n, interleaved=False),
        amplitude=math.sqrt(2 * esn0 / modulation.energy),
        normals=float_buffer(2 * count),
        symbols=float_buffer(count, 2),
        gains=float_buffer(count),
        metrics=float_buffer(len(modulation.levels)),
    )
    return chain_link(ends, scenario.frame_bits, _simulate_gaussian, state, counted)


@kernel
def _simulate(
    ends: Transceiver, stream: Array, frames: int, state: PapersLink, counted: int
) -> None:
    for done in range(0, frames, LANES):
        for word in range(len(state.places)):
            send(ends, stream, word)
            modulate(ends.codewords[word], state.places[word], state.grid)
        draw_gains(stream, state.rx_antennas, state.amplitude, state.gains)
        propagate(stream, state.gains, state.grid, state.received)
        invoke(state.detect, ())
        for word in range(counted):
            collect(state.grid, state.places[word], ends.llrs)
            receive(ends, word)
        close_frames(ends.score, frames - done)


@kernel
def _simulate_any(
    ends: Transceiver, stream: Array, frames: int, state: AnyLink, counted: int
) -> None:
    gains, received, grid, coherence, _, _, unit, _ = state.arrival
    for done in range(0, frames, LANES):
        for word in range(len(state.places)):
            send(ends, stream, word)
            modulate(ends.codewords[word], state.places[word], grid)
        form_symbols(grid, unit, state.symbols)
        pass_frame(state.fading, stream, coherence, state.symbols, gains, received)
        invoke(state.detect, ())
        for word in range(counted):
            collect(grid, state.places[word], ends.llrs)
            receive(ends, word)
        close_frames(ends.score, frames - done)


@kernel
def _simulate_gaussian(
    ends: Transceiver, stream: Array, frames: int, state: GaussianLink, counted: int
) -> None:
    bit_map, amplitude, normals, symbols, gains, metrics = state
    for done in range(0, frames, LANES):
        for word in range(counted):
            send(ends, stream, word)
            fill_normal(stream, normals, 0, len(normals))
            map_symbols(bit_map, ends.codewords[word], normals, symbols)
            pass_symbols(amplitude, False, normals, symbols, gains)
            demap_symbols(bit_map, gains, symbols, metrics, ends.llrs)
            receive(ends, word)
        close_frames(ends.score, frames - done)
