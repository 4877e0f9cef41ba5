import numpy as np
import pytest

from simcore.codes.turbo.code import sent_bits
from simcore.codes.turbo.family import TurboDecoder
from simcore.codes.turbo.kernels import turbo_codec
from tests.plain import turbo as plain
from tests.plain.polar_awgn import bpsk_llrs
from tests.soft import encoded, outputs, random_payloads


@pytest.mark.parametrize(("bcjr", "scale"), [("log-map", 1.0), ("max-log", 0.75)])
@pytest.mark.parametrize("n", [90, 150])
def test_the_soft_output_is_that_of_the_plain_decoder(n, bcjr, scale):
    sent, whole = sent_bits(40, n), np.zeros((16, 132))
    codec = turbo_codec(40, sent, TurboDecoder(iterations=3, bcjr=bcjr, extrinsic_scale=scale))
    llr = bpsk_llrs(encoded(codec, random_payloads(16, 40)), 50 / n, np.random.default_rng(2))
    np.add.at(whole.T, sent, llr.T)

    found = outputs(codec, llr).soft

    expected = plain.posteriors(whole, 3, bcjr == "log-map", scale)[:, sent]
    assert found == pytest.approx(expected, rel=1e-3, abs=1e-2)
