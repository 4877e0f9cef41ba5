"""simcore beside other simulators, which take turns on one core. None is a dependency."""

import json
from collections.abc import Callable, Iterator
from pathlib import Path
from statistics import median
from typing import Any

from benchmarks.cases import Case
from benchmarks.contenders import Contender, kernels
from benchmarks.tables import Row, fer_cell, print_table, three_figures

Peer = Callable[[Case], Contender | None]


def sionna(python: Path) -> Peer:
    """Its polar decoders have only exact check nodes. Its process stays up, to warm up once."""

    def start(case: Case) -> Contender | None:
        scenario: Any = case.scenario
        if scenario.decoder.check_node != "exact" and scenario.code.family != "nr-ldpc":
            return None
        chain = Path(__file__).with_name("sionna_chain.py")
        arguments = json.dumps(scenario.by_path()), str(scenario.n)
        return Contender.of_process([str(python), str(chain), *arguments])

    return start


def compare(cases: list[Case], peers: dict[str, Peer], seconds: float, rounds: int) -> None:
    header = "case", "peer", "frames/s", "its frames/s", "ratio", "FER", "its FER"
    print_table(header, (row for case in cases for row in _rows(case, peers, seconds, rounds)))


def _rows(case: Case, peers: dict[str, Peer], seconds: float, rounds: int) -> Iterator[Row]:
    ours, others = (
        kernels(case),
        {name: side for name, peer in peers.items() if (side := peer(case))},
    )
    for _ in range(rounds if others else 0):
        for side in (ours, *others.values()):
            side.run_for(seconds)
    for name, other in others.items():
        speeds = (three_figures(median(side.speeds)) for side in (ours, other))
        fers = (fer_cell(side.errors, side.frames) for side in (ours, other))
        yield case.scenario.name, name, *speeds, ours.ratio_to(other), *fers
