"""The `simcore` command."""

import json
import os
import sys
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Annotated, Any, NoReturn

import typer
from rich.console import Console
from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeElapsedColumn

import simcore
from simcore.atlas import listing, outcomes
from simcore.atlas.presets import Preset, all_presets
from simcore.blocks.vectors import VECTOR_KINDS, vector_file
from simcore.cli.checkpoint import Checkpoint
from simcore.cli.stopping import noting_signals, until_signal
from simcore.cli.terminal import print_atlas, print_designs, print_points
from simcore.codes.polar.conventions import convention_warnings, crc_as_read
from simcore.engine.local import LocalRun, usable_cores, usual_jobs
from simcore.engine.required import budget_warnings
from simcore.engine.resume import progress_in, scenario_of
from simcore.figures import formatting
from simcore.figures.files import PLOT_KINDS, data_file, plot_file
from simcore.figures.single import figure_of, sheet_of
from simcore.scenario.errors import echo
from simcore.scenario.files import LARGEST_FILE, decode_text, read_tables
from simcore.scenario.loading import read_scenario
from simcore.scenario.model import Scenario

EXIT_REFUSED, EXIT_INTERRUPTED = 2, 130

app = typer.Typer(
    help="Simulate polar-coded links from scenario files.",
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
)

_FILE_HELP = "A TOML or JSON scenario, or - for standard input."
File = Annotated[str, typer.Argument(help=_FILE_HELP)]
AsJson = Annotated[bool, typer.Option("--json", help="Print JSON in place of the table.")]
Jobs = Annotated[
    int | None,
    typer.Option(min=1, max=1024, show_default="all", help="Cores to use. Counts do not change."),
]


@app.command()
def run(
    file: Annotated[str | None, typer.Argument(help=_FILE_HELP, show_default=False)] = None,
    as_json: AsJson = False,
    jobs: Jobs = None,
    csv: Annotated[Path | None, typer.Option(help="Also write the points here.")] = None,
    plot: Annotated[Path | None, typer.Option(help="Draw them: .pdf, .svg, .png or .tex.")] = None,
    resume: Annotated[
        Path | None, typer.Option(help="Go on from earlier JSON. FILE defaults to its scenario.")
    ] = None,
    checkpoint: Annotated[
        Path | None, typer.Option(help="Save here every few seconds, and go on from here.")
    ] = None,
) -> None:
    """Simulate a scenario. Ctrl-C or SIGTERM prints the points so far."""
    _check_outputs(csv, plot, checkpoint)
    with _refusing():
        saved = Checkpoint(checkpoint) if checkpoint else None
        scenario, local = _prepared(file, resume, saved)
    with noting_signals() as signals:
        with _refusing("write"):
            if saved:
                saved.save(local)
        with _remarking(scenario), _working("Simulating") as show:
            work = partial(local.finish, jobs or usual_jobs(scenario), show)
            save = partial(saved.try_to_save, local) if saved else lambda: True
            try:
                finished = until_signal(work, signals, save)
            finally:
                local.abandon()
                is_saved = save()
        _put_out(scenario, local.result(), as_json, csv, plot)
        if not finished:
            os._exit(EXIT_INTERRUPTED)  # A plain exit would wait for a thread that is compiling.
    if not is_saved:
        raise typer.Exit(EXIT_REFUSED)


def _prepared(
    file: str | None, resume: Path | None, saved: Checkpoint | None
) -> tuple[Scenario, LocalRun]:
    earlier = read_tables(decode_text(resume.read_bytes())) if resume else None
    if file is not None:
        scenario = _read(file)
    elif resume:
        scenario = scenario_of(earlier)
    elif saved and saved.earlier is not None:
        scenario = saved.scenario()
    else:
        _refuse("Name a scenario file, or an earlier result with --resume or --checkpoint.")
    if problem := scenario.why_no_frames():
        _refuse(str(problem))
    progress = progress_in(earlier, scenario) if resume else {}
    return scenario, saved.resumed(scenario, progress) if saved else LocalRun(scenario, progress)


def _put_out(
    scenario: Scenario, result: dict[str, Any], as_json: bool, csv: Path | None, plot: Path | None
) -> None:
    try:
        if as_json:
            _print_json(result)
        else:
            print_points(scenario, result["points"], result)
        sys.stdout.flush()
    finally:  # The signal that stops a run may also end the program that reads its output.
        with _refusing("write"):
            if csv:
                csv.write_bytes(data_file([sheet_of(scenario, result["points"])], "csv"))
            if plot:
                plot.write_bytes(plot_file(figure_of(scenario, result["points"]), _kind(plot)))


@app.command()
def design(file: File, as_json: AsJson = False) -> None:
    """Design the code at each point of a scenario, without simulating."""
    scenario = _read(file)
    with _remarking(scenario), _working("Designing") as show:
        result = simcore.design(scenario, on_progress=show)
    if as_json:
        _print_json(result)
    else:
        print_designs(scenario, result["designs"])


