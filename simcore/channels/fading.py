"""A MIMO channel that may be correlated, Rician and known only by an estimate.

The receiver knows Ĥ = √((1 − ε) / (K + 1)) (√K + A W Bᵀ), and the true channel adds CN(0, ε)
entries. As in `channels.mimo`, the triangle of Ĥ = QR stands for it. Seen through Q, the error and
the noise are still white, so they are drawn at that size. All is scaled so that the two have
variance 1 together.

The correlation is the Kronecker model with the exponential profile of Loyka, "Channel Capacity of
MIMO Architecture Using the Exponential Correlation Matrix", IEEE Commun. Lett., 2001.
"""

import math
from typing import NamedTuple

from simcore.channels.mimo import draw_gains
from simcore.kernels.arrays import Array
from simcore.kernels.jit import inline, kernel
from simcore.kernels.simd.lanes import fma
from simcore.kernels.simd.memory import EIGHT, Rows, float_buffer, float_rows
from simcore.kernels.simd.random import fill_normal
from simcore.mimo.qr import triangulate
from simcore.mimo.vectors import COMPLEX, dot


class Fading(NamedTuple):
    rx_antennas: int
    rho_tx: float
    rho_rx: float
    scattered: float  # The spread of an entry's random share.
    line_of_sight: float
    noise: float  # The spread of each part of the noise,
    leakage: float  # and of each part of an entry of the error.
    matrix: Array  # (S, L, 2, 8): Ĥ by columns. It is empty if R can be drawn directly.
    errors: Array  # (S, S, 2, 8): the error, and then the true channel.


def make_fading(
    streams: int,
    rx_antennas: int,
    snr: float,
    rho_tx: float,
    rho_rx: float,
    k_factor: float,
    csi_error: float,
) -> Fading:
    seen = snr / (1 + snr * csi_error)  # 1 / (1/ρ + ε)
    scattered = math.sqrt(seen * (1 - csi_error) / (k_factor + 1) / streams)
    return Fading(
        rx_antennas=rx_antennas,
        rho_tx=rho_tx,
        rho_rx=rho_rx,
        scattered=scattered,
        line_of_sight=scattered * math.sqrt(k_factor),
        noise=math.sqrt(seen / snr / 2),
        leakage=math.sqrt(seen * csi_error / streams / 2),
        matrix=float_buffer(streams * bool(rho_tx or rho_rx or k_factor), rx_antennas, 2),
        errors=float_buffer(streams, streams, 2),
    )


@kernel
def pass_frame(
    fading: Fading, stream: Array, coherence: int, symbols: Array, gains: Array, received: Array
) -> None:
    """Send `symbols` to `received`, both (T, S, 2, 8), and write the draws to `gains`."""
    length, streams, rows = len(symbols), symbols.shape[1], 2 * symbols.shape[1]
    x, y = float_rows(symbols, EIGHT), float_rows(received, EIGHT)
    gain, error = float_rows(gains, EIGHT), float_rows(fading.errors, EIGHT)
    for draw in range(len(gains)):
        if len(fading.matrix):
            _draw_matrix(fading, stream)
            triangulate(fading.matrix, gains, draw)
        else:
            draw_gains(stream, fading.rx_antennas, fading.scattered, gains[draw])
    fill_normal(stream, received, 0, length * rows)
    for draw in range(len(gains)):
        if fading.leakage:
            fill_normal(stream, fading.errors, 0, streams * rows)
            for j in range(streams * rows):
                error[j] = fma(error[j], fading.leakage, gain[draw * streams * rows + j])
        true, first = (error, 0) if fading.leakage else (gain, draw * streams * rows)
        for time in range(draw * coherence, min((draw + 1) * coherence, length)):
            for r in range(streams):
                zeros, place = 0 if fading.leakage else 2 * r, time * rows + 2 * r
                row = first + r * rows + zeros
                real, imaginary = dot(COMPLEX, true, row, x, time * rows + zeros, rows - zeros, 1.0)
                y[place] = fma(y[place], fading.noise, real)
                y[place + 1] = fma(y[place + 1], fading.noise, imaginary)


@inline
def _draw_matrix(fading: Fading, stream: Array) -> None:
    """An autoregression of the first order along either side gives the correlation rho^|i − j|."""
    entry, rows = float_rows(fading.matrix, EIGHT), 2 * fading.rx_antennas
    size, spread = len(fading.matrix) * rows, fading.scattered * math.sqrt(0.5)
    fill_normal(stream, fading.matrix, 0, size)
    if fading.rho_rx:
        for first in range(0, size, rows):
            _correlate(entry, first, first + rows, 2, fading.rho_rx)
    if fading.rho_tx:
        _correlate(entry, 0, size, rows, fading.rho_tx)
    for j in range(0, size, 2):
        entry[j], entry[j + 1] = entry[j] * spread + fading.line_of_sight, entry[j + 1] * spread


@inline
def _correlate(entry: Rows, first: int, stop: int, lag: int, rho: float) -> None:
    fresh = math.sqrt((1 - rho) * (1 + rho))
    for j in range(first + lag, stop):
        entry[j] = fma(entry[j - lag], rho, entry[j] * fresh)
