"""The page that tops up a run, or all of a grid's."""

from operator import itemgetter
from typing import Any

from django.contrib import messages
from django.http import Http404, HttpResponse
from django.shortcuts import redirect, render

from polarweb.accounts.requests import SignedInRequest
from polarweb.common.refused import Refused
from polarweb.editor.forms.top_up import TopUpForm
from polarweb.editor.grids import members
from polarweb.runs.access import Right, find, find_simulated
from polarweb.runs.curves import RunCurve
from polarweb.runs.models import Grid, Run, State
from polarweb.runs.top_up import why_not_topped_up
from simcore.figures.formatting import counted


def of_run(request: SignedInRequest, run_id: int) -> HttpResponse:
    curve = RunCurve(find_simulated(request.user, run_id, Right.CHANGE))
    if curve.run.lacking:
        raise Refused(why_not_topped_up(curve.run))
    form = TopUpForm([curve.run], request.POST or None)
    ticked = [p["x"] for p in curve.points if repr(p["x"]) in request.POST.getlist("points")]
    rows = sorted(curve.points, key=itemgetter("x"))
    return _page(request, form, curve.run, ticked, curve=curve, rows=rows)


def of_grid(request: SignedInRequest, grid_id: int) -> HttpResponse:
    grid = find(Grid, request.user, grid_id, Right.CHANGE)
    if not (runs := members(grid)):
        raise Http404
    return _page(request, TopUpForm(runs, request.POST or None, grid), grid, [])


def _page(
    request: SignedInRequest, form: TopUpForm, work: Run | Grid, ticked: list[float], **more: Any
) -> HttpResponse:
    if form.is_bound and (done := form.carry_out(ticked or None, by=request.user)):
        which = f"{done.changed:,} of {counted(len(form.runs), 'run')}" if form.grid else "the run"
        messages.success(request, " ".join([f"You topped up {which}.", *done.notes]))
        return redirect(work)
    reached = (run for run in form.runs if not (form.grid and run.cancelled_alone))
    stopped = any(run.state in (State.CANCELLED, State.FAILED) for run in reached)
    context = {"form": form, "work": work, "ticked": ticked, "stopped": stopped}
    return render(request, "editor/top_up.html", context | more)