@app.command()
def frames(
    file: File,
    output: Annotated[Path, typer.Option("--output", "-o", help="A .npz, .mat or .hex file.")],
    x: Annotated[
        float | None, typer.Option(help="The SNR, which a sweep of one point gives.")
    ] = None,
    count: Annotated[int, typer.Option(min=1, help="How many frames to draw.")] = 100,
    only_failed: Annotated[
        bool, typer.Option("--only-failed", help="Keep only those of them that fail.")
    ] = False,
) -> None:
    """Write the first frames that a run draws at one point, as test vectors."""
    scenario = _read(file)
    if _kind(output) not in VECTOR_KINDS:
        _refuse(f"--output: {output} does not end in one of: {', '.join(VECTOR_KINDS)}.")
    _check_outputs(output, None, None)
    if x is None and len(scenario.sweep.points) != 1:
        _refuse("--x: Give the SNR at which to draw the frames.")
    with _remarking(scenario), _working("Drawing frames"):
        try:
            drawn = simcore.frames(
                scenario, scenario.sweep.points[0] if x is None else x, count, only_failed
            )
        except ValueError as error:
            _refuse(str(error))
    with _refusing("write"):
        output.write_bytes(vector_file(drawn, _kind(output)))
    print(f"{output} has {formatting.counted(len(drawn), 'frame')}.")


@app.command()
def atlas(
    ids: Annotated[
        list[str] | None, typer.Argument(help="Presets or claims to run, or `all`.")
    ] = None,
    as_json: AsJson = False,
    jobs: Jobs = None,
    full: Annotated[
        bool, typer.Option("--full", help="The budget of the shipped results.")
    ] = False,
) -> None:
    """List the papers' claims with their verdicts, from the shipped results or from a fresh run."""
    presets = _presets_named(ids) if ids else all_presets().values()
    results = {preset: [] if ids else outcomes.shipped(preset) for preset in presets}
    for preset, finished in results.items() if ids else ():
        for curve in preset.full_curves if full else preset.curves:
            with _working(f"{preset.id}: {curve.name}") as show:
                finished.append(
                    outcomes.run_curve(curve, preset.design_only, jobs or usable_cores(), show)
                )
    if as_json:
        _print_json(listing.as_json(results, with_curves=bool(ids)))
    else:
        print_atlas(results, with_curves=bool(ids))


def _presets_named(ids: list[str]) -> list[Preset]:
    known, names = all_presets(), [name.partition("/")[0] for name in ids]
    if "all" in names:
        return [preset for preset in known.values() if not preset.ask]
    if unknown := [name for name in names if name not in known]:
        _refuse(f"There is no preset {echo(unknown[0])}. Use all, or one of: {', '.join(known)}.")
    return [known[name] for name in names]


@contextmanager
def _working(doing: str) -> Iterator[Callable[[float], None]]:
    """Shows progress on standard error, and a refusal that only the work can find."""
    columns = TextColumn("{task.description}", markup=False), BarColumn(), TaskProgressColumn()
    try:
        with Progress(*columns, TimeElapsedColumn(), console=Console(stderr=True)) as bar:
            task = bar.add_task("Preparing (a first run compiles)", total=1)
            yield lambda done: bar.update(task, completed=done, description=doing)
            if not bar.tasks[0].completed:  # The work reported no progress, or had none to make.
                bar.remove_task(task)
    except simcore.ScenarioError as error:
        _refuse(str(error))


@contextmanager
def _remarking(scenario: Scenario) -> Iterator[None]:
    """Says on standard error how the code was read, in place of Python's warnings."""
    if polynomial := crc_as_read(scenario):
        print(f"The CRC polynomial is {polynomial}.", file=sys.stderr)
    for problem in [*convention_warnings(scenario), *budget_warnings(scenario)]:
        print(f"Warning: {problem}", file=sys.stderr)
    with warnings.catch_warnings(action="ignore", category=simcore.ScenarioWarning):
        yield


def _read(file: str) -> Scenario:
    with _refusing():
        if file == "-":
            return read_scenario(sys.stdin.buffer.read(LARGEST_FILE + 1))
        return simcore.load(file)


def _check_outputs(csv: Path | None, plot: Path | None, checkpoint: Path | None) -> None:
    """Now, and not after a night's simulation."""
    if plot and _kind(plot) not in PLOT_KINDS:
        _refuse(f"--plot: {plot} does not end in one of: {', '.join(PLOT_KINDS)}.")
    for path in filter(None, (csv, plot)):
        if path.is_dir() or not os.access(path if path.exists() else path.parent, os.W_OK):
            _refuse(f"Cannot write {path}. Check its folder.")
        if checkpoint and os.path.realpath(checkpoint) == os.path.realpath(path):
            _refuse(f"--checkpoint: {checkpoint} would be overwritten. Give each its own file.")


def _kind(path: Path) -> str:
    return path.suffix.lower().removeprefix(".")


@contextmanager
def _refusing(verb: str = "read") -> Iterator[None]:
    try:
        yield
    except OSError as error:
        _refuse(f"Cannot {verb} {error.filename or 'the file'}: {error.strerror}.")
    except simcore.ScenarioError as error:
        _refuse(str(error))


def _refuse(message: str) -> NoReturn:
    print(message, file=sys.stderr)
    raise typer.Exit(EXIT_REFUSED)


def _print_json(result: dict[str, Any]) -> None:
    print(json.dumps(result, allow_nan=False))
