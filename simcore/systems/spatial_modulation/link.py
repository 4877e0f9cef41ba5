"""The whole chain. A frame is several words of one polar code, dealt to users, slots and bits.

The system is that of Zhou et al., doi:10.12263/DZXB.20250841.
"""

import math
from functools import partial
from typing import NamedTuple

import numpy as np

from simcore.channels.mimo import draw_gains
from simcore.codes.codec import Codec
from simcore.codes.counting import close_frames
from simcore.codes.diagnosis_kernels import diagnosed
from simcore.codes.polar.codec import polar_codec
from simcore.codes.transceiver import Transceiver, chain_link, make_transceiver, receive, send
from simcore.interface import Link
from simcore.kernels.arrays import Array
from simcore.kernels.binding import invoke
from simcore.kernels.jit import inline, kernel
from simcore.kernels.simd.lanes import byte_signs, gather_pairs, splat, where
from simcore.kernels.simd.memory import EIGHT, LANES, float_buffer, float_rows, scalars
from simcore.kernels.simd.random import draw_gamma, fill_normal
from simcore.mimo.mapping import collect
from simcore.systems.spatial_modulation.columns import (
    NONE,
    SYMBOL,
    Columns,
    decode_column,
    make_columns,
)
from simcore.systems.spatial_modulation.demapper import Demapper, demap, make_demapper
from simcore.systems.spatial_modulation.scenario import SpatialScenario
from simcore.systems.spatial_modulation.schemes import (
    Layout,
    SpatialDesign,
    decoded_as,
    decoded_dynamic,
    decoded_matching,
)
from simcore.systems.spatial_modulation.slot import (
    Detection,
    Slot,
    dot,
    find_energies,
    find_weights,
)


class ChannelState(NamedTuple):
    slot: Slot
    detection: Detection
    demapper: Demapper
    columns: Columns
    coherence: int  # Slots that share a channel.
    places: Array  # (words, n): each code bit's place in `bits` and `llrs`.
    bits: Array  # (U, T, S) bytes, bit-sliced.
    sent: Array  # (J, 2, 8): b.
    llrs: Array  # (U, T, S, 8)


def coded_link(scenario: SpatialScenario, code: SpatialDesign, esn0: float) -> Link:
    (layout, codec), n = words_of(scenario, code), scenario.decoded_length
    ends = make_transceiver(codec, len(layout.places))
    chain = partial(spatial_link, scenario, layout, esn0)
    return diagnosed(chain, ends, codec, np.arange(n), n) if scenario.diagnose else chain(ends)


def words_of(scenario: SpatialScenario, code: SpatialDesign) -> tuple[Layout, Codec]:
    """The words that the decoder sees, and their codec."""
    (layout, info_set), decoder = decoded_as(scenario, code), scenario.chosen_decoder
    n, matching = scenario.decoded_length, decoded_matching(scenario)
    codec = polar_codec(n, info_set, decoder, matching=matching, dynamic=decoded_dynamic(scenario))
    return layout, codec


def spatial_link(scenario: SpatialScenario, layout: Layout, esn0: float, ends: Transceiver) -> Link:
    shape = scenario.channel.users, scenario.code.time_length, scenario.slot_bits
    slot = make_slot(scenario, esn0)
    soft = scenario.chosen_decoder.exact, _missing_llr(scenario)
    state = ChannelState(
        slot=slot,
        detection=scenario.chosen_detector.make(scenario.antennas, slot, esn0),
        demapper=demapper_for(scenario),
        columns=make_columns(layout.column_rule, scenario.slot_bits, layout.rows, *soft),
        coherence=1 if scenario.channel.coherence == "slot" else scenario.code.time_length,
        places=layout.places,
        bits=np.zeros(shape, np.uint8),
        sent=float_buffer(len(slot.energies), 2),
        llrs=float_buffer(*shape),
    )
    return chain_link(ends, scenario.channel.users * scenario.k, _simulate, state)


def make_slot(scenario: SpatialScenario, esn0: float) -> Slot:
    channel, points = scenario.channel, scenario.modulation.points
    columns = channel.users * channel.tx_antennas
    rows = min(columns, channel.rx_antennas)
    return Slot(
        antennas=channel.tx_antennas,
        rx_antennas=channel.rx_antennas,
        noise=1 / (esn0 * channel.rx_antennas),
        points=np.stack([points.real, points.imag], axis=1).astype(np.float32),
        gains=float_buffer(rows, columns, 2),
        energies=float_buffer(columns),
        received=float_buffer(rows, 2),
        unexplained=float_buffer(1),
        evidence=float_buffer(columns, 4),
        weights=float_buffer(columns, len(points)),
    )


