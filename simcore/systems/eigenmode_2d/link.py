"""The whole chain over eigenmodes: R = (diag(√λ) + D) X / √S + Z, which is real under BPSK.

The system follows Li, Zhang, You and Li, arXiv:2604.21614, 2026. For eigenmodes, see §7.1 of Tse
and Viswanath, Fundamentals of Wireless Communication, 2005.
"""

import math
from functools import cache
from typing import NamedTuple

import numpy as np

from simcore.channels.eigenmodes import Eigenmodes, draw_eigenvalues, make_eigenmodes
from simcore.codes.counting import close_frames
from simcore.codes.message import MessageLayout
from simcore.codes.polar.approximations import RCA
from simcore.codes.polar.family import Polar
from simcore.codes.polar.lane_approximations import even_out
from simcore.codes.polar.redesign import Redesign, adopt_code, make_redesign
from simcore.codes.transceiver import Transceiver, chain_link, receive, send
from simcore.interface import Link
from simcore.kernels.arrays import Array
from simcore.kernels.binding import UNBOUND, BoundKernel, bind, invoke
from simcore.kernels.jit import inline, kernel
from simcore.kernels.simd.lanes import sqrt
from simcore.kernels.simd.memory import EIGHT, LANES, float_buffer, float_rows
from simcore.kernels.simd.random import fill_normal
from simcore.kernels.simd.tables import look_up, tabulate
from simcore.mimo.mapping import collect, form_symbols, modulate
from simcore.mimo.vectors import COMPLEX, dot
from simcore.modem.gray import Modulation
from simcore.modem.information import bit_level_snrs
from simcore.modem.levels import bit_llrs, weigh_levels
from simcore.scenario.choices import filled
from simcore.systems.eigenmode_2d.design import ranks, snr_per_gain
from simcore.systems.eigenmode_2d.scenario import Eigenmode2dScenario


class ChannelState(NamedTuple):
    """R is scaled by √(8 / v), so that a stream's LLRs are √(2 g_s) times its row."""

    modes: Eigenmodes
    drawn: bool  # Otherwise `modes.values` stay as they are.
    ranks: Array
    snr_per_eigenvalue: float
    noise: float  # The spread of Z.
    leakage: float  # The spread of D / √S.
    errors: Array  # (S S parts, 8): D, of spread 1.
    places: Array
    symbols: Array  # (T, S, 8) under BPSK, and else (T, S, 2, 8).
    received: Array


class Qam(NamedTuple):
    levels: Array
    unit: float  # The amplitude of level 1.
    grid: Array  # (T, S, m, 8): the signs of the bits, and then their LLRs.
    weights: Array


class Designer(NamedTuple):
    redesign: Redesign
    snr_per_eigenvalue: float
    uniform: bool
    by_capacity: bool
    kinds: Array  # For each SNR of the profile, its stream × m + its bit level.
    to_bit_snr: Array  # For each bit level a table from g_s, or none under BPSK.


def eigenmode_link(
    scenario: Eigenmode2dScenario, ends: Transceiver, snr: float, design_snr: float
) -> Link:
    state, redesign = _make_state(scenario, snr), UNBOUND
    if scenario.varying:
        redesign = bind(_redesign, ends.layout, state, _make_designer(scenario, design_snr))
    modulation = scenario.modulation
    if modulation.bits == 1:
        return chain_link(ends, scenario.code.k, _simulate, state, redesign)
    qam = Qam(
        levels=modulation.levels.astype(np.float32),
        unit=1 / math.sqrt(modulation.energy),
        grid=float_buffer(scenario.code.time_length, scenario.channel.streams, modulation.bits),
        weights=float_buffer(len(modulation.levels)),
    )
    return chain_link(ends, scenario.code.k, _simulate_qam, state, redesign, qam)


def _make_state(scenario: Eigenmode2dScenario, snr: float) -> ChannelState:
    channel, streams = scenario.channel, scenario.channel.streams
    modes = make_eigenmodes(streams, channel.rx_antennas, channel.rho_tx, channel.rho_rx)
    if channel.gains:
        modes.values[:] = np.sort(channel.gains)[::-1, None]
    variance, parts = 1 / snr + channel.csi_error, scenario.modulation.parts
    grid = (scenario.code.time_length, streams) + (2,) * (parts - 1)
    return ChannelState(
        modes=modes,
        drawn=not channel.gains,
        ranks=ranks(scenario),
        snr_per_eigenvalue=(1 - channel.csi_error) * snr_per_gain(scenario, snr),
        noise=2 / math.sqrt(snr * variance),
        leakage=2 * math.sqrt(channel.csi_error / (streams * variance)),
        errors=float_buffer(streams * streams * parts),
        places=scenario.places[0],
        symbols=float_buffer(*grid),
        received=float_buffer(*grid),
    )


