"""The model as it is defined: a full L × S channel, and the MMSE matrix by inversion."""

import numpy as np

from tests.plain.families import plain_codec
from tests.plain.mimo_detectors import DETECTORS, demapped, linear_estimates
from tests.plain.polar_awgn import bpsk_llrs, complex_normal, constellation


def mmse_llrs(channel, received, snr):
    """channel[frame, L, S] and received[frame, L, T] to llr[frame, S, T]."""
    streams, matched = channel.shape[-1], channel.conj().mT
    error = np.linalg.inv(np.eye(streams, dtype=np.float32) + snr / streams * matched @ channel)
    estimate = (snr / streams**0.5) * error @ (matched @ received)
    return 4 * estimate.real / np.diagonal(error, axis1=1, axis2=2).real[..., None]


def correlated(channel, frames, rng):
    """A W Bᵀ, as [frame, L, S]."""

    def root(size, rho):
        distances = abs(np.arange(size) - np.arange(size)[:, None])
        return np.linalg.cholesky(rho**distances).astype(np.complex64)

    matrix = complex_normal(rng, frames, channel.rx_antennas, channel.streams)
    if channel.rho_tx or channel.rho_rx:
        matrix = root(channel.rx_antennas, channel.rho_rx) @ matrix
        matrix = matrix @ root(channel.streams, channel.rho_tx).T
    return matrix


def on_grid(scenario, words):
    """From a row for each codeword to [frame, T, S, m]."""
    streams, length = scenario.channel.streams, scenario.code.time_length
    m = scenario.modulation.bits
    if scenario.code.mapping == "time-major":
        return words.reshape(-1, length, streams, m)
    return words.reshape(-1, streams, length, m).swapaxes(1, 2)


def in_words(scenario, grid):
    ordered = grid if scenario.code.mapping == "time-major" else grid.swapaxes(1, 2)
    return ordered.reshape(-1, scenario.n)


def symbols_of(bits):
    m = bits.shape[-1]
    return constellation(m).astype(np.complex64)[bits @ 2 ** np.arange(m)[::-1]]


def faded(scenario, symbols, snr, rng):
    """What the receiver knows, [frame, T, L, S], and gets, [frame, T, L], for unit noise."""
    channel, (frames, length, streams) = scenario.channel, symbols.shape
    draw = np.arange(length) // (channel.coherence or length)
    error, k = channel.csi_error, channel.k_factor
    known = k**0.5 + np.stack([correlated(channel, frames, rng) for _ in set(draw)], axis=1)
    known *= ((1 - error) / (k + 1)) ** 0.5
    true = known + error**0.5 * complex_normal(rng, *known.shape)
    received = (true[:, draw] @ symbols[..., None])[..., 0] / streams**0.5
    received += complex_normal(rng, *received.shape) / snr**0.5
    spread = (1 / snr + error) ** 0.5
    return known[:, draw].astype(complex) / spread / streams**0.5, received / spread


def cancelled_llrs(modulation, codec, channel, received):
    """MMSE-SIC, as [frame, T, S, m]. A stream that is done leaves the channel."""
    (frames, length, _, streams), every = channel.shape, np.arange(len(channel))
    llrs = np.zeros((frames, length, streams, modulation.bits))
    left = np.tile(range(streams), (frames, 1))
    while left.size:
        rest = np.take_along_axis(channel, left[:, None, None], -1)
        estimates, variances = linear_estimates(rest, received, 1)
        best = np.log1p(1 / variances).sum(axis=1).argmax(axis=1)
        llr = demapped(modulation.points, estimates[every, :, best], variances[every, :, best])
        llrs[every, :, left[every, best]] = llr
        decided = codec.decode(llr.reshape(frames, -1)).reshape(llr.shape)
        received = received - rest[every, :, :, best] * symbols_of(decided)[..., None]
        left = left[np.arange(left.shape[1]) != best[:, None]].reshape(frames, -1)
    return llrs


def detected(scenario, codec, channel, received):
    """The LLRs that the decoder gets in the end, with a row for each codeword."""
    options, modulation = scenario.to_dict()["detector"], scenario.modulation
    kind, rounds = options.pop("kind"), options.pop("rounds", 1)
    if kind == "mmse-sic":
        return in_words(scenario, cancelled_llrs(modulation, codec, channel, received))
    for _ in range(rounds):
        found = DETECTORS[kind](modulation, channel, received, **options)
        llr = in_words(scenario, found.reshape(*found.shape[:2], -1, modulation.bits))
        if rounds > 1:
            extrinsic = np.clip(codec.outputs(llr)[1] - llr, -30, 30)
            options["priors"] = on_grid(scenario, extrinsic).reshape(found.shape)
    return llr


def bit_errors(scenario, code, x, frames, rng):
    """Of each frame."""
    streams, antennas = scenario.channel.streams, scenario.channel.rx_antennas
    length, k, m = scenario.code.time_length, scenario.code.k, scenario.modulation.bits
    words = 1 if scenario.code.scheme == "2d" else streams
    snr = 10 ** (x / 10) * (
        words * k / length / antennas if scenario.sweep.axis == "ebn0_db" else 1
    )
    codec = plain_codec(scenario, streams * length * m // words, code)
    payload = rng.integers(0, 2, (frames * words, k), np.uint8)
    codewords = codec.encode(payload)

    if scenario.channel.model == "equivalent-awgn":
        a = snr * antennas / streams
        sinr = float(np.roots([1, 1 + a * (streams - 1) / antennas - a, -a]).max())
        llr = bpsk_llrs(codewords, sinr, rng) if m == 1 else _awgn_llrs(codewords, m, sinr, rng)
    elif scenario.is_papers_link:
        symbols = 1 - 2 * on_grid(scenario, codewords)[..., 0].mT.astype(np.complex64)
        channel = complex_normal(rng, frames, antennas, streams)
        noise = complex_normal(rng, frames, antennas, length) / snr**0.5
        llr = in_words(
            scenario, mmse_llrs(channel, channel @ symbols / streams**0.5 + noise, snr).mT
        )
    else:
        symbols = symbols_of(on_grid(scenario, codewords))
        llr = detected(scenario, codec, *faded(scenario, symbols, snr, rng))

    errors = codec.bit_errors(payload, llr).reshape(frames, -1)
    return errors[:, 0] if scenario.code.frame == "codeword" else errors.sum(axis=1)


def _awgn_llrs(codewords, m, esn0, rng):
    symbols = symbols_of(codewords.reshape(len(codewords), -1, m))
    received = symbols + complex_normal(rng, *symbols.shape) / esn0**0.5
    return demapped(constellation(m), received, np.array(1 / esn0)).reshape(codewords.shape)
