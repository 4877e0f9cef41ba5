from django.contrib import messages
from django.db.models import F
from django.http import Http404, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_POST

from polarweb.accounts.requests import SignedInRequest
from polarweb.runs.access import Right, find
from polarweb.runs.models import Owned, Run
from polarweb.teams.trash import KINDS, delete_work, restore_work

_MOST_LISTED = 200


def page(request: SignedInRequest) -> HttpResponse:
    rows = []
    for kind, model in KINDS.items():
        deleted = model.objects.of_teams(request.user).exclude(deleted=None).select_related("owner")
        if model is Run:
            deleted = deleted.exclude(grid__deleted__isnull=False, grid__deleted=F("deleted"))
        rows += [(work.deleted, kind, work) for work in deleted.order_by("-deleted")[:_MOST_LISTED]]
    rows.sort(key=lambda row: row[0], reverse=True)
    return render(request, "teams/trash.html", {"rows": rows})


def delete(request: SignedInRequest, kind: str, work_id: int) -> HttpResponse:
    work = _find(request, kind, work_id, Right.DELETE)
    if request.method != "POST":
        return render(request, "teams/delete.html", {"work": work, "kind": kind})
    delete_work(work, by=request.user)
    messages.success(request, f"“{work}” is deleted. Restore undoes that.")
    return redirect("teams:trash")


@require_POST
def restore(request: SignedInRequest, kind: str, work_id: int) -> HttpResponse:
    work = _find(request, kind, work_id, Right.RESTORE)
    restore_work(work, by=request.user)
    return redirect(work)


def _find(request: SignedInRequest, kind: str, work_id: int, right: Right) -> Owned:
    if kind not in KINDS:
        raise Http404
    return find(KINDS[kind], request.user, work_id, right)
