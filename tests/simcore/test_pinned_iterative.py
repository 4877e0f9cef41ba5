"""A change to these counts must raise a results version. They are the same on every processor."""

import pytest

from tests.scenarios import awgn, fixed_frames
from tests.simcore.agreement import only_point

SCAN, BP, LDPC = {"decoder__kind": "scan"}, {"decoder__kind": "bp"}, {"code__family": "nr-ldpc"}
EXACT = {"decoder__check_node": "exact"}


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        (SCAN | {"decoder__iterations": 3}, (162, 2906, 3)),
        (SCAN | EXACT | {"code__systematic": True}, (192, 817, 1)),
        (BP | {"code__crc": "crc6"}, (342, 6571, 8.641)),
        (BP | EXACT, (170, 2352, 20)),
        (LDPC, (156, 1818, 7.209)),
        (LDPC | EXACT | {"decoder__schedule": "flooding"}, (168, 1734, 9.263)),
    ],
)
def test_the_iterative_decoders_keep_their_counts(changes, expected):
    point = only_point(awgn(**changes, **fixed_frames(1000)))

    assert (point["frame_errors"], point["bit_errors"], point["mean_work"]) == expected
