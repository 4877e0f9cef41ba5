"""The `simcore` command."""

import json
import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Annotated, Any, NoReturn

import typer
from rich.console import Console
from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeElapsedColumn

import simcore
from simcore.loading import read_scenario
from simcore.scenario.files import LARGEST_FILE
from simcore.scenario.model import Scenario
from simcore.terminal import print_designs, print_points

EXIT_REFUSED, EXIT_INTERRUPTED = 2, 130

app = typer.Typer(
    help="Simulate polar-coded links from scenario files.",
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
)

File = Annotated[str, typer.Argument(help="A TOML or JSON scenario, or - for standard input.")]
AsJson = Annotated[bool, typer.Option("--json", help="Print JSON in place of the table.")]
Jobs = Annotated[
    int | None,
    typer.Option(min=1, max=1024, show_default="all", help="Cores to use. Counts do not change."),
]


@app.command()
def run(file: File, as_json: AsJson = False, jobs: Jobs = None) -> None:
    """Simulate each point of a scenario. Ctrl-C prints the points so far."""
    scenario, interrupted = _read(file), False
    with _working("Simulating") as show:
        try:
            result = simcore.run(scenario, jobs=jobs, on_progress=show)
        except simcore.Interrupted as interruption:
            result, interrupted = interruption.result, True
    if as_json:
        _print_json(result)
    else:
        print_points(scenario, result["points"])
    if interrupted:
        sys.stdout.flush()
        os._exit(EXIT_INTERRUPTED)  # A plain exit would wait for a thread that is compiling.


@app.command()
def design(file: File, as_json: AsJson = False) -> None:
    """Design the code at each point of a scenario, without simulating."""
    scenario = _read(file)
    with _working("Designing") as show:
        result = simcore.design(scenario, on_progress=show)
    if as_json:
        _print_json(result)
    else:
        print_designs(scenario, result["designs"])


@contextmanager
def _working(doing: str) -> Iterator[Callable[[float], None]]:
    """Shows progress on standard error, and a refusal that only the work can find."""
    columns = TextColumn("{task.description}"), BarColumn(), TaskProgressColumn()
    try:
        with Progress(*columns, TimeElapsedColumn(), console=Console(stderr=True)) as bar:
            task = bar.add_task("Preparing (a first run compiles)", total=1)
            yield lambda done: bar.update(task, completed=done, description=doing)
    except simcore.ScenarioError as error:
        _refuse(str(error))


def _read(file: str) -> Scenario:
    try:
        if file == "-":
            return read_scenario(sys.stdin.buffer.read(LARGEST_FILE + 1))
        return simcore.load(file)
    except OSError as error:
        _refuse(f"Cannot read {file}: {error.strerror}.")
    except simcore.ScenarioError as error:
        _refuse(str(error))


def _refuse(message: str) -> NoReturn:
    print(message, file=sys.stderr)
    raise typer.Exit(EXIT_REFUSED)


def _print_json(result: dict[str, Any]) -> None:
    print(json.dumps(result, allow_nan=False))
