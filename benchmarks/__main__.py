from collections.abc import Callable
from statistics import median
from typing import Annotated

import typer

from benchmarks.cases import CASES, DESIGNED, LARGEST, PUBLISHED, REDESIGNED, Case, changed
from benchmarks.contenders import Contender, baseline, kernels
from benchmarks.lattices import against_paper, design_seconds
from benchmarks.memory import peak_megabytes
from simcore import formatting
from simcore.stats.intervals import clopper_pearson

Row = tuple[str, ...]


def main(
    only: Annotated[str, typer.Argument(help="Part of a case's name, or a system.")] = "",
    seconds: Annotated[float, typer.Option(min=0.001, help="Of each side, in each round.")] = 1.0,
    rounds: Annotated[int, typer.Option(min=1)] = 3,
) -> None:
    """Whole-chain frames per CPU second, and peak memory, as Markdown tables."""

    def against_numpy(case: Case) -> Row:
        return _race(case, kernels(case), baseline(case), seconds, rounds)

    def against_redesign(case: Case) -> Row:
        each = changed(case, case.scenario.name, {"code.design": "instantaneous"})
        return _race(case, kernels(case), kernels(each), seconds, rounds)

    tables = [
        (CASES, against_numpy, ("dB", "frames/s", "NumPy frames/s", "ratio", "FER", "NumPy FER")),
        (REDESIGNED, against_redesign, ("dB", "one code", "each its own", "cost", "FER", "FER")),
        (
            PUBLISHED,
            lambda case: against_paper(case, seconds * rounds),
            ("dB", "a word", "paper", "ratio"),
        ),
        (DESIGNED, design_seconds, ("CPU time", "k")),
        (LARGEST, lambda case: (f"{peak_megabytes(case):.0f}",), ("peak MB",)),
    ]
    printed = [_table(_matching(cases, only), measure, header) for cases, measure, header in tables]
    if not any(printed):
        raise typer.BadParameter(f"No case matches {only!r}.")


def _matching(cases: list[Case], only: str) -> list[Case]:
    return [case for case in cases if only in f"{case.scenario.system} {case.scenario.name}"]


def _table(cases: list[Case], measure: Callable[[Case], Row], header: Row) -> bool:
    if cases:
        print("", _row("case", *header), _row("---", *["--:"] * len(header)), sep="\n")
    for case in cases:
        print(_row(case.scenario.name, *measure(case)), flush=True)
    return bool(cases)


def _race(case: Case, first: Contender, second: Contender, seconds: float, rounds: int) -> Row:
    for _ in range(rounds):  # Taking turns lets a change in the machine's load hit both alike.
        first.run_for(seconds)
        second.run_for(seconds)
    ratio = median(fast / slow for fast, slow in zip(first.speeds, second.speeds, strict=True))
    return (
        formatting.decibels(case.scenario.sweep.points[0]),
        *(f"{float(f'{median(side.speeds):.3g}'):,.0f}" for side in (first, second)),
        f"{ratio:.{int(ratio < 10)}f} ×",
        *(_fer(side.errors, side.frames) for side in (first, second)),
    )


def _fer(errors: int, frames: int) -> str:
    low, high = clopper_pearson(errors, frames)
    return f"{errors / frames:.4f} ± {(high - low) / 2:.4f}"


def _row(*cells: str) -> str:
    return f"| {' | '.join(cells)} |"


if __name__ == "__main__":
    typer.run(main)
