"""Keeping a comparison: saving, freezing and sharing it."""

import secrets
from typing import Any, TypeVar

from django import forms
from django.db import models, transaction
from django.http import Http404, QueryDict
from django.utils import timezone

from polarweb.accounts.models import User
from polarweb.compare.models import SavedComparison
from polarweb.compare.selection import read_places, runs_for, write_places
from polarweb.fields import NameField, NoteField
from polarweb.refused import Refused
from polarweb.runs.access import Right, find
from polarweb.runs.lifecycle import lock_run
from polarweb.runs.models import UNFINISHED, AuditEvent, Description, Run, State
from simcore.engine.plan import StopReason

M = TypeVar("M", bound=models.Model)
_LONGEST_VIEW = 100_000
_NOT_KEPT = "runs", "edit"


class TitleForm(forms.Form):
    name = NameField(label="Title")
    note = NoteField(help_text="What it shows, and what you concluded.")


def canonical(query: QueryDict) -> str:
    """The same text for any two addresses of one view."""
    kept = QueryDict(mutable=True)
    kept["runs"] = write_places(read_places(query))
    for name in sorted(query):
        if name not in _NOT_KEPT and query[name]:
            kept[name] = str(query[name])
    return kept.urlencode(safe=",")


@transaction.atomic
def save_comparison(
    saved: SavedComparison | None, query: QueryDict, *, by: User, **words: str
) -> SavedComparison:
    """`words` are its name and note."""
    numbers = [number for number in read_places(query) if number is not None]
    runs = list(runs_for(by, saved).filter(pk__in=numbers).values_list("pk", "team"))
    if saved and saved.frozen:
        raise Refused("A frozen comparison cannot change. Save a copy instead.")
    if not numbers:
        raise Refused("A comparison needs at least one run.")
    if len(runs) < len(numbers) and saved is None:
        raise Http404
    if len({team for _, team in runs}) > 1:
        raise Refused("These runs belong to different teams. A saved comparison is one team’s.")
    if saved is None:
        saved = SavedComparison(team=find(Run, by, runs[0][0], Right.CHANGE).team, owner=by)
    saved.view = canonical(query)
    if len(saved.view) > _LONGEST_VIEW:
        raise Refused(f"Its labels and settings take more than {_LONGEST_VIEW:,} characters.")
    for name, text in words.items():
        setattr(saved, name, text)
    saved.save()
    return saved


@transaction.atomic
def freeze(saved: SavedComparison, *, by: User) -> None:
    """It gets copies of its runs as they stand, which nothing can change."""
    numbers = [number for number in read_places(saved.query) if number is not None]
    runs = list(
        runs_for(by, saved).filter(pk__in=numbers).order_by("pk").values_list("pk", flat=True)
    )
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
        saved.save(update_fields=["share_key"])
        AuditEvent.record(
            by, "made an outside link" if shared else "revoked the outside link", saved
        )


def _frozen_copy(locked: Run) -> Run:
    designs, points = list(locked.designs.all()), list(locked.points.all())
    described = {own.point_id: own for own in Description.objects.filter(point__run=locked)}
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
