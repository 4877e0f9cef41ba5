from typing import Any

from ninja import Router, Schema, Status
from pydantic import Field

from polarweb.accounts.requests import SignedInRequest
from polarweb.api.checking import team_for
from polarweb.api.runs import Control, Notes, asked_in
from polarweb.api.schemas import Changed, FieldProblem, GridTopUp, Id, Request
from polarweb.editor import grids
from polarweb.editor.combinations import Combinations, cross
from polarweb.editor.extension import extension_of
from polarweb.editor.forms.scenario import checked_name
from polarweb.editor.grids import fill_grid, members, typed_name
from polarweb.runs.access import Right, find
from polarweb.runs.controls import ORDERS, whole_grid
from polarweb.runs.models import Grid
from polarweb.runs.scenario_summary import shared_by, warnings_of
from polarweb.teams.trash import delete_work, restore_work
from simcore.scenario.fields import flatten, nest
from simcore.scenario.loading import system_named

router = Router()


class GridRequest(Request):
    name: str = ""
    scenario: dict[str, Any] = Field(description="The fields that all its runs share.")
    vary: list[dict[str, list[Any]]] = Field(
        description="The entries are crossed. The fields of one entry move in step.",
        examples=[
            [{"code.n": [256, 512], "code.k": [128, 256]}, {"code.construction": ["ga", "rca"]}]
        ],
    )


class ExtensionRequest(GridRequest):
    only_new: bool = Field(
        False,
        description="If this is false, the grid's existing runs also get any new points and "
        "higher limits.",
    )


class GridPreview(Schema):
    names: list[str] = Field(description="The names of the runs that would start.")
    topped_up: list[int] = Field(description="The runs that would be topped up.")
    left_out: list[tuple[str, str]] = Field(
        description="The combinations that are left out, each with the reason."
    )
    most_seconds: float = Field(
        description="A rough estimate of the CPU time in seconds, if every point uses its "
        "whole budget."
    )
    warnings: list[FieldProblem] = Field(
        description="The warnings about the scenarios that would start."
    )


class GridResult(Schema):
    id: int
    name: str
    team: int
    runs: list[int]
    left_out: list[tuple[str, str]]
    scenario: dict[str, Any] = Field(description="The shared fields, without automatic ones.")
    vary: list[dict[str, list[Any]]] = Field(description="Add to this to extend the grid.")
    warnings: list[FieldProblem] = Field(
        description="The warnings about the scenarios of the grid's runs."
    )


class ToppedUpGrid(Changed, Notes):
    pass


@router.post("/grids/preview", response=GridPreview, summary="Count and cost a grid")
def preview_grid(request: SignedInRequest, body: GridRequest) -> dict[str, Any]:
    return _previewed(Grid(), body)


@router.post("/grids", response={201: GridResult}, summary="Start a grid")
def create_grid(
    request: SignedInRequest, body: GridRequest, team: Id | None = None
) -> Status[dict[str, Any]]:
    return Status(
        201, _filled(request, Grid(team=team_for(request.user, team), owner=request.user), body)
    )


@router.get("/grids/{int:id}", response=GridResult, summary="Read a grid")
def read_grid(request: SignedInRequest, id: int) -> dict[str, Any]:
    grid = find(Grid, request.user, id)
    runs = members(grid)
    return {
        "id": id,
        "name": grid.name,
        "team": grid.team_id,
        "runs": [run.pk for run in runs],
        "left_out": grid.left_out,
        "scenario": nest(grid.recipe["shared"]),
        "vary": grid.dimensions,
        "warnings": warnings_of(run.scenario for run in runs),
    }


@router.post("/grids/{int:id}/preview", response=GridPreview, summary="Preview an extension")
def preview_extension(request: SignedInRequest, id: int, body: ExtensionRequest) -> dict[str, Any]:
    return _previewed(find(Grid, request.user, id), body, only_new=body.only_new)


@router.put("/grids/{int:id}", response=GridResult, summary="Start the combinations it lacks")
def extend_grid(request: SignedInRequest, id: int, body: ExtensionRequest) -> dict[str, Any]:
    """A deleted run is not started again, and this answer lists it under `left_out`."""
    grid = find(Grid, request.user, id, Right.CHANGE)
    return _filled(request, grid, body, only_new=body.only_new)


@router.delete("/grids/{int:id}", response={204: None}, summary="Delete a grid, restorably")
def delete_grid(request: SignedInRequest, id: int) -> Status[None]:
    delete_work(find(Grid, request.user, id, Right.DELETE), by=request.user)
    return Status(204, None)


@router.post("/grids/{int:id}/restore", response=GridResult, summary="Undo a grid's deletion")
def restore_grid(request: SignedInRequest, id: int) -> dict[str, Any]:
    restore_work(find(Grid, request.user, id, Right.RESTORE), by=request.user)
    return read_grid(request, id)


@router.post("/grids/{int:id}/top-up", response=ToppedUpGrid, summary="Top up all its runs")
def top_up_grid(request: SignedInRequest, id: int, body: GridTopUp) -> dict[str, Any]:
    grid = find(Grid, request.user, id, Right.CHANGE)
    return grids.top_up_grid(grid, asked_in(body), by=request.user)._asdict()


@router.post("/grids/{int:id}/{control}", response=Changed, summary="Pause, resume or cancel")
def control_grid(request: SignedInRequest, id: int, control: Control) -> dict[str, int]:
    grid = find(Grid, request.user, id, Right.CHANGE)
    return {"changed": ORDERS[control](whole_grid(grid), by=request.user)}


def _crossed(body: GridRequest) -> Combinations:
    combinations = cross(
        system_named(body.scenario.get("system")), flatten(body.scenario), body.vary
    )
    if combinations.cells:  # The body may hold anything in a field that applies to none of them.
        combinations.shared = shared_by(combinations.scenarios)
    return combinations


def _previewed(grid: Grid, body: GridRequest, *, only_new: bool = False) -> dict[str, Any]:
    plan = extension_of(grid, _crossed(body), only_new=only_new)
    return {
        "names": [cell.scenario.name for cell in plan.new],
        "topped_up": [run.pk for run, _ in plan.topped_up],
        "left_out": plan.left_out,
        "most_seconds": plan.most_seconds,
        "warnings": warnings_of(cell.scenario for cell in plan.new),
    }


def _filled(
    request: SignedInRequest, grid: Grid, body: GridRequest, *, only_new: bool = False
) -> dict[str, Any]:
    combinations, name = _crossed(body), checked_name(body.name) or typed_name(grid)
    done = fill_grid(grid, combinations, name, by=request.user, only_new=only_new)
    return read_grid(request, grid.pk) | {"left_out": done.left_out}
