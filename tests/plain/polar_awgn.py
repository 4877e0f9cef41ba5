import numpy as np

from tests.plain.polar import PlainCodec


def bpsk_llrs(codeword, esn0, rng):
    noise = rng.standard_normal(codeword.shape, np.float32) * (2 * esn0) ** -0.5
    return 4 * esn0 * (1 - 2 * codeword.astype(np.float32) + noise)


def bit_errors(scenario, code, x, frames, rng):
    """Of each frame."""
    n, k = scenario.code.n, scenario.code.k
    codec = PlainCodec(scenario.code, scenario.decoder, n, code["info_set"])
    esn0 = 10 ** (x / 10) * (k / n if scenario.sweep.axis == "ebn0_db" else 1)
    payload = rng.integers(0, 2, (frames, k), np.uint8)
    return codec.bit_errors(payload, bpsk_llrs(codec.encode(payload), esn0, rng))
