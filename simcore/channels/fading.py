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
from simcore.kernels.simd.lanes import splat
from simcore.kernels.simd.memory import EIGHT, Rows, float_buffer, float_rows
from simcore.kernels.simd.random import fill_normal
from simcore.kernels.simd.vector import Vector
from simcore.mimo.qr import triangulate


class Fading(NamedTuple):
    rx_antennas: int
    rho_tx: float
    rho_rx: float
    scattered: float  # The spread of an entry's random share.
    line_of_sight: float
    noise: float  # The spread of each part of the noise,
    leakage: float  # and of each part of an entry of the error.
    matrix: Array  # (S, L, 2, 8): Ĥ by columns. It is empty if R can be drawn directly.
    errors: Array  # (S, S, 2, 8), of spread 1.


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
    length, streams = symbols.shape[:2]
    for draw in range(len(gains)):
        if len(fading.matrix):
            _draw_matrix(fading, stream)
            triangulate(fading.matrix, gains[draw])
        else:
            draw_gains(stream, fading.rx_antennas, fading.scattered, gains[draw])
    fill_normal(stream, received, 0, 2 * length * streams)
    for time in range(length):
        if fading.leakage and time % coherence == 0:
            fill_normal(stream, fading.errors, 0, 2 * streams * streams)
        x, y = float_rows(symbols[time], EIGHT), float_rows(received[time], EIGHT)
        for r in range(streams):
            real, imaginary = row_product(
                float_rows(gains[time // coherence, r], EIGHT), x, r, streams
            )
            if fading.leakage:
                leaked = row_product(float_rows(fading.errors[r], EIGHT), x, 0, streams)
                real += leaked[0] * fading.leakage
                imaginary += leaked[1] * fading.leakage
            y[2 * r] = y[2 * r] * fading.noise + real
            y[2 * r + 1] = y[2 * r + 1] * fading.noise + imaginary


@inline
def row_product(row: Rows, x: Rows, first: int, streams: int) -> tuple[Vector, Vector]:
    """Σ row_s x_s over the complex entries from `first` on."""
    real = imaginary = splat(0.0, EIGHT)
    for j in range(2 * first, 2 * streams, 2):
        real += row[j] * x[j] - row[j + 1] * x[j + 1]
        imaginary += row[j] * x[j + 1] + row[j + 1] * x[j]
    return real, imaginary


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
        entry[j] = entry[j - lag] * rho + entry[j] * fresh
