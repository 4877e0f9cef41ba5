from typing import Any, Literal

from django.db.models import QuerySet
from django.http import HttpResponse, QueryDict
from ninja import Query, Router, Schema, Status
from ninja.pagination import paginate
from pydantic import Field

import simcore
from polarweb.accounts.requests import SignedInRequest
from polarweb.api.checking import checked, team_for
from polarweb.api.schemas import (
    Created,
    ExportKind,
    GridTopUp,
    Id,
    Labels,
    Refusal,
    RunResult,
    RunSummary,
    TopUp,
)
from polarweb.common.refused import Refused
from polarweb.compare.exports import exported
from polarweb.compare.source import ComparisonSource
from polarweb.runs import controls
from polarweb.runs.access import Right, find, find_simulated
from polarweb.runs.codes import design_at
from polarweb.runs.controls import ORDERS, RunSelection
from polarweb.runs.curves import RunCurve, curve_of
from polarweb.runs.forms.runs import LabelForm, RunFilter
from polarweb.runs.lifecycle import start_run
from polarweb.runs.listing import for_listing
from polarweb.runs.models import Description, Run, State
from polarweb.runs.stored_points import shown_values
from polarweb.runs.top_up import top_up_runs, why_not_topped_up
from polarweb.runs.waiting import WaitReasons
from polarweb.teams.trash import delete_work, restore_work
from simcore.engine.top_up import Asked, Limits
from simcore.scenario.files import LARGEST_FILE
from simcore.scenario.loading import read_scenario

router = Router()
Control = Literal["pause", "resume", "cancel"]


class RunDetail(RunResult):
    progress: float = Field(description="The share of its work that is done, from 0 to 1.")
    automatic: list[str] = Field(
        description="The fields of `scenario` that were left empty. Leave them out of a changed "
        "scenario, so that they follow the other fields."
    )


class Notes(Schema):
    notes: list[str] = Field(
        description="Each note names a part of the request that will not happen, and says why."
    )


class ToppedUpRun(RunDetail, Notes):
    pass


class Search(Schema):
    q: str = Field(
        "",
        description="Search by words, by fields such as `code.n=1024`, or by tags such as "
        "`tag=spring`. A run must match all of them.",
    )
    system: str = ""
    owner: str = ""
    status: str = ""
    team: Id | None = None
    grid: Id | None = None
    since: str = Field(
        "",
        description="List only runs that were started on or after this date, such as 2026-03-01.",
    )
    until: str = ""


@router.get("/runs", response=list[RunSummary], summary="Find runs, newest first")
@paginate
def list_runs(request: SignedInRequest, search: Query[Search]) -> QuerySet[Run]:
    checked(filters := RunFilter(request.user, search.dict()))
    return for_listing(filters.runs())


@router.post("/runs", response={201: Created, 422: Refusal}, summary="Start a run")
def create_run(
    request: SignedInRequest, team: Id | None = None, design_only: bool = False
) -> Status[Run]:
    scenario = read_scenario(request.read(LARGEST_FILE + 1))
    if problem := scenario.why_no_design() if design_only else scenario.why_no_frames():
        raise simcore.ScenarioError([problem])
    named = team_for(request.user, team)
    return Status(201, start_run(scenario, by=request.user, team=named, design_only=design_only))


@router.get("/runs/{int:id}", response=RunDetail, summary="Read a run and its points so far")
def read_run(request: SignedInRequest, id: int) -> dict[str, Any]:
    run = find(Run, request.user, id)
    notes = {"failure": run.failure or None, "waiting": WaitReasons().reason(run) or None}
    summary = RunSummary.from_orm(run).dict() | {"automatic": run.automatic}
    curve = curve_of(run)
    share = curve.share_done if isinstance(curve, RunCurve) and run.state != State.DONE else 1
    return summary | curve.result() | notes | {"progress": share}


@router.patch("/runs/{int:id}", response=RunDetail, summary="Rename or tag a run")
def label_run(request: SignedInRequest, id: int, body: Labels) -> dict[str, Any]:
    run = find(Run, request.user, id, Right.CHANGE)
    words = {"name": run.name, "tags": run.tags} | body.model_dump(exclude_none=True)
    form = LabelForm({"name": words["name"], "tags": " ".join(words["tags"])})
    controls.relabel_run(run, **checked(form), by=request.user)
    return read_run(request, id)


@router.delete("/runs/{int:id}", response={204: None}, summary="Delete a run, restorably")
def delete_run(request: SignedInRequest, id: int) -> Status[None]:
    delete_work(find(Run, request.user, id, Right.DELETE), by=request.user)
    return Status(204, None)


@router.post("/runs/{int:id}/restore", response=RunDetail, summary="Undo a run's deletion")
def restore_run(request: SignedInRequest, id: int) -> dict[str, Any]:
    restore_work(find(Run, request.user, id, Right.RESTORE), by=request.user)
    return read_run(request, id)


@router.post("/runs/{int:id}/top-up", response=ToppedUpRun, summary="Ask for more errors or points")
def top_up(request: SignedInRequest, id: int, body: TopUp) -> dict[str, Any]:
    """One that would draw no frames changes nothing, and answers 409 with the reason."""
    run = find_simulated(request.user, id, Right.CHANGE)
    done = top_up_runs([run], asked_in(body, body.points), by=request.user)
    return read_run(request, id) | {"notes": done.notes}


@router.post("/runs/{int:id}/again", response={201: Created}, summary="Run it again")
def run_again(request: SignedInRequest, id: int) -> Status[Run]:
    """The new run takes the place of one that is unfinished and of another results version."""
    run = find_simulated(request.user, id, Right.CHANGE)
    fresh = controls.restart_run(run, by=request.user) or controls.run_again(run, by=request.user)
    return Status(201, fresh)


@router.get("/runs/{int:id}/designs", summary="Read the codes designed so far")
def read_designs(request: SignedInRequest, id: int) -> dict[str, Any]:
    """As `simcore design --json` prints them."""
    run = find_simulated(request.user, id)
    ready = set(Description.objects.filter(point__run=run).values_list("point__x", flat=True))
    places = (place for place, x in enumerate(shown_values(run)) if x in ready)
    return {"scenario": run.scenario.to_dict(), "designs": [design_at(run, p) for p in places]}


@router.get("/runs/{int:id}/export.{kind}", summary="Export a run's figure or points")
def export_run(
    request: SignedInRequest,
    id: int,
    kind: ExportKind,
    rate: Literal["fer", "ber", "undetected_rate"] = "fer",
) -> HttpResponse:
    source = ComparisonSource(request.user, None, QueryDict(f"runs={id}&rate={rate}&target=none"))
    with source.turn(kind):
        return exported(source.required_comparison(), "", kind)


@router.post("/runs/{int:id}/{control}", response=RunDetail, summary="Pause, resume or cancel")
def control_run(request: SignedInRequest, id: int, control: Control) -> dict[str, Any]:
    """Resuming also retries a failed run. A control that does not apply changes nothing."""
    run = find_simulated(request.user, id, Right.CHANGE)
    if control == "resume" and run.uploaded and (reason := why_not_topped_up(run)):
        raise Refused(reason)
    ORDERS[control](RunSelection([run.pk]), by=request.user)
    return read_run(request, id)


def asked_in(body: GridTopUp, chosen: list[float] | None = None) -> Asked:
    return Asked(Limits(*(getattr(body, name) for name in Limits._fields)), chosen, body.add)
