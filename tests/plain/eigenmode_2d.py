"""The real model on LAPACK's eigenvalues, and the precoded link that it stands for."""

import numpy as np

from tests.plain.families import plain_codec
from tests.plain.mimo_2d import correlated, in_words, on_grid, symbols_of
from tests.plain.mimo_detectors import demapped
from tests.plain.polar_awgn import complex_normal, constellation


def estimates(channel, frames, rng):
    """√(1 − ε) A W Bᵀ, as [frame, L, S]."""
    return (1 - channel.csi_error) ** 0.5 * correlated(channel, frames, rng)


def dealt(scenario):
    ranks, half = list(range(scenario.channel.streams)), scenario.channel.streams // 2
    return ranks[:half] + ranks[half:][::-1] if scenario.code.order == "folded" else ranks


def real_model(scenario, symbols, snr, rng):
    """The gains [frame, S] and R [frame, S, T]."""
    channel, (frames, streams, _) = scenario.channel, symbols.shape
    if channel.gains:
        gains = (1 - channel.csi_error) * np.tile(np.float32(sorted(channel.gains)), (frames, 1))
    else:
        matrix = estimates(channel, frames, rng)
        gains = np.maximum(np.linalg.eigvalsh(matrix.conj().mT @ matrix), 0)
    gains = gains[:, ::-1][:, dealt(scenario)]
    sent = np.sqrt(gains)[..., None] * symbols
    if channel.csi_error:
        errors = rng.standard_normal((frames, streams, streams), np.float32)
        sent += (channel.csi_error / 2) ** 0.5 * errors @ symbols
    noise = rng.standard_normal(symbols.shape, np.float32) / (2 * snr) ** 0.5
    return gains, sent / streams**0.5 + noise


def precoded(scenario, symbols, snr, rng):
    """The same, by sending along the estimate's singular vectors through the true channel."""
    known, (frames, streams, length) = estimates(scenario.channel, len(symbols), rng), symbols.shape
    true = known + scenario.channel.csi_error**0.5 * complex_normal(rng, *known.shape)
    left, values, right = np.linalg.svd(known, full_matrices=False)
    order = dealt(scenario)
    noise = complex_normal(rng, frames, known.shape[1], length) / snr**0.5
    received = true @ right[:, order].conj().mT @ symbols / streams**0.5 + noise
    return values[:, order] ** 2, left[..., order].conj().mT @ received


def bit_errors(scenario, code, x, frames, rng, air=real_model):
    """Of each frame, with one code for all. Above BPSK the link is always the precoded one."""
    channel, length, k = scenario.channel, scenario.code.time_length, scenario.code.k
    streams, m = channel.streams, scenario.modulation.bits
    array_gain = float(np.mean(channel.gains or channel.rx_antennas))
    snr = 10 ** (x / 10) * (k / length / array_gain if scenario.sweep.axis == "ebn0_db" else 1)
    codec, variance = plain_codec(scenario, streams * length * m, code), 1 / snr + channel.csi_error
    payload = rng.integers(0, 2, (frames, k), np.uint8)
    bits = on_grid(scenario, codec.encode(payload))
    if m == 1:
        gains, received = air(scenario, 1 - 2 * bits[..., 0].mT.astype(np.float32), snr, rng)
        llr = 4 * np.sqrt(gains / streams)[..., None] * received.real / variance
    else:
        gains, received = precoded(scenario, symbols_of(bits).mT, snr, rng)
        powers = gains[..., None] / streams
        llr = demapped(constellation(m), received / powers**0.5, variance / powers)
    return codec.bit_errors(payload, in_words(scenario, llr.swapaxes(1, 2)))
