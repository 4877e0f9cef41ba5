"""Starting, extending and topping up grids."""

from typing import Any

from django.db import transaction
from django.db.models import QuerySet

from polarweb.accounts.models import User
from polarweb.editor.combinations import Cell, Combinations, cross
from polarweb.editor.extension import Extension, extension_of, runs_to_match
from polarweb.runs.drafts import drafted
from polarweb.runs.lifecycle import admit, queue_for, unsaved_run
from polarweb.runs.models import AuditEvent, Grid, Run
from polarweb.runs.states import Step, just_deleted, lock_grid, lock_runs, take_step
from polarweb.runs.top_up import ToppedUp, owners_reopening, top_up_runs, write_top_ups
from polarweb.runs.turns import in_turns
from simcore.engine.plan import Progress
from simcore.engine.top_up import Asked, raised
from simcore.scenario.loading import system_named

_PLACE = "cell", "combination", "name", "definition", "words"


def members(grid: Grid) -> list[Run]:
    return list(grid.runs.kept().order_by("pk"))


def typed_name(grid: Grid) -> str:
    """Empty if it is named after the fields that it varies."""
    return "" if not grid.pk or grid.name == _default_name(grid) else grid.name


def fill_grid(
    grid: Grid, combinations: Combinations, name: str, *, by: User, only_new: bool = False
) -> Extension:
    """Save the grid, and start all the combinations that it lacks, or none."""
    combinations.require_any()
    started = False
    while not started:
        plan = extension_of(grid, combinations, only_new=only_new)
        grid.recipe, grid.left_out = _recipe(combinations), combinations.left_out
        grid.name = name or _default_name(grid)
        admit([by.pk] * len(plan.new) + owners_reopening(plan.top_ups))
        with drafted(_new_runs(grid, plan, by)) as drafts:
            started = _start(grid, plan, drafts, by)
    _place_old_runs(grid, plan)
    write_top_ups(plan.top_ups, by=by, as_grid=True)
    return plan


def top_up_grid(grid: Grid, asked: Asked, *, by: User) -> ToppedUp:
    """Runs that are added later get these points and limits too."""
    shared = grid.recipe["shared"]
    combinations = cross(system_named(shared["system"]), shared, grid.dimensions)
    first = combinations.cells[0].scenario
    unstarted = {x: Progress() for x in first.sweep.points}
    before, after = first.by_path(), raised(first, unstarted, asked).scenario.by_path()
    # Where runs find their own points, the added ones are in `stop.at`.
    paths = after.keys() - {*combinations.paths} - (set() if first.finds_points else {"stop.at"})
    done = top_up_runs(members(grid), asked, by=by, as_grid=True)
    with transaction.atomic():
        if locked := lock_grid(grid.pk):
            locked.recipe["shared"] |= {p: after[p] for p in paths if after[p] != before.get(p)}
            locked.save(update_fields=["recipe"])
    return done


def _new_runs(grid: Grid, plan: Extension, by: User) -> list[Run]:
    """They join the grid's queue and priority."""
    oldest = grid.runs.kept().order_by("pk").first() if grid.pk else None
    queue, priority = (oldest.queue, oldest.priority) if oldest else (queue_for(by), 0)
    runs = []
    for cell in plan.new:
        run = unsaved_run(cell.scenario, owner=by, team=grid.team, queue=queue, priority=priority)
        run.cell, run.combination, run.grid = cell.place, plan.combination(cell), grid
        run.note_words()
        run.grid = None  # A draft is in no grid.
        runs.append(run)
    return runs


@transaction.atomic
def _start(grid: Grid, plan: Extension, drafts: QuerySet[Run], by: User) -> bool:
    """False if the grid's runs are no longer those that the plan was made for."""
    if not grid.pk:
        grid.save()
    else:
        if not (locked := lock_grid(grid.pk)) or locked.deleted:
            raise just_deleted(grid)
        if set(runs_to_match(grid).values_list("pk", flat=True)) != plan.known_runs:
            return False
        grid.team_id = locked.team_id
        grid.save(update_fields=["name", "recipe", "left_out"])
        AuditEvent.record(by, f"extended by {len(plan.new)} runs", grid)
    runs = lock_runs(drafts.only("state", "copy_of", "deleted"))
    admit([by.pk] * len(runs))
    take_step(Step.START, runs, grid=grid, team=grid.team_id)
    return True


def _place_old_runs(grid: Grid, plan: Extension) -> None:
    moved = {
        run.pk: (cell, plan.combination(cell))
        for cell, run in plan.had
        if _place(run, grid, cell, plan.combination(cell))
    }
    for turn in in_turns(moved, lambda _: 0):
        with transaction.atomic():
            locked = lock_runs(grid.runs.filter(pk__in=turn))
            for run in locked:
                _place(run, grid, *moved[run.pk])
            Run.objects.bulk_update(locked, _PLACE)


def _place(run: Run, grid: Grid, cell: Cell, combination: dict[str, Any]) -> bool:
    """Whether that changed it. A run that nobody has renamed is named by what varies now."""
    before = [getattr(run, name) for name in _PLACE]
    run.grid, run.cell, run.combination = grid, cell.place, combination
    if "name" in run.automatic:
        run.name = cell.scenario.name
        run.definition = run.definition | {"name": run.name}
    run.note_words()
    return before != [getattr(run, name) for name in _PLACE]


def _recipe(combinations: Combinations) -> dict[str, Any]:
    """As lists of pairs, since PostgreSQL does not keep the order of an object's keys."""
    vary = [list(dimension.items()) for dimension in combinations.dimensions]
    return {"shared": combinations.shared, "vary": vary}


def _default_name(grid: Grid) -> str:
    varied = (
        " and ".join(path.removesuffix(".kind").rpartition(".")[2] for path in dimension)
        for dimension in grid.dimensions
    )
    return f"{grid.recipe['shared'].get('system')}: {' × '.join(varied)}".replace("_", " ")[:200]
