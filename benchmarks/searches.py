"""SC-flip, ensembles, Fano and fixed point, each beside the decoder that it is built on."""

from statistics import median
from typing import Any

import simcore
from benchmarks.cases import Case
from benchmarks.contenders import kernels
from benchmarks.tables import Row, print_table, three_figures
from tests.scenarios import awgn

Fields = dict[str, Any]

_RM: Fields = {"code__construction": "rm"}
_PAC = _RM | {"code__convolution": "0o133"}
_FLIPPED = {"code__crc": "0x93", "code__crc_bits": 8, "code__design_snr_db": 4.75}
_FIXED = {"llr_bits": 6, "llr_step": 0.5, "internal_bits": 8}
_ENSEMBLE, _FLIP, _LIST = {"kind": "ensemble"}, {"kind": "sc-flip"}, {"kind": "scl"}

# n, k, Eb/N0, the code's other fields, the decoder, and the one beside it.
_CASES: list[tuple[int, int, float, Fields, Fields, Fields]] = [
    (128, 64, 3.0, {}, _FIXED, {}),
    (1024, 512, 2.5, {}, _FIXED, {}),
    (4096, 2048, 2.0, {}, _FIXED, {}),
    (32768, 27568, 3.7, {}, _FIXED, {}),
    (1024, 512, 1.5, {"code__crc": "crc16"}, _LIST | _FIXED, _LIST),
    (128, 64, 2.5, _RM, _ENSEMBLE, {}),
    (1024, 638, 4.0, _RM, _ENSEMBLE, {}),
    (1024, 869, 3.5, _FLIPPED, _FLIP, {}),
    (1024, 869, 4.0, _FLIPPED, _FLIP, {}),
    (1024, 869, 4.0, _FLIPPED, _FLIP | {"flip_order": 3}, {}),
    (128, 64, 2.0, _PAC, {"kind": "fano"}, _LIST | {"list_size": 128}),
    (128, 64, 3.0, _PAC, {"kind": "fano"}, _LIST | {"list_size": 128}),
]


def main(only: str = "", seconds: float = 0.1, rounds: int = 9) -> None:
    header = "case", "Eb/N0", "frames a second", "beside", "its frames a second", "times its cost"
    pairs = ([_case(*case[:4], decoder) for decoder in case[4:]] for case in _CASES)
    wanted = (pair for pair in pairs if only in pair[0].scenario.name)
    print_table(header, (_row(case, other, seconds, rounds) for case, other in wanted))


def _case(n: int, k: int, ebn0_db: float, code: Fields, decoder: Fields) -> Case:
    fields = awgn(code__n=n, code__k=k, sweep__values=[ebn0_db], stop__max_frames=10**15, **code)
    return Case(simcore.load(fields | {"decoder": decoder}), 0)


def _row(case: Case, other: Case, seconds: float, rounds: int) -> Row:
    ours, beside = kernels(case), kernels(other)
    for _ in range(rounds):
        ours.run_for(seconds)
        beside.run_for(seconds)
    return (
        case.scenario.name,
        f"{case.scenario.sweep.points[0]:g} dB",
        three_figures(median(ours.speeds)),
        other.scenario.name.split()[0],
        three_figures(median(beside.speeds)),
        beside.ratio_to(ours),
    )
