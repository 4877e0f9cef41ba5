"""The buttons that lead to a comparison, or change one."""

from urllib.parse import urlencode

from django.contrib import messages
from django.core.paginator import Paginator
from django.db import transaction
from django.db.models import Q
from django.http import Http404, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.views.decorators.http import require_POST

from polarweb.accounts.requests import SignedInRequest
from polarweb.compare import saving
from polarweb.compare.models import SavedComparison
from polarweb.compare.selection import read_points, write_places
from polarweb.refused import Refused
from polarweb.runs.access import Right, find, find_simulated
from polarweb.runs.atlas import adopt_shipped, start_curves
from polarweb.runs.preset_form import PresetForm
from polarweb.runs.top_up import take_offer
from polarweb.runs.views.lists import PAGE_SIZE, home
from simcore.presets import all_presets
from simcore.scenario.errors import ScenarioError


@require_POST
def start_preset(request: SignedInRequest, preset_id: str) -> HttpResponse:
    if not (preset := all_presets().get(preset_id)):
        raise Http404
    if not (form := PresetForm(preset, request.POST)).is_valid():
        return home(request, refused=form)
    team, budget = request.user.home_team(), request.POST.get("budget")
    if budget == "shipped":
        runs = adopt_shipped(preset, team, by=request.user)
    else:
        runs = start_curves(preset, form.curves, team, by=request.user)
    if len(runs) == 1:
        return redirect(runs[0])
    query = {"runs": write_places([run.pk for run in runs]), "preset": preset_id, **preset.view}
    query |= preset.full_view if budget in ("full", "shipped") else {}
    return redirect(f"{reverse('compare:page')}?{urlencode(query, safe=',')}")


@require_POST
def top_up(request: SignedInRequest, comparison_id: int | None = None) -> HttpResponse:
    """Take up an offer, and go back to the comparison that the address describes."""
    back = find(SavedComparison, request.user, comparison_id) if comparison_id else None
    wanted = read_points(request.POST.get("points", ""))
    for run in [find_simulated(request.user, pk, Right.CHANGE) for pk in wanted]:
        try:
            take_offer(run, wanted[run.pk], by=request.user)
        except (ScenarioError, Refused) as error:
            messages.error(request, f"{run.name} cannot be topped up. {error}")
    path = back.get_absolute_url() if back else reverse("compare:page")
    return redirect(f"{path}?{request.GET.urlencode(safe=',')}")


def listed(request: SignedInRequest) -> HttpResponse:
    words = request.GET.get("q", "").replace("\0", "")[:200]
    matching = (
        Q(name__icontains=w) | Q(note__icontains=w) | Q(owner__username=w) for w in words.split()
    )
    found = (
        SavedComparison.objects.visible_to(request.user).filter(*matching).select_related("owner")
    )
    page = Paginator(found.order_by("-pk"), PAGE_SIZE).get_page(request.GET.get("page"))
    return render(request, "compare/list.html", {"comparisons": page, "words": words})


def save(request: SignedInRequest, comparison_id: int | None = None) -> HttpResponse:
    """The address holds the view to be saved."""
    saved = _changeable(request, comparison_id) if comparison_id else None
    preset = all_presets().get(request.GET.get("preset", ""))
    initial = (
        {"name": saved.name, "note": saved.note} if saved else {"name": preset and preset.title}
    )
    form = saving.TitleForm(request.POST or None, initial=initial, label_suffix="")
    if form.is_valid():
        query = saved.query if saved and "runs" not in request.GET else request.GET
        try:
            return redirect(
                saving.save_comparison(saved, query, by=request.user, **form.cleaned_data)
            )
        except Refused as refusal:
            form.add_error(None, str(refusal))
    return render(request, "compare/save.html", {"form": form, "saved": saved})


def freeze(request: SignedInRequest, comparison_id: int) -> HttpResponse:
    saved = _changeable(request, comparison_id)
    if request.method != "POST":
        return render(request, "compare/freeze.html", {"saved": saved})
    with transaction.atomic():
        if "runs" in request.GET and not saved.frozen:  # What is on the screen is what freezes.
            saving.save_comparison(saved, request.GET, by=request.user)
        saving.freeze(saved, by=request.user)
    return redirect(saved)


@require_POST
def share(request: SignedInRequest, comparison_id: int, shared: bool) -> HttpResponse:
    saved = _changeable(request, comparison_id)
    saving.set_shared(saved, shared, by=request.user)
    if not shared:
        messages.success(request, "The outside link no longer works.")
    return redirect(f"{saved.get_absolute_url()}#links")


def _changeable(request: SignedInRequest, comparison_id: int) -> SavedComparison:
    return find(SavedComparison, request.user, comparison_id, Right.CHANGE)
