from contextlib import nullcontext
from datetime import datetime
from typing import Any

from django.db.models import QuerySet
from django.http import Http404, HttpResponse, QueryDict
from django.urls import reverse
from ninja import Router, Schema, Status
from ninja.pagination import paginate
from pydantic import Field

from polarweb.accounts.models import Team
from polarweb.accounts.requests import SignedInRequest, public_address
from polarweb.api.checking import checked, team_for
from polarweb.api.schemas import ExportKind, Id, Request
from polarweb.compare import saving
from polarweb.compare.addresses import spelled_out
from polarweb.compare.answers import RequiredSnr, gaps
from polarweb.compare.comparison import Comparison
from polarweb.compare.exports import exported
from polarweb.compare.forms import TitleForm
from polarweb.compare.models import SavedComparison
from polarweb.compare.source import ComparisonSource
from polarweb.compare.trade_facts import fact_value
from polarweb.runs.access import Right, find
from polarweb.teams.trash import delete_work, restore_work
from simcore.figures.differences import differences, unequal_terms
from simcore.figures.figure import simulated
from simcore.figures.snr_tables import SnrTable
from simcore.results.comparing import estimate_keys
from simcore.scenario.errors import refusal

router = Router()
_VIEW = "Any query parameter of the comparison's page, such as `target`, `axis` or `hide`."


class Draft(Request):
    name: str | None = None
    note: str | None = None
    runs: list[Id] | None = None
    view: dict[str, str | int | float] | None = Field(
        None, description=_VIEW, examples=[{"target": 1e-3}]
    )


class Listed(Schema):
    id: int
    name: str
    note: str
    owner: str = Field(validation_alias="owner.username")
    team: int = Field(validation_alias="team_id")
    created: datetime
    frozen: datetime | None


class Answer(Schema):
    axis: str
    rate: str
    target: float
    against: str
    curves: list[dict[str, Any]] = Field(
        description="Each curve has the keys `run`, `name`, `hidden`, `points`, `needed`, "
        "`doubt`, and `value`, its place on the trade-off's axis, which `against` names."
    )
    tables: list[dict[str, Any]] = Field(
        description="Each imported table of SNR against payload has the keys `run`, `name`, "
        "`hidden`, `target_fer`, `payloads` and `snrs`."
    )
    gaps: list[dict[str, Any]] = Field(
        description="Each gap has the keys `ahead`, `behind`, `value`, `low`, `high` and "
        "`resolved`."
    )
    agreement: list[dict[str, Any]] = Field(
        description="Each test of an imported point has the keys `imported`, `run`, `x`, `p` "
        "and `differs`."
    )
    differences: dict[str, list[str]]
    unequal: list[str]


class Saved(Schema):
    id: int
    name: str
    note: str
    team: int
    frozen: datetime | None
    runs: list[int]
    view: dict[str, str]
    link: str
    outside_link: str | None
    answer: Answer | None = Field(description="The answer is null if the curves share no axis.")


@router.get("/compare", response=Answer, summary="Compare runs, without saving", description=_VIEW)
def compare(request: SignedInRequest, runs: str) -> dict[str, Any]:
    with (source := ComparisonSource(request.user, None, request.GET)).turn():
        return _answer(_strict(source))


@router.get("/compare/export.{kind}", summary="Export such a comparison", description=_VIEW)
def export_unsaved(request: SignedInRequest, kind: ExportKind, runs: str) -> HttpResponse:
    with (source := ComparisonSource(request.user, None, request.GET)).turn(kind):
        return exported(_strict(source), "", kind)


@router.get("/comparisons", response=list[Listed], summary="List saved comparisons")
@paginate
def list_comparisons(request: SignedInRequest) -> QuerySet[SavedComparison]:
    return SavedComparison.objects.visible_to(request.user).select_related("owner").order_by("-pk")


@router.post("/comparisons", response={201: Saved}, summary="Save a comparison")
def create_comparison(
    request: SignedInRequest, body: Draft, team: Id | None = None
) -> Status[dict[str, Any]]:
    """It goes to the team of its runs. If `team` names another, it is refused."""
    named = None if team is None else team_for(request.user, team)
    return Status(201, _saved(request, None, body, named))


@router.get("/comparisons/{int:id}", response=Saved, summary="Read one, with its answer")
def read_comparison(request: SignedInRequest, id: int) -> dict[str, Any]:
    saved = find(SavedComparison, request.user, id)
    source = ComparisonSource(request.user, saved, request.GET)
    shared = saved.share_key and reverse("compare:shared", args=[saved.share_key])
    # A request that has changed something is never told to ask again.
    with source.turn() if request.method == "GET" else nullcontext():
        answer = (comparison := source.comparison()) and _answer(comparison)
    return {name: getattr(saved, name) for name in ("id", "name", "note", "frozen")} | {
        "team": saved.team_id,
        "runs": [number for number in source.places if number is not None],
        "view": {name: value for name, value in saved.query.items() if name != "runs"},
        "link": public_address(request, saved.get_absolute_url()),
        "outside_link": shared and public_address(request, shared),
        "answer": answer,
    }


@router.patch("/comparisons/{int:id}", response=Saved, summary="Change one")
def change_comparison(request: SignedInRequest, id: int, body: Draft) -> dict[str, Any]:
    return _saved(request, find(SavedComparison, request.user, id, Right.CHANGE), body)


