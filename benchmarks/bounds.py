"""What the distance and the finite-length bounds add to a design, on one core."""

import time
from typing import Any

import simcore
from benchmarks.tables import Row, print_table
from simcore.codes.polar import distance
from simcore.figures import formatting
from simcore.modem import bounds
from tests.scenarios import awgn

_LONG = {"code__n": 1024, "code__k": 512}
_CASES = {
    "(128, 64), 5G": awgn(code__construction="5g"),
    "(128, 64), Reed-Muller": awgn(code__construction="rm"),
    "(128, 64), PAC 0o33": awgn(code__construction="rm", code__convolution="0o33"),
    "(128, 64), PAC 0o133": awgn(code__construction="rm", code__convolution="0o133"),
    "(128, 64), CRC-11": awgn(code__crc="crc11"),
    "(128, 64), CRC-24": awgn(code__crc="crc24c"),
    "(1024, 512), CRC-16": awgn(**_LONG, code__crc="crc16"),
    "the same at 200 points": awgn(
        **_LONG, code__crc="crc16", sweep__values=[i / 50 for i in range(200)]
    ),
    "(65536, 32768), CRC-32": awgn(code__n=65536, code__k=32768, code__crc="crc32"),
}


def main() -> None:
    simcore.design(awgn(code__n=16, code__k=4, code__crc="crc6", code__convolution="11"))
    header = "code", "distance", "words", "CPU time of the whole design"
    print_table(header, ((name, *_designed(fields)) for name, fields in _CASES.items()))


def _designed(fields: dict[str, Any]) -> Row:
    for remembered in (distance._distance, bounds.meta_converse, bounds.rcu):
        remembered.cache_clear()
    start = time.process_time()
    design = simcore.design(fields)["designs"][-1]
    seconds = time.process_time() - start
    least = "≥ " * (design["min_distance"] is None) + str(design["min_distance_at_least"])
    return least, formatting.count(design["min_weight_count"]), formatting.duration(seconds)
