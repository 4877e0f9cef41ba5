"""The one gate to a team's work, for pages, exports and the API."""

from enum import Enum, auto
from typing import cast

from django.core.exceptions import PermissionDenied
from django.http import Http404
from django.shortcuts import get_object_or_404

from polarweb.accounts.models import Role, User
from polarweb.runs.models import Owned, Run
from polarweb.runs.models.owned import Work


class Right(Enum):
    READ = auto()
    CHANGE = auto()
    DELETE = auto()
    RESTORE = auto()


def find(model: type[Work], user: User, pk: int, right: Right = Right.READ) -> Work:
    """To anyone outside its team, it does not exist."""
    reachable = model.objects.of_teams(user).filter(deleted__isnull=right is not Right.RESTORE)
    work = cast(Work, get_object_or_404(reachable, pk=pk))
    if right is not Right.READ and (reason := why_not(user, work, right)):
        raise PermissionDenied(reason)
    return work


def why_not(user: User, work: Owned, right: Right) -> str:
    """Nothing if a member of its team may. Pages ask this before they offer a button."""
    role = user.role_in(work.team_id)
    if isinstance(work, Run) and work.copy_of:
        return "This is a frozen comparison’s copy of a run. It cannot change."
    if role in (Role.VIEWER, None):
        return "A viewer cannot change the team’s work."
    if right is not Right.CHANGE and role != Role.LEAD and work.owner_id != user.pk:
        return "Only its owner or a lead of the team may delete or restore it."
    return ""


def find_simulated(user: User, run_id: int, right: Right = Right.READ) -> Run:
    """For all that needs a scenario, which an imported curve lacks."""
    if (run := find(Run, user, run_id, right)).imported:
        raise Http404
    return run
