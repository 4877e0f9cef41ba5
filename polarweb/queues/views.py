from django.contrib import messages
from django.core.exceptions import PermissionDenied
from django.db.models import Q
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST

from polarweb.accounts.requests import SignedInRequest, ids_in
from polarweb.queues.board import Board
from polarweb.queues.orders import ORDERS, OrderDetails, carry_out, steerable
from polarweb.refused import Refused
from polarweb.runs.controls import set_paused
from polarweb.runs.models import Queue


def page(request: SignedInRequest) -> HttpResponse:
    context = {"board": Board(request.user), "details": OrderDetails(), "live": True}
    return render(request, "queues/page.html", context)


@require_POST
def order(request: SignedInRequest) -> HttpResponse:
    _require_staff(request)
    ticked = Q(pk__in=ids_in(request.POST.getlist("runs"))) | Q(
        grid__in=ids_in(request.POST.getlist("grids"))
    )
    runs, name = list(steerable().filter(ticked).order_by("pk")), request.POST.get("order")
    if not runs or name not in ORDERS:
        raise Refused("Tick the runs that this is for.")
    messages.success(request, carry_out(name, runs, OrderDetails(request.POST), by=request.user))
    return redirect("queues:page")


@require_POST
def switch(request: SignedInRequest, queue_id: int, paused: bool) -> HttpResponse:
    _require_staff(request)
    set_paused(get_object_or_404(Queue, pk=queue_id), paused, by=request.user)
    return redirect("queues:page")


def _require_staff(request: SignedInRequest) -> None:
    if not request.user.is_staff:
        raise PermissionDenied
