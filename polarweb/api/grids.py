from typing import Any

from ninja import Router, Schema, Status
from pydantic import Field

from polarweb.accounts.requests import SignedInRequest
from polarweb.api.checking import team_for
from polarweb.api.runs import CONTROLS, Control, top_up_all
from polarweb.api.schemas import Changed, GridTopUp, Request
from polarweb.runs.access import Right, find
from polarweb.runs.crossing import Crossing, cross
from polarweb.runs.grids import fill_grid, members, recipe_of
from polarweb.runs.models import Grid
from polarweb.runs.outlook import most_seconds
from polarweb.runs.scenario_form import checked_name
from polarweb.teams.trash import delete_work, restore_work
from simcore.loading import system_named
from simcore.scenario.fields import flatten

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


class GridPreview(Schema):
    names: list[str]
    left_out: list[tuple[str, str]] = Field(description="Combinations, each with the reason.")
    most_seconds: float = Field(description="Rough CPU time, if every point uses its budget.")


class GridResult(Schema):
    id: int
    name: str
    runs: list[int]
    left_out: list[tuple[str, str]]


@router.post("/grids/preview", response=GridPreview, summary="Count and cost a grid")
def preview_grid(request: SignedInRequest, body: GridRequest) -> dict[str, Any]:
    crossing = _crossed(body)
    names = [cell.scenario.name for cell in crossing.cells]
    seconds = sum(most_seconds(cell.scenario) for cell in crossing.cells)
    return {"names": names, "left_out": crossing.left_out, "most_seconds": seconds}


@router.post("/grids", response={201: GridResult}, summary="Start a grid")
def create_grid(
    request: SignedInRequest, body: GridRequest, team: int | None = None
) -> Status[dict[str, Any]]:
    return Status(
        201, _filled(request, Grid(team=team_for(request.user, team), owner=request.user), body)
    )


@router.get("/grids/{int:id}", response=GridResult, summary="Read a grid")
def read_grid(request: SignedInRequest, id: int) -> dict[str, Any]:
    grid = find(Grid, request.user, id)
    return {
        "id": id,
        "name": grid.name,
        "runs": [run.pk for run in members(grid)],
        "left_out": grid.left_out,
    }


@router.put("/grids/{int:id}", response=GridResult, summary="Start the combinations it lacks")
def extend_grid(request: SignedInRequest, id: int, body: GridRequest) -> dict[str, Any]:
    return _filled(request, find(Grid, request.user, id, Right.CHANGE), body)


@router.delete("/grids/{int:id}", response={204: None}, summary="Delete a grid, restorably")
def delete_grid(request: SignedInRequest, id: int) -> Status[None]:
    delete_work(find(Grid, request.user, id, Right.DELETE), by=request.user)
    return Status(204, None)


@router.post("/grids/{int:id}/restore", response=GridResult, summary="Undo a grid's deletion")
def restore_grid(request: SignedInRequest, id: int) -> dict[str, Any]:
    restore_work(find(Grid, request.user, id, Right.RESTORE), by=request.user)
    return read_grid(request, id)


@router.post("/grids/{int:id}/top-up", response=Changed, summary="Top up all its runs")
def top_up_grid(request: SignedInRequest, id: int, body: GridTopUp) -> dict[str, int]:
    runs = members(find(Grid, request.user, id, Right.CHANGE))
    return {"changed": top_up_all(runs, body, None, request.user)}


@router.post("/grids/{int:id}/{control}", response=Changed, summary="Pause, resume or cancel")
def control_grid(request: SignedInRequest, id: int, control: Control) -> dict[str, int]:
    runs = members(find(Grid, request.user, id, Right.CHANGE))
    return {"changed": sum(CONTROLS[control](run, by=request.user) for run in runs)}


def _crossed(body: GridRequest) -> Crossing:
    return cross(system_named(body.scenario.get("system")), flatten(body.scenario), body.vary)


def _filled(request: SignedInRequest, grid: Grid, body: GridRequest) -> dict[str, Any]:
    crossing = _crossed(body)
    grid.name, grid.recipe = checked_name(body.name) or grid.name, recipe_of({}, body.vary)
    fill_grid(grid, crossing, by=request.user)
    return read_grid(request, grid.pk)
