"""Starting and extending grids."""

from collections.abc import Sequence
from typing import Any

from django.db import transaction

from polarweb.accounts.models import User
from polarweb.runs.crossing import Crossing, Dimension
from polarweb.runs.lifecycle import admit, start_run
from polarweb.runs.models import AuditEvent, Grid, Run
from simcore.engine.resume import link_fields
from simcore.scenario.errors import refusal


def recipe_of(shared: dict[str, Any], dimensions: Sequence[Dimension]) -> dict[str, Any]:
    """As lists of pairs, since PostgreSQL does not keep the order of an object's keys."""
    return {"shared": shared, "vary": [list(dimension.items()) for dimension in dimensions]}


def members(grid: Grid) -> list[Run]:
    return list(grid.runs.kept().order_by("pk"))


@transaction.atomic
def fill_grid(grid: Grid, crossing: Crossing, *, by: User) -> list[Run]:
    """Save the grid, and start the combinations that it lacks. They join its queue and priority."""
    if not crossing.cells:
        raise refusal("vary", f"No combination is valid. {': '.join(crossing.left_out[0])}")
    old = members(grid) if grid.pk else []
    known = [(link_fields(run.scenario), run) for run in old]
    grid.name = grid.name or _default_name(grid, crossing)
    grid.left_out = crossing.left_out
    grid.save()
    missing = []
    for cell in crossing.cells:
        link = link_fields(cell.scenario)
        if twin := next((run for fields, run in known if fields == link), None):
            Run.objects.filter(pk=twin.pk).update(cell=cell.place)
        else:
            missing.append(cell)
    queue = admit(by, len(missing))
    shared: dict[str, Any] = {
        "grid": grid,
        "team": grid.team,
        "queue": old[0].queue if old else queue,
    }
    shared["priority"] = old[0].priority if old else 0
    started = [start_run(cell.scenario, by=by, cell=cell.place, **shared) for cell in missing]
    if old:
        AuditEvent.record(by, f"extended by {len(started)} runs", grid)
    return started


def _default_name(grid: Grid, crossing: Crossing) -> str:
    varied = (
        " and ".join(path.rpartition(".")[2] for path, _ in own) for own in grid.recipe["vary"]
    )
    return f"{crossing.cells[0].scenario.system}: {' × '.join(varied)}".replace("_", " ")[:200]
