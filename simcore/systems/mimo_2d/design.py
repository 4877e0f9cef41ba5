"""What the array looks like to the code."""

import math

import numpy as np
from numpy.typing import NDArray

from simcore.systems.mimo_2d.scenario import Mimo2dScenario, MimoChannel

SYMBOLS_PER_SLOT = 14  # In a slot of 1 ms.


def large_array_sinr(channel: MimoChannel, snr: float) -> float:
    """The positive root of g² + (1 + a (S − 1) / L − a) g − a = 0, with a = snr L / S."""
    a = snr * channel.rx_antennas / channel.streams
    b = 1 + a * (channel.streams - 1) / channel.rx_antennas - a
    root = math.sqrt(b * b + 4 * a)
    return 2 * a / (root + b) if b > 0 else (root - b) / 2  # Whichever form does not cancel.


def latency_ms(scenario: Mimo2dScenario) -> int:
    return math.ceil(scenario.code.time_length / SYMBOLS_PER_SLOT)


def fer_estimate(bit_snrs: NDArray[np.float64], words: int) -> float:
    """1 − Π (1 − Q(√(2γ))) over the bits of `words` codewords."""
    log_right = sum(math.log1p(-math.erfc(math.sqrt(snr)) / 2) for snr in bit_snrs)
    return -math.expm1(words * log_right) + 0.0


def symbol_places(scenario: Mimo2dScenario) -> NDArray[np.int32]:
    """(words, n): where each code bit is sent, as time × S + stream."""
    streams, length = scenario.channel.streams, scenario.code.time_length
    places = np.arange(streams * length, dtype=np.int32).reshape(length, streams)
    in_order = places if scenario.code.mapping == "time-major" else places.T
    return np.ascontiguousarray(in_order).reshape(scenario.words, scenario.n)
