"""The benchmark command. Each part prints Markdown tables for docs/performance.md."""

import sys
from functools import partial
from importlib.util import find_spec
from pathlib import Path
from typing import Annotated

import typer

from benchmarks import (
    blocks,
    bounds,
    cancels,
    codes,
    earlier,
    finding,
    first_point,
    kernels,
    pages,
    peers,
    queues,
    rare,
    scaling,
    searches,
    writes,
)
from benchmarks.aff3ct import aff3ct_side
from benchmarks.cases import BESIDE_PEERS, matching
from benchmarks.polar_codes import polar_codes_side

app = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False)

Only = Annotated[str, typer.Argument(help="Part of a case's name, or a system.")]
Seconds = Annotated[float, typer.Option(min=0.001, help="Of each side, in each round.")]
Rounds = Annotated[int, typer.Option(min=1)]


@app.command("kernels")
def beside_numpy(only: Only = "", seconds: Seconds = 1.0, rounds: Rounds = 3) -> None:
    """Every system beside batched NumPy, and peak memory."""
    kernels.main(only, seconds, rounds)


@app.command("peers")
def beside_peers(
    only: Only = "",
    aff3ct: Annotated[Path | None, typer.Option(exists=True, help="Its binary.")] = None,
    polar_codes: Annotated[Path | None, typer.Option(exists=True, help="Its pcsim.")] = None,
    sionna: Annotated[Path | None, typer.Option(exists=True, help="A Python that has it.")] = None,
    seconds: Seconds = 1.0,
    rounds: Rounds = 3,
) -> None:
    """Polarweb beside each peer that is named, and Sionna if it is installed here."""
    found: dict[str, peers.Peer] = {}
    if aff3ct:
        found["AFF3CT"] = partial(aff3ct_side, aff3ct, False)
        found["AFF3CT, all-zero"] = partial(aff3ct_side, aff3ct, True)
    if polar_codes:
        found["polar-codes"] = partial(polar_codes_side, polar_codes)
    if sionna or find_spec("sionna"):
        found["Sionna"] = peers.sionna(sionna or Path(sys.executable))
    if not found:
        raise typer.BadParameter("Name at least one peer.")
    peers.compare(matching(BESIDE_PEERS, only), found, seconds, rounds)


@app.command("earlier", help=earlier.__doc__)
def beside_earlier(
    checkout: Annotated[Path, typer.Argument(exists=True, file_okay=False)],
    only: Only = "",
    seconds: Seconds = 0.2,
    rounds: Rounds = 7,
) -> None:
    earlier.main(checkout, only, seconds, rounds)


@app.command("searches", help=searches.__doc__)
def beside_plain_decoders(only: Only = "", seconds: Seconds = 0.1, rounds: Rounds = 9) -> None:
    searches.main(only, seconds, rounds)


app.command("blocks", help=blocks.__doc__)(blocks.main)
app.command("codes", help=codes.__doc__)(codes.main)
app.command("bounds", help=bounds.__doc__)(bounds.main)
app.command("finding", help=finding.__doc__)(finding.main)
app.command("first-point", help=first_point.__doc__)(first_point.main)
app.command("scaling", help=scaling.__doc__)(scaling.main)
app.command("rare", help=rare.__doc__)(rare.main)
app.command("queues", help=queues.__doc__)(queues.main)
app.command("cancels", help=cancels.__doc__)(cancels.main)
app.command("pages", help=pages.__doc__)(pages.main)
app.command("writes", help=writes.__doc__)(writes.main)

if __name__ == "__main__":
    app()
