"""What the array looks like to the code."""

import math

from simcore.systems.mimo_2d.scenario import MimoChannel


def large_array_sinr(channel: MimoChannel, snr: float) -> float:
    """The positive root of g² + (1 + a (S − 1) / L − a) g − a = 0, with a = snr L / S."""
    a = snr * channel.rx_antennas / channel.streams
    b = 1 + a * (channel.streams - 1) / channel.rx_antennas - a
    root = math.sqrt(b * b + 4 * a)
    return 2 * a / (root + b) if b > 0 else (root - b) / 2  # Whichever form does not cancel.
