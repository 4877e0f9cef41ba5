from statistics import median
from typing import Annotated

import typer

from benchmarks.cases import CASES, Case
from benchmarks.contenders import baseline, kernels
from simcore import formatting
from simcore.stats.intervals import clopper_pearson

_HEADER = ("case", "dB", "frames/s", "NumPy frames/s", "ratio", "FER", "NumPy FER")


def main(
    only: Annotated[str, typer.Argument(help="Part of a case's name, or a system.")] = "",
    seconds: Annotated[float, typer.Option(min=0.001, help="Of each side, in each round.")] = 1.0,
    rounds: Annotated[int, typer.Option(min=1)] = 3,
) -> None:
    """Whole-chain frames per CPU second beside batched NumPy, as a Markdown table."""
    cases = [case for case in CASES if only in f"{case.scenario.system} {case.scenario.name}"]
    if not cases:
        raise typer.BadParameter(f"No case matches {only!r}.")
    print(_row(*_HEADER), _row("---", *["--:"] * (len(_HEADER) - 1)), sep="\n")
    for case in cases:
        print(_measure(case, seconds, rounds), flush=True)


def _measure(case: Case, seconds: float, rounds: int) -> str:
    sides = ours, plain = kernels(case), baseline(case)
    for _ in range(rounds):  # Taking turns lets a change in the machine's load hit both alike.
        for side in sides:
            side.run_for(seconds)
    ratio = median(fast / slow for fast, slow in zip(ours.speeds, plain.speeds, strict=True))
    return _row(
        case.scenario.name,
        formatting.decibels(case.scenario.sweep.points[0]),
        *(f"{float(f'{median(side.speeds):.3g}'):,.0f}" for side in sides),
        f"{ratio:.0f} ×",
        *(_fer(side.errors, side.frames) for side in sides),
    )


def _fer(errors: int, frames: int) -> str:
    low, high = clopper_pearson(errors, frames)
    return f"{errors / frames:.4f} ± {(high - low) / 2:.4f}"


def _row(*cells: str) -> str:
    return f"| {' | '.join(cells)} |"


if __name__ == "__main__":
    typer.run(main)
