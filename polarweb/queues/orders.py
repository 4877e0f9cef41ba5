"""An order that staff give to many runs at once, on the queue page or in the admin."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from django import forms
from django.db.models import QuerySet

from polarweb.accounts.models import User
from polarweb.refused import Refused
from polarweb.runs import controls
from polarweb.runs.models import IMPORTED, Queue, Run
from polarweb.runs.models.queues import PRIORITY_LIMITS
from simcore.formatting import counted

ORDERS = {
    "pause": "Pause",
    "resume": "Resume",
    "cancel": "Cancel",
    "retry": "Retry, if failed",
    "restart": "Restart on this version, if outdated",
    "front": "Send to the front",
    "move": "Move to the queue",
    "prioritise": "Set the priority",
}
_PLAIN: dict[str, Callable[..., object]] = {
    "pause": controls.pause_run,
    "resume": controls.resume_run,
    "cancel": controls.cancel_run,
    "retry": controls.retry_run,
    "restart": controls.restart_run,
}


class OrderDetails(forms.Form):
    queue = forms.ModelChoiceField(Queue.objects.order_by("name"), required=False, empty_label="")
    priority = forms.IntegerField(required=False, validators=PRIORITY_LIMITS)


def steerable() -> QuerySet[Run]:
    return Run.objects.kept().exclude(system=IMPORTED)


def carry_out(order: str, runs: Sequence[Run], details: OrderDetails, *, by: User) -> str:
    """Says what came of it."""
    act = _PLAIN.get(order) or _with_details(order, runs, details)
    changed = sum(bool(act(run, by=by)) for run in runs)
    outcome = f"{ORDERS[order].partition(',')[0]}: {counted(changed, 'run')} changed."
    rest = len(runs) - changed
    return f"{outcome} It did not apply to {counted(rest, 'other')}." if rest else outcome


def _with_details(order: str, runs: Sequence[Run], details: OrderDetails) -> Callable[..., object]:
    if order == "front":
        return partial(controls.prioritise_run, priority=controls.front_priority(runs))
    if order == "move":
        return partial(controls.move_run, queue=_given(details, "queue"))
    return partial(controls.prioritise_run, priority=_given(details, "priority"))


def _given(details: OrderDetails, name: str) -> Any:
    if name in details.errors or details.cleaned_data.get(name) is None:
        fault = " ".join(map(str, details.errors.get(name, ["Give one beside the action."])))
        raise Refused(f"{name.capitalize()}: {fault} Nothing was changed.")
    return details.cleaned_data[name]
