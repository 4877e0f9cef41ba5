"""Giving each of eight frames its own code, between one draw of the channel and the next."""

from typing import NamedTuple

import numpy as np

from simcore.codes.crc import Crc
from simcore.codes.message import MessageLayout
from simcore.codes.polar.approximations import Approximation
from simcore.codes.polar.lane_approximations import Polariser, make_polariser, polarise
from simcore.codes.polar.matching import Matching
from simcore.codes.polar.profile import KNOWN_SNR, Profile
from simcore.kernels.arrays import Array
from simcore.kernels.jit import inline, kernel
from simcore.kernels.simd.lanes import any_lane, splat, to_byte, where
from simcore.kernels.simd.memory import EIGHT, Rows, float_buffer, float_rows, int_rows
from simcore.kernels.simd.vector import Vector


class Redesign(NamedTuple):
    streams: Polariser  # The link writes each stream's SNR to its first rows.
    bits: Polariser  # Of the mother code. Without rate matching it is the same.
    sent: Array  # Rows of (bit of the mother code, its stream). There are none without it.
    known_snrs: Array  # What each bit of the mother code has before any is sent.
    frozen: Array  # The positions that rate matching freezes.
    positions: int
    polynomial: int


def make_redesign(
    rule: Approximation, channel: Profile, matching: Matching, k: int, crc: Crc
) -> Redesign:
    """Only the shape of `channel` counts."""
    streams = bits = make_polariser(rule, matching.profile(channel))
    sent = np.zeros((0, 2), np.int64)
    if not matching.is_whole:
        count, sent = len(channel.snrs), np.stack([matching.sent, channel.streams], axis=1)
        snrs, hardness = float_buffer(2, count)
        streams = bits._replace(snrs=snrs, hardness=hardness, streams=count)
    known, frozen = matching.shortened * KNOWN_SNR, np.flatnonzero(matching.frozen)
    return Redesign(streams, bits, sent, known, frozen, k + crc.bits, crc.polynomial)


@kernel
def adopt_code(redesign: Redesign, layout: MessageLayout) -> None:
    """Design each frame's code for its streams' SNRs, and write it to `layout`."""
    snr, sent = float_rows(redesign.bits.snrs, EIGHT), redesign.sent
    if len(sent):
        for i in range(len(redesign.known_snrs)):
            snr[i] = splat(redesign.known_snrs[i], EIGHT)
        for j in range(len(sent)):
            snr[sent[j, 0]] += float_rows(redesign.streams.snrs, EIGHT)[sent[j, 1]]
    polarise(redesign.bits)
    for j in range(len(redesign.frozen)):
        snr[redesign.frozen[j]] = splat(0.0, EIGHT)
    adopt_best(layout, redesign.bits.snrs, redesign.positions, redesign.polynomial)


@kernel
def adopt_best(layout: MessageLayout, merits: Array, count: int, polynomial: int) -> None:
    """Free each frame's `count` best positions. A tie goes to the higher one.

    Args:
        layout: of a codec that was made for varying codes.
        merits: (n, 8) float32, none negative.
        polynomial: of the codec's CRC.
    """
    _free_best(int_rows(merits, EIGHT), len(merits), count, layout, polynomial)


@inline
def _count_from(merit: Rows, n: int, bar: Vector) -> Vector:
    even, odd, below = bar & 0, bar & 0, bar - 1
    for i in range(0, n, 2):
        even -= where(merit[i] > below, -1, bar & 0)
        odd -= where(merit[i + 1] > below, -1, bar & 0)
    return even + odd


@inline
def _bar(merit: Rows, n: int, count: int) -> Vector:
    """A merit that `count` positions reach and no more exceed. Floats order as their bits do."""
    bar, reached = splat(0, EIGHT), splat(n, EIGHT)
    for bit in range(30, -1, -1):
        if not any_lane(reached != count):
            break
        found = _count_from(merit, n, bar | (1 << bit))
        bar, reached = (
            where(found < count, bar, bar | (1 << bit)),
            where(found < count, reached, found),
        )
    return bar


@inline
def _free_best(merit: Rows, n: int, count: int, layout: MessageLayout, polynomial: int) -> None:
    """From the top down, the i-th free position stands for D^i: so the CRC's bits come first."""
    bar, crc_bits = _bar(merit, n, count), len(layout.checks)
    ties, taken = count - _count_from(merit, n, bar + 1), bar & 0
    # D^i modulo the generator, with its highest power in the sign bit.
    power, feedback = taken + (1 << (32 - crc_bits)), taken + (polynomial << (32 - crc_bits))
    crc_position = int_rows(layout.crc_positions, EIGHT)
    for i in range(n - 1, -1, -1):
        tied = merit[i] == bar
        free = (merit[i] > bar) | (tied & (ties > 0))
        in_crc = free & (taken < crc_bits)
        layout.information[i], layout.payload[i] = to_byte(free), to_byte(free ^ in_crc)
        term = where(free, power, power & 0)
        for j in range(crc_bits):
            layout.checks[j, i] = to_byte(term << j < 0)
        if any_lane(in_crc):
            for j in range(crc_bits):
                crc_position[j] = where(in_crc & (term << j < 0), i, crc_position[j])
        power = where(free, where(power < 0, (power << 1) ^ feedback, power << 1), power)
        ties, taken = where(tied, ties - 1, ties), where(free, taken + 1, taken)
