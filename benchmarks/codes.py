"""PAC codes and the 5G control channels, beside plain polar codes under the same list decoder."""

from statistics import median
from typing import Any

import simcore
from benchmarks.cases import Case
from benchmarks.contenders import kernels
from benchmarks.tables import Row, print_table, three_figures

Table = dict[str, Any]

_RM = {"n": 128, "k": 64, "construction": "rm"}
_CONTROL = [  # The family, k, n, and the CRC of the plain code.
    ("nr-pdcch", 40, 108, "crc24c"),
    ("nr-pdcch", 40, 432, "crc24c"),
    ("nr-pdcch", 64, 864, "crc24c"),
    ("nr-pucch", 16, 108, "crc6"),
    ("nr-pucch", 16, 216, "crc6"),
    ("nr-pucch", 64, 216, "crc11"),
    ("nr-pucch", 256, 864, "crc11"),
]


def main(seconds: float = 0.2, rounds: int = 5) -> None:
    rows = [
        (f"PAC (128, 64), list {size}", _RM | {"convolution": "0o133"}, _RM, size)
        for size in (32, 128)
    ]
    for family, k, n, crc in _CONTROL:
        code = {"family": family, "n": n, "k": k}
        length = _case(code, 8).scenario.mother_length  # type: ignore[attr-defined]
        plain = {"n": length, "k": k, "construction": "5g", "crc": crc}
        rows.append((f"{family} ({n}, {k}) beside ({length}, {k}), list 8", code, plain, 8))
    header = "case", "frames/s", "plain frames/s", "ratio"
    print_table(header, (_race(*row, seconds, rounds) for row in rows))


def _case(code: Table, list_size: int) -> Case:
    fields = {
        "system": "polar-awgn",
        "sweep": {"axis": "ebn0_db", "values": [2.5]},
        "stop": {"max_frames": 10**15},
        "code": code,
        "decoder": {"kind": "scl", "list_size": list_size},
    }
    return Case(simcore.load(fields), 0)


def _race(name: str, code: Table, plain: Table, size: int, seconds: float, rounds: int) -> Row:
    sides = [kernels(_case(table, size)) for table in (code, plain)]
    for _ in range(rounds):
        for side in sides:
            side.run_for(seconds)
    return name, *(three_figures(median(s.speeds)) for s in sides), sides[0].ratio_to(sides[1])