def demapper_for(scenario: SpatialScenario) -> Demapper:
    antennas = scenario.antennas
    separable = scenario.chosen_detector.is_separable(antennas)
    return make_demapper(antennas.modulation, antennas.transmit, separable, _missing_llr(scenario))


def _missing_llr(scenario: SpatialScenario) -> float:
    """OMP's field. Its default serves every other detector."""
    return dict(scenario.detector)["missing_llr"]


@kernel
def _simulate(ends: Transceiver, stream: Array, frames: int, state: ChannelState) -> None:
    slot, (users, length, _) = state.slot, state.bits.shape
    for done in range(0, frames, LANES):
        _encode(ends, stream, state)
        for time in range(length):
            if time % state.coherence == 0:
                draw_gains(stream, slot.rx_antennas, 1 / math.sqrt(slot.rx_antennas), slot.gains)
                find_energies(slot)
                invoke(state.detection.prepare, ())
            _modulate(state, time)
            _propagate(slot, stream, state.sent)
            invoke(state.detection.detect, ())
            for user in range(users):
                _soften(state, user, state.llrs[user, time])
        for word in range(len(state.places)):
            collect(state.llrs, state.places[word], ends.llrs)
            receive(ends, word)
        close_frames(ends.score, frames - done)


@inline
def _soften(state: ChannelState, user: int, llrs: Array) -> None:
    first = user * state.slot.antennas
    if state.columns.rule != SYMBOL:
        demap(state.demapper, state.slot, user, llrs)
    elif state.demapper.separable:
        find_weights(state.slot, first, first + state.slot.antennas)
    if state.columns.rule != NONE:
        decode_column(state.columns, state.slot.weights[first], llrs)


@inline
def _encode(ends: Transceiver, stream: Array, state: ChannelState) -> None:
    """Deal the words to their places, and under a column rule code each slot's column."""
    bit, count = scalars(state.bits, np.uint8), state.bits.size
    for i in range(count):
        bit[i] = 0
    for word in range(len(state.places)):
        send(ends, stream, word)
        for i in range(state.places.shape[1]):
            bit[state.places[word, i]] = ends.codewords[word, i]
    span = 1
    while state.columns.rule != NONE and span < state.bits.shape[2]:
        for butterfly in range(count >> 1):
            upper = butterfly + (butterfly & -span)
            bit[upper] ^= bit[upper + span]
        span *= 2


@inline
def _modulate(state: ChannelState, time: int) -> None:
    """A slot's leading bits number the antenna, and the rest choose its symbol."""
    slot, b, zero = state.slot, float_rows(state.sent, EIGHT), splat(0.0, EIGHT)
    for user in range(len(state.bits)):
        label = splat(0, EIGHT)
        for s in range(state.bits.shape[2]):
            label = (label << 1) | (byte_signs(state.bits[user, time, s]) >> 31)
        symbol = label & (len(slot.points) - 1)
        real, imaginary = gather_pairs(scalars(slot.points, np.float32), symbol << 1)
        for antenna in range(slot.antennas):
            active, j = label - symbol == antenna * len(slot.points), user * slot.antennas + antenna
            b[2 * j], b[2 * j + 1] = where(active, real, zero), where(active, imaginary, zero)


@inline
def _propagate(slot: Slot, stream: Array, sent: Array) -> None:
    rows, y, spread = len(slot.gains), float_rows(slot.received, EIGHT), math.sqrt(slot.noise / 2)
    fill_normal(stream, slot.received, 0, 2 * rows)
    for r in range(rows):
        row = float_rows(slot.gains[r], EIGHT)
        real, imaginary = dot(row, float_rows(sent, EIGHT), r, len(sent))
        y[2 * r], y[2 * r + 1] = y[2 * r] * spread + real, y[2 * r + 1] * spread + imaginary
    if slot.rx_antennas > rows:
        energy = draw_gamma(stream, slot.rx_antennas - rows) * slot.noise
        float_rows(slot.unexplained, EIGHT)[0] = energy
