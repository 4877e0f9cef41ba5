"""The whole chain over eigenmodes: R = (diag(√λ) + D) X / √S + Z, all real.

The system follows Li, Zhang, You and Li, arXiv:2604.21614, 2026. For eigenmodes, see §7.1 of Tse
and Viswanath, Fundamentals of Wireless Communication, 2005.
"""

import math
from typing import NamedTuple

import numpy as np

from simcore.channels.eigenmodes import Eigenmodes, draw_eigenvalues, make_eigenmodes
from simcore.codes.counting import close_frames
from simcore.codes.message import MessageLayout
from simcore.codes.polar.approximations import RCA
from simcore.codes.polar.family import Polar
from simcore.codes.polar.lane_approximations import even_out
from simcore.codes.polar.profile import Profile
from simcore.codes.polar.redesign import Redesign, adopt_code, make_redesign
from simcore.codes.transceiver import Transceiver, chain_link, receive, send
from simcore.interface import Link
from simcore.kernels.arrays import Array
from simcore.kernels.binding import UNBOUND, BoundKernel, bind, invoke
from simcore.kernels.jit import inline, kernel
from simcore.kernels.simd.lanes import sqrt
from simcore.kernels.simd.memory import EIGHT, LANES, float_buffer, float_rows
from simcore.kernels.simd.random import fill_normal
from simcore.mimo.mapping import collect, modulate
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
    errors: Array  # (S, S, 8): D, of spread 1.
    places: Array
    symbols: Array  # (T, S, 8)
    received: Array


class Designer(NamedTuple):
    redesign: Redesign
    snr_per_eigenvalue: float
    uniform: bool
    by_capacity: bool


def eigenmode_link(
    scenario: Eigenmode2dScenario, ends: Transceiver, snr: float, design_snr: float
) -> Link:
    state, redesign = _make_state(scenario, snr), UNBOUND
    if scenario.varying:
        redesign = bind(_redesign, ends.layout, state, _make_designer(scenario, design_snr))
    return chain_link(ends, scenario.code.k, _simulate, state, redesign)


def _make_state(scenario: Eigenmode2dScenario, snr: float) -> ChannelState:
    channel, streams = scenario.channel, scenario.channel.streams
    modes = make_eigenmodes(streams, channel.rx_antennas, channel.rho_tx, channel.rho_rx)
    if channel.gains:
        modes.values[:] = np.sort(channel.gains)[::-1, None]
    variance = 1 / snr + channel.csi_error
    return ChannelState(
        modes=modes,
        drawn=not channel.gains,
        ranks=ranks(scenario),
        snr_per_eigenvalue=(1 - channel.csi_error) * snr_per_gain(scenario, snr),
        noise=2 / math.sqrt(snr * variance),
        leakage=2 * math.sqrt(channel.csi_error / (streams * variance)),
        errors=float_buffer(streams * streams),
        places=scenario.places[0],
        symbols=float_buffer(scenario.code.time_length, streams),
        received=float_buffer(scenario.code.time_length, streams),
    )


def _make_designer(scenario: Eigenmode2dScenario, snr: float) -> Designer:
    code, channel, family = scenario.code, scenario.channel, filled(Polar, scenario.code)
    shape = Profile(scenario.n, np.ones(channel.streams), scenario.time_major)
    rule, matching = scenario.approximation or RCA, family.matching(scenario.sizes)
    return Designer(
        redesign=make_redesign(rule, shape, matching, code.k, family.check),
        snr_per_eigenvalue=(1 - channel.csi_error) * snr_per_gain(scenario, snr),
        uniform=code.construction == "ga",
        by_capacity=code.uniform_snr == "capacity",
    )


@kernel
def _simulate(
    ends: Transceiver, stream: Array, frames: int, state: ChannelState, redesign: BoundKernel
) -> None:
    for done in range(0, frames, LANES):
        if state.drawn:
            draw_eigenvalues(state.modes, stream)
        if redesign.entry:
            invoke(redesign, ())
        send(ends, stream, 0)
        modulate(ends.codewords[0], state.places, state.symbols)
        _propagate(state, stream)
        collect(state.received, state.places, ends.llrs)
        receive(ends, 0)
        close_frames(ends.score, frames - done)


@kernel
def _redesign(layout: MessageLayout, state: ChannelState, designer: Designer) -> None:
    polariser, eigenvalue = designer.redesign.streams, float_rows(state.modes.values, EIGHT)
    for s in range(len(state.ranks)):
        float_rows(polariser.snrs, EIGHT)[s] = (
            eigenvalue[state.ranks[s]] * designer.snr_per_eigenvalue
        )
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
