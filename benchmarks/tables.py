"""Markdown tables, printed a row at a time."""

from collections.abc import Iterable

from simcore.stats.intervals import clopper_pearson

Row = tuple[str, ...]


def print_table(header: Row, rows: Iterable[Row]) -> None:
    print("", _line(header), _line(("---", *["--:"] * (len(header) - 1))), sep="\n")
    for row in rows:
        print(_line(row), flush=True)


def three_figures(value: float) -> str:
    return f"{float(f'{value:.3g}'):,.0f}"


def fer_cell(errors: int, frames: int) -> str:
    low, high = clopper_pearson(errors, frames)
    return f"{errors / frames:.4f} ± {(high - low) / 2:.4f}"


def _line(cells: Row) -> str:
    return f"| {' | '.join(cells)} |"
