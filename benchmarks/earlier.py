"""Each case beside the same case in another checkout, such as that of the last release."""

import json
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from statistics import median
from subprocess import PIPE, Popen
from typing import Any

from benchmarks.cases import BESIDE_PEERS, CASES, PUBLISHED, REDESIGNED, Case, matching
from benchmarks.contenders import Contender
from benchmarks.tables import Row, fer_cell, print_table, three_figures

_HERE = Path(__file__).parents[1]
# Run in a checkout's folder, this imports that checkout's code and its own copy of each case.
# A line gives a turn's seconds, or else the next case, and is then told whether that exists.
_TURNS = """
import json, sys
from benchmarks import cases, contenders
every = *cases.CASES, *cases.PUBLISHED, *cases.REDESIGNED, *cases.BESIDE_PEERS
for order in map(json.loads, sys.stdin):
    if isinstance(order, float):
        print(json.dumps(side.turn(order)), flush=True)
        continue
    case = next((c for c in every if [c.scenario.name, *c.scenario.sweep.points] == order), None)
    if case in cases.REDESIGNED:
        case = cases.changed(case, order[0], {"code.design": "instantaneous"})
    side = case and contenders.kernels(case)
    print(json.dumps(bool(side)), flush=True)
"""

Ask = Callable[[Any], Any]


def main(checkout: Path, only: str, seconds: float, rounds: int) -> None:
    every = matching([*CASES, *PUBLISHED, *REDESIGNED, *BESIDE_PEERS], only)
    cases = {_key(case): case for case in every}.values()
    header = "case", "frames/s", "its frames/s", "ratio", "ratio to itself", "FER", "its FER"
    # A second process of this checkout shows how far noise alone moves a ratio.
    with _started(_HERE) as ours, _started(checkout) as theirs, _started(_HERE) as again:
        shared = (case for case in cases if all(ask(_key(case)) for ask in (theirs, ours, again)))
        print_table(header, (_row(case, [ours, theirs, again], seconds, rounds) for case in shared))


@contextmanager
def _started(checkout: Path) -> Iterator[Ask]:
    command = [sys.executable, "-c", _TURNS]
    process: Any = Popen(command, cwd=checkout, stdin=PIPE, stdout=PIPE, text=True)

    def ask(order: Any) -> Any:
        print(json.dumps(order), file=process.stdin, flush=True)
        return json.loads(process.stdout.readline())

    with process:
        yield ask


def _key(case: Case) -> tuple[str, float]:
    return case.scenario.name, case.scenario.sweep.points[0]


def _row(case: Case, checkouts: list[Ask], seconds: float, rounds: int) -> Row:
    ours, theirs, again = map(Contender, checkouts)
    for _ in range(rounds):
        for side in (ours, theirs, again):
            side.run_for(seconds)
    speeds = (three_figures(median(side.speeds)) for side in (ours, theirs))
    fers = (fer_cell(side.errors, side.frames) for side in (ours, theirs))
    return case.scenario.name, *speeds, ours.ratio_to(theirs), ours.ratio_to(again), *fers
