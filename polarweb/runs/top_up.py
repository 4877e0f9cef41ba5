"""Asking runs for more, while they keep their finished work.

A top-up is planned and checked for all its runs with no lock held, and then written in turns.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from typing import Any, NamedTuple

from django.db import transaction
from django.db.models import F

from polarweb.accounts.models import User
from polarweb.common.refused import Refused
from polarweb.runs.controls import resume_run
from polarweb.runs.lifecycle import add_points, admit, settle_run
from polarweb.runs.models import ENDED, AuditEvent, Batch, Point, Run, State
from polarweb.runs.states import Step, just_deleted, lock_kept_run, lock_run, lock_runs, take_step
from polarweb.runs.turns import in_turns
from polarweb.runs.wake import wake_idle_workers
from simcore.engine.plan import LEFT_OUT, Progress, StopReason
from simcore.engine.report import beyond_target
from simcore.engine.shortfalls import shortfalls
from simcore.engine.top_up import Asked, Points, TopUp, offered, raised, reopened_points
from simcore.figures.formatting import counted
from simcore.scenario.model import Scenario
from simcore.systems import results_version_of

NOTHING_MORE = "These limits and points leave nothing more to simulate."
CANCELLED_ALONE = "It was cancelled by itself, so its grid leaves it alone. Top it up on its page."
_WAY_ON = "Raise a limit, or add a point."
_PAUSED = "It is paused, so it simulates nothing until you resume it."
_MAX_NOTES, _MAX_NAMED = 6, 2

Raise = Callable[[Scenario, Points], TopUp]


class ToppedUp(NamedTuple):
    changed: int  # Runs.
    notes: list[str]  # What was asked for and will not happen, and why.


class Planned(NamedTuple):
    """One run's top-up. It holds as long as the run's scenario and stop reasons stay as read."""

    run: Run
    raise_limits: Raise
    definition: dict[str, Any]
    stop_reasons: dict[float, str]
    top_up: TopUp
    reopened: dict[float, Progress]  # Of each point that it will have.


@transaction.atomic
def take_offer(run: Run, xs: list[float], *, by: User) -> None:
    """Run each of `xs` that is missing, and give each other one more errors.

    A run that is under way is left alone, so that a second click asks for nothing more.
    """
    locked = lock_kept_run(run)
    _check(locked)
    if not locked.active:
        _write([*plan_top_ups([(locked, partial(offered, xs=xs))])], by)
        settle_run(lock_run(run.pk))  # The offer may have added nothing.
        resume_run(locked, by=by)


def top_up_runs(runs: Sequence[Run], asked: Asked, *, by: User, as_grid: bool = False) -> ToppedUp:
    """Only those that gain by it change. If none does, it is refused with the reasons."""
    if not (stored := _read_again(runs)) and runs:
        raise just_deleted(runs[0])
    for run in stored:
        _check(run)
    gaining, names_by_note = [], defaultdict(list)
    for plan in plan_top_ups([(run, partial(raised, asked=asked)) for run in stored]):
        notes = shortfalls(asked, plan.top_up)
        if as_grid and plan.run.cancelled_alone:
            notes = [CANCELLED_ALONE]
        elif plan.top_up.is_worthwhile:
            gaining.append(plan)
            notes += [_PAUSED] * (plan.run.state == State.PAUSED)
        for note in notes:
            names_by_note[note].append(plan.run.name)
    notes = [_about(names, len(stored)) + note for note, names in names_by_note.items()]
    if (more := len(notes) - _MAX_NOTES) > 1:
        notes[_MAX_NOTES:] = [f"There are {more:,} more such notes."]
    admit(owners_reopening(gaining))
    if not (changed := write_top_ups(gaining, by=by, as_grid=as_grid)):
        raise Refused(" ".join([NOTHING_MORE, *(notes or [_WAY_ON])]))
    return ToppedUp(changed, notes)


def why_not_topped_up(run: Run) -> str:
    if run.design_only:
        return f"{run.name} only designs, so it cannot be topped up."
    if run.lacking:
        return f"{run.name} cannot be topped up. {run.lacking}"
    if changed := run.changed_plugins:
        return f"The plug-in {changed[0]} has changed since {run.name} began. Run it again instead."
    if not run.current:
        return f"{run.name} ran under a version whose counts differ. Run it again instead."
    return ""


def plan_top_ups(wanted: Sequence[tuple[Run, Raise]]) -> Iterator[Planned]:
    progress: dict[int, dict[float, Progress]] = defaultdict(dict)
    points = Point.objects.filter(run__in=[run.pk for run, _ in wanted]).defer("summary")
    for point in points.iterator():
        progress[point.run_id][point.x] = point.progress
    for run, raise_limits in wanted:
        # Another top-up may have added points since the run was read.
        stored = progress.pop(run.pk, {})
        known = {x: stored.get(x, Progress()) for x in run.scenario.sweep.points or stored}
        reasons = {x: point.stop_reason or "" for x, point in known.items()}
        top_up = raise_limits(run.scenario, known)
        yield Planned(
            run, raise_limits, run.definition, reasons, top_up, _reopened(top_up.scenario, known)
        )


def owners_reopening(plans: Iterable[Planned]) -> list[int]:
    """The owner of each run that has ended, and would count against their limit again."""
    return [plan.run.owner_id for plan in plans if plan.run.state in ENDED]


def write_top_ups(plans: Sequence[Planned], *, by: User, as_grid: bool) -> int:
    """Gives how many runs changed. Each ends with the counts that a fresh run would have."""
    changed = 0
    for turn in in_turns(plans, lambda plan: len(plan.reopened)):
        runs = Run.objects.kept().filter(pk__in=[plan.run.pk for plan in turn])
        turn = _brought_up_to_date(turn, list(runs))  # So that little is left to do under the lock.
        try:
            with transaction.atomic():
                locked = lock_runs(runs.prefetch_related("grid"))
                wanted = [run for run in locked if not (as_grid and run.cancelled_alone)]
                changed += _write(_brought_up_to_date(turn, wanted), by)
        except Refused as refusal:  # Another order has used up a limit since the check.
            so_far = f"Only {counted(changed, 'run')} could be topped up. " * bool(changed)
            raise Refused(f"{so_far}{refusal}") from None
    return changed


def _reopened(scenario: Scenario, points: Points) -> dict[float, Progress]:
    reopened = reopened_points(scenario, points)
    for x in beyond_target(scenario, reopened):
        reopened[x].stop_reason = StopReason.SKIPPED
    return reopened


def _brought_up_to_date(plans: Sequence[Planned], runs: Sequence[Run]) -> list[Planned]:
    """The plans for `runs`, which were read later. Those that no longer hold are made again."""
    reasons: dict[int, dict[float, str]] = defaultdict(dict)
    points = Point.objects.filter(run__in=runs)
    for run_id, x, reason in points.values_list("run", "x", "stop_reason"):
        reasons[run_id][x] = reason
    later, holding, overtaken = {run.pk: run for run in runs}, [], []
    for plan in plans:
        if run := later.get(plan.run.pk):
            if (run.definition, reasons[run.pk]) == (plan.definition, plan.stop_reasons):
                holding.append(plan._replace(run=run))
            else:
                overtaken.append((run, plan.raise_limits))
    return holding + [plan for plan in plan_top_ups(overtaken) if plan.top_up.is_worthwhile]


def _write(plans: Sequence[Planned], by: User) -> int:
    """Their runs are locked."""
    runs = [plan.run for plan in plans]
    admit(owners_reopening(plans))
    take_step(Step.TOP_UP, runs)
    for plan in plans:
        plan.run.define(plan.top_up.scenario)
        plan.run.results_version = results_version_of(plan.run.scenario)  # A point may raise it.
        plan.run.note_words()
    Run.objects.bulk_update(runs, ["definition", "automatic", "results_version", "words"])
    Batch.objects.filter(point__run__in=runs, kind=Batch.Kind.SIMULATE).delete()
    add_points({p.run: [x for x in p.reopened if x not in p.stop_reasons] for p in plans})
    _write_points({plan.run.pk: plan.reopened for plan in plans})
    for run in runs:
        if run.scenario.finds_points:  # Its counts may have moved on, or be enough already.
            settle_run(run)
    AuditEvent.record_each(by, "topped up", runs)
    wake_idle_workers()
    return len(runs)


def _write_points(reopened: dict[int, dict[float, Progress]]) -> None:
    """Counts are not written, since a point under way may have folded more since it was read."""
    alike = defaultdict(list)
    for pk, run_id, x in Point.objects.filter(run__in=reopened).values_list("pk", "run", "x"):
        progress = reopened[run_id][x]
        alike[progress.stop_reason or "", bool(progress.tail)].append(pk)
    for (reason, keeps_tail), ids in alike.items():
        Point.objects.filter(pk__in=ids).update(
            stop_reason=reason,
            tail=F("tail") if keeps_tail else {},
            next_issue=F("next_fold"),
            wants_work=reason not in LEFT_OUT,
        )


def _read_again(runs: Sequence[Run]) -> list[Run]:
    return list(Run.objects.kept().filter(pk__in=[run.pk for run in runs]).order_by("pk"))


def _check(run: Run) -> None:
    if reason := why_not_topped_up(run):
        raise Refused(reason)


def _about(names: list[str], total: int) -> str:
    """Which of a grid's runs a note is about, unless it is about all."""
    if len(names) == total:
        return ""
    others = [counted(len(names) - _MAX_NAMED, "other run")] * (len(names) > _MAX_NAMED)
    return " and ".join([*(f"“{name}”" for name in names[:_MAX_NAMED]), *others]) + ": "
