"""Keeping a comparison: saving, freezing and sharing it."""

import secrets
from typing import Any, TypeVar

from django.db import models, transaction
from django.http import QueryDict
from django.utils import timezone

from polarweb.accounts.models import Team, User, lock_teams
from polarweb.common.refused import Refused
from polarweb.compare.addresses import canonical, keep, kept, merged, within_limit
from polarweb.compare.models import SavedComparison
from polarweb.compare.selection import read_places, runs_for, write_places
from polarweb.compare.styling import pinned
from polarweb.runs.access import Right, find
from polarweb.runs.models import UNFINISHED, AuditEvent, Description, Run, State
from polarweb.runs.states import lock_run
from simcore.engine.plan import StopReason

M = TypeVar("M", bound=models.Model)

_MIXED_TEAMS = (
    "These runs belong to different teams. A saved comparison is one team’s, so move them first."
)


@transaction.atomic
def save_comparison(
    saved: SavedComparison | None,
    query: QueryDict,
    team: Team | None = None,
    *,
    by: User,
    **words: str,
) -> SavedComparison:
    """`words` are its name and note. A new one leaves out the runs that are deleted.

    It goes to the team of its runs, which must be `team` if one is named.
    """
    lock_teams(by.roles)  # So that its runs do not move to another meanwhile.
    if saved:
        saved.refresh_from_db(from_queryset=SavedComparison.objects.select_for_update())
        if saved.frozen:
            raise Refused("A frozen comparison cannot change. Save a copy instead.")
        query = with_later_saves(query, saved)
    places = read_places(query)
    teams = dict(runs_for(by, saved).filter(pk__in=filter(None, places)).values_list("pk", "team"))
    if not (any(places) if saved else teams):
        raise Refused("A comparison needs at least one run that is not deleted.")
    if len(set(teams.values())) > 1:
        raise Refused(_MIXED_TEAMS)
    if team and set(teams.values()) - {team.pk}:
        raise Refused(f"Team: these runs are not in {team}. A comparison is saved with its runs.")
    if saved is None:
        saved = SavedComparison(team=find(Run, by, min(teams), Right.CHANGE).team, owner=by)
        query = query.copy()
        query["runs"] = write_places([number if number in teams else None for number in places])
    saved.view = within_limit(canonical(query))
    for name, text in words.items():
        setattr(saved, name, text)
    saved.save()
    return saved


def is_overtaken(query: QueryDict, saved: SavedComparison) -> bool:
    """Whether it was saved again since the page was opened. `base` names its view of that time."""
    return bool(query.get("base")) and canonical(kept(str(query["base"]))) != saved.view


def with_later_saves(query: QueryDict, saved: SavedComparison) -> QueryDict:
    if not is_overtaken(query, saved):
        return query
    query = merged(pinned(kept(str(query["base"]))), query, pinned(saved.query))
    query["base"] = keep(saved.view)
    return query


@transaction.atomic
def freeze(saved: SavedComparison, *, by: User) -> None:
    """It gets copies of its runs as they stand, which nothing can change."""
    lock_teams([saved.team_id])
    wanted = runs_for(by, saved).filter(pk__in=saved.run_numbers)
    runs = list(wanted.order_by("pk").values_list("pk", flat=True))
    query, now = saved.query, timezone.now()
    query["runs"] = write_places(
        [number if number in runs else None for number in read_places(query)]
    )
    if SavedComparison.objects.filter(pk=saved.pk, frozen=None).update(
        frozen=now, view=canonical(query)
    ):
        if not runs:
            raise Refused("All its runs are deleted, so there is nothing to freeze.")
        saved.copies.set([_frozen_copy(lock_run(run_id)) for run_id in runs])
        AuditEvent.record(by, "froze", saved)
    saved.refresh_from_db()


def set_shared(saved: SavedComparison, shared: bool, *, by: User) -> None:
    """Once revoked, a link never works again."""
    if shared != bool(saved.share_key):
        saved.share_key = secrets.token_urlsafe(16) if shared else None
        saved.shared_by = by if shared else None
        saved.save(update_fields=["share_key", "shared_by"])
        AuditEvent.record(
            by, "made an outside link" if shared else "revoked the outside link", saved
        )


def _frozen_copy(locked: Run) -> Run:
    designs, points = list(locked.designs.all()), list(locked.points.all())
    described = {row.point_id: row for row in Description.objects.filter(point__run=locked)}
    created = locked.created
    state = State.CANCELLED if locked.state in UNFINISHED else locked.state
    run = _saved_anew(locked, copy_of=locked.pk, state=state, origin=None, saved_scenario=None)
    Run.objects.filter(pk=run.pk).update(created=created)
    copies = {design.pk: design for design in designs}
    for design in designs:
        _saved_anew(design, run=run)
    for point in points:
        description = described.get(point.pk)
        reason = point.stop_reason or ("" if run.design_only else StopReason.CANCELLED)
        _saved_anew(
            point, run=run, design=copies[point.design_id], wants_work=False, stop_reason=reason
        )
        if description:
            _saved_anew(description, point=point)
    return run


def _saved_anew(row: M, **changes: Any) -> M:
    """Turns the object into that of a new row."""
    row.pk, row._state.adding = None, True
    for name, value in changes.items():
        setattr(row, name, value)
    row.save()
    return row
