"""A change to these counts must raise a results version. They are the same on every processor."""

import pytest

from tests.scenarios import awgn, eigenmode, mimo
from tests.simcore.agreement import only_point

SCAN, BP, LDPC = {"decoder__kind": "scan"}, {"decoder__kind": "bp"}, {"code__family": "nr-ldpc"}
EXACT, LIST, CRC = {"decoder__check_node": "exact"}, {"decoder__kind": "scl"}, {"code__crc": "crc6"}
RM = {"code__construction": "rm"}
PAC = RM | {"code__convolution": "0o133"}
FIXED = {"decoder__llr_bits": 5, "decoder__llr_step": 0.5}
QAM = {"channel__modulation": "16qam", "code__k": 128, "sweep__values": [7]}
QPSK = {"channel__modulation": "qpsk", "code__k": 64}
FADED = {"channel__rho_rx": 0.5, "channel__k_factor": 1, "channel__coherence": 5}

# The scenario, and the frame errors, bit errors and mean work of its first 1,000 frames.
PINNED = [
    (awgn(**SCAN, decoder__iterations=3), (162, 2906, 3.0)),
    (awgn(**SCAN, **EXACT, code__systematic=True), (192, 817, 1.0)),
    (awgn(**BP, **CRC), (342, 6571, 8.641)),
    (awgn(**BP, **EXACT), (170, 2352, 20.0)),
    (awgn(**LDPC), (156, 1818, 7.209)),
    (awgn(**LDPC, **EXACT, decoder__schedule="flooding"), (168, 1734, 9.263)),
    (awgn(code__n=100, code__rate_matching="shorten"), (263, 4302, None)),
    (awgn(**LIST, code__n=200, code__rate_matching="puncture"), (34, 354, None)),
    (awgn(**PAC, **LIST), (61, 1912, None)),
    (awgn(**PAC, **EXACT, decoder__kind="fano"), (9, 257, 785.256)),
    (awgn(**RM, decoder__kind="ensemble"), (63, 1474, None)),
    (awgn(**CRC, decoder__kind="sc-flip", decoder__flip_order=2), (74, 1414, 2.62)),
    (awgn(**FIXED), (142, 2222, None)),
    (awgn(**FIXED, **LIST), (99, 1213, None)),
    (awgn(**LIST, code__family="nr-pdcch", code__n=108, code__k=40), (552, 7787, None)),
    (awgn(**LIST, code__family="nr-pucch", code__n=54, code__k=16), (73, 555, None)),
    (mimo(**QAM), (185, 6478, None)),
    (mimo(**QAM, **FADED, detector__kind="zf"), (975, 52511, None)),
    (mimo(**QAM, detector__kind="ep"), (147, 4598, None)),
    (mimo(**QAM, detector__kind="k-best"), (348, 12097, None)),
    (mimo(**QPSK, detector__kind="ml"), (271, 4520, None)),
    (mimo(**QPSK, **SCAN, detector__rounds=2), (276, 4713, 2.0)),
    (mimo(code__scheme="1d", code__k=8, detector__kind="mmse-sic"), (42, 130, None)),
    (eigenmode(**QAM, channel__csi_error=0.05), (215, 6702, None)),
]


@pytest.mark.slow
@pytest.mark.parametrize(("fields", "expected"), PINNED)
def test_a_part_keeps_its_counts(fields, expected):
    point = only_point(fields | {"stop": {"frame_errors": 10**9, "max_frames": 1000}})

    assert (point["frame_errors"], point["bit_errors"], point.get("mean_work")) == expected