@router.delete("/comparisons/{int:id}", response={204: None}, summary="Delete one, restorably")
def delete_comparison(request: SignedInRequest, id: int) -> Status[None]:
    delete_work(find(SavedComparison, request.user, id, Right.DELETE), by=request.user)
    return Status(204, None)


@router.post("/comparisons/{int:id}/restore", response=Saved, summary="Undo its deletion")
def restore_comparison(request: SignedInRequest, id: int) -> dict[str, Any]:
    restore_work(find(SavedComparison, request.user, id, Right.RESTORE), by=request.user)
    return read_comparison(request, id)


@router.post("/comparisons/{int:id}/freeze", response=Saved, summary="Freeze it, for good")
def freeze(request: SignedInRequest, id: int) -> dict[str, Any]:
    saving.freeze(find(SavedComparison, request.user, id, Right.CHANGE), by=request.user)
    return read_comparison(request, id)


@router.post("/comparisons/{int:id}/share", response=Saved, summary="Make its outside link")
def share(request: SignedInRequest, id: int) -> dict[str, Any]:
    saving.set_shared(find(SavedComparison, request.user, id, Right.CHANGE), True, by=request.user)
    return read_comparison(request, id)


@router.delete("/comparisons/{int:id}/share", response=Saved, summary="Revoke its outside link")
def unshare(request: SignedInRequest, id: int) -> dict[str, Any]:
    saving.set_shared(find(SavedComparison, request.user, id, Right.CHANGE), False, by=request.user)
    return read_comparison(request, id)


@router.get("/comparisons/{int:id}/export.{kind}", summary="Export it", description=_VIEW)
def export_saved(request: SignedInRequest, id: int, kind: ExportKind) -> HttpResponse:
    saved = find(SavedComparison, request.user, id)
    with (source := ComparisonSource(request.user, saved, request.GET)).turn(kind):
        return exported(_strict(source), saved.name, kind)


def _saved(
    request: SignedInRequest, saved: SavedComparison | None, body: Draft, team: Team | None = None
) -> dict[str, Any]:
    query, given = saved.query if saved else QueryDict(mutable=True), QueryDict(mutable=True)
    for name, value in (body.view or {}).items():
        given[name.encode(errors="replace").decode()] = str(value).encode(errors="replace").decode()
    for name, texts in spelled_out(given).lists():
        query.setlist(name, texts)
    if body.runs is not None:
        query["runs"] = ",".join(map(str, body.runs))
    words = {"name": saved.name, "note": saved.note} if saved else {}
    form = TitleForm(words | body.model_dump(include={"name", "note"}, exclude_none=True))
    words = checked(form)
    if query.get("runs"):
        _strict(ComparisonSource(request.user, saved, query))
    return read_comparison(
        request, saving.save_comparison(saved, query, team, by=request.user, **words).pk
    )


def _strict(source: ComparisonSource) -> Comparison:
    """A page shows what it passed over. A script has to be told."""
    if source.missing and not source.saved:
        raise Http404
    comparison = source.required_comparison()
    if comparison.target.error:
        raise refusal("target", comparison.target.error)
    if (axis := source.query.get("axis")) and axis != comparison.axis.quantity:
        known = ", ".join(shared.quantity for shared in comparison.axes)
        raise refusal("axis", f"Not all these runs convert to that. Use one of: {known}.")
    if comparison.description:
        checked(comparison.frame)
    return comparison


def _answer(comparison: Comparison) -> dict[str, Any]:
    differing = differences([*simulated(comparison.curves)])
    every = comparison.all_required_snrs  # Tables of SNR against payload are not among them.
    return {
        "axis": comparison.axis.quantity,
        "rate": comparison.rate,
        "target": comparison.target.value,
        "against": comparison.against,
        "curves": [_curve(comparison, required) for required in every],
        "tables": [_table(comparison, table) for table in comparison.tables],
        "gaps": [
            {"ahead": gap.ahead.curve.info.number, "behind": gap.behind.curve.info.number}
            | estimate_keys(gap.size, gap.has_interval)
            | {"resolved": gap.has_interval and gap.size.resolved}
            for gap in (gaps(every, comparison.reference) if every else [])
        ],
        "agreement": [
            {
                "imported": test.imported.info.number,
                "run": test.simulated.info.number,
                "x": point["x"],
            }
            | {"p": p, "differs": p < test.threshold}
            for test in comparison.agreements
            for _, point, p in test.points
        ],
        "differences": dict(differing),
        "unequal": unequal_terms(comparison.curves, differing, comparison.rate),
    }


def _curve(comparison: Comparison, required: RequiredSnr) -> dict[str, Any]:
    curve = required.curve
    points = [{k: v for k, v in p.items() if k != "design"} for p in curve.rates(comparison.axis)]
    return {
        "run": curve.info.number,
        "name": curve.name,
        "hidden": curve.key in comparison.hidden,
        "points": points,
        "needed": required.snr and estimate_keys(required.snr, required.has_interval),
        "value": fact_value(required, comparison.against, comparison.all_required_snrs),
        "doubt": required.crossing.doubt,
    }


def _table(comparison: Comparison, table: SnrTable) -> dict[str, Any]:
    series = table.series(comparison.axis)
    about = {"run": table.info.number, "name": table.name, "hidden": table.key in comparison.hidden}
    return about | {"target_fer": table.target_fer, "payloads": series.x, "snrs": series.y}