def _make_designer(scenario: Eigenmode2dScenario, snr: float) -> Designer:
    code, channel, family = scenario.code, scenario.channel, filled(Polar, scenario.code)
    kinds = np.arange(channel.streams * scenario.modulation.bits).reshape(channel.streams, -1)
    shape = scenario.profile_of(kinds.astype(float))
    rule, matching = scenario.approximation or RCA, family.matching(scenario.sizes)
    return Designer(
        redesign=make_redesign(rule, shape, matching, code.k, family.check),
        snr_per_eigenvalue=(1 - channel.csi_error) * snr_per_gain(scenario, snr),
        uniform=code.construction == "ga",
        by_capacity=code.uniform_snr == "capacity",
        kinds=shape.snrs.astype(np.int64),
        to_bit_snr=_bit_level_tables(scenario.modulation),
    )


@cache
def _bit_level_tables(modulation: Modulation) -> Array:
    if modulation.bits == 1:
        return np.zeros((0, 0), np.float32)
    return np.ascontiguousarray(tabulate(lambda snrs: bit_level_snrs(modulation, snrs)).T)


@kernel
def _simulate(
    ends: Transceiver, stream: Array, frames: int, state: ChannelState, redesign: BoundKernel
) -> None:
    for done in range(0, frames, LANES):
        _renew_channel(state, stream, redesign)
        send(ends, stream, 0)
        modulate(ends.codewords[0], state.places, state.symbols)
        _propagate(state, stream)
        collect(state.received, state.places, ends.llrs)
        receive(ends, 0)
        close_frames(ends.score, frames - done)


@kernel
def _simulate_qam(
    ends: Transceiver,
    stream: Array,
    frames: int,
    state: ChannelState,
    redesign: BoundKernel,
    qam: Qam,
) -> None:
    for done in range(0, frames, LANES):
        _renew_channel(state, stream, redesign)
        send(ends, stream, 0)
        modulate(ends.codewords[0], state.places, qam.grid)
        form_symbols(qam.grid, qam.unit, state.symbols)
        _propagate_qam(state, qam, stream)
        collect(qam.grid, state.places, ends.llrs)
        receive(ends, 0)
        close_frames(ends.score, frames - done)


@inline
def _renew_channel(state: ChannelState, stream: Array, redesign: BoundKernel) -> None:
    """Draw the modes of eight frames, and give each its own code if the scenario asks for that."""
    if state.drawn:
        draw_eigenvalues(state.modes, stream)
    if redesign.entry:
        invoke(redesign, ())


@kernel
def _redesign(layout: MessageLayout, state: ChannelState, designer: Designer) -> None:
    polariser, eigenvalue = designer.redesign.streams, float_rows(state.modes.values, EIGHT)
    m = max(len(designer.to_bit_snr), 1)
    for row, kind in enumerate(designer.kinds):
        snr = eigenvalue[state.ranks[kind // m]] * designer.snr_per_eigenvalue
        if m > 1:
            snr = look_up(designer.to_bit_snr[kind % m], snr)
        float_rows(polariser.snrs, EIGHT)[row] = snr
    if designer.uniform:
        even_out(polariser, designer.by_capacity)
    adopt_code(designer.redesign, layout)


@inline
def _propagate(state: ChannelState, stream: Array) -> None:
    """From `symbols`, write the LLRs to `received`."""
    length, streams, _ = state.symbols.shape
    x, y = float_rows(state.symbols, EIGHT), float_rows(state.received, EIGHT)
    eigenvalue, error = float_rows(state.modes.values, EIGHT), float_rows(state.errors, EIGHT)
    fill_normal(stream, state.received, 0, length * streams)
    if state.leakage:
        fill_normal(stream, state.errors, 0, len(state.errors))
    for s in range(streams):
        amplitude = sqrt(eigenvalue[state.ranks[s]] * (2 * state.snr_per_eigenvalue))
        for first in range(0, length * streams, streams):
            total = y[first + s] * state.noise + x[first + s] * (amplitude + amplitude)
            if state.leakage:
                leaked = error[s * streams] * x[first]
                for other in range(1, streams):
                    leaked += error[s * streams + other] * x[first + other]
                total += leaked * state.leakage
            y[first + s] = total * amplitude


@inline
def _propagate_qam(state: ChannelState, qam: Qam, stream: Array) -> None:
    """From `symbols`, write the LLRs to `qam.grid`. Half of R has noise of variance 1."""
    length, streams, m, _ = qam.grid.shape
    eigenvalue, weight = float_rows(state.modes.values, EIGHT), float_rows(qam.weights, EIGHT)
    fill_normal(stream, state.received, 0, 2 * length * streams)
    if state.leakage:
        fill_normal(stream, state.errors, 0, len(state.errors))
    for s in range(streams):
        amplitude = sqrt(eigenvalue[state.ranks[s]] * (2 * state.snr_per_eigenvalue))
        step, errors = amplitude * qam.unit, float_rows(state.errors[2 * s * streams :], EIGHT)
        for time in range(length):
            x = float_rows(state.symbols[time], EIGHT)
            noise = float_rows(state.received[time], EIGHT)
            leaked = dot(COMPLEX, errors, 0, x, 0, 2 * streams if state.leakage else 0, 1.0)
            for part in range(2):
                disturbance = noise[2 * s + part] * state.noise + leaked[part] * state.leakage
                y = amplitude * x[2 * s + part] + disturbance * 0.5
                weigh_levels(qam.levels, step * y, step * step, weight)
                bit_llrs(weight, m // 2, True, float_rows(qam.grid[time, s], EIGHT), part, 2)
