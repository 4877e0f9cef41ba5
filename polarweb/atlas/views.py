"""The front page, and the pages of the presets' shipped results."""

from typing import Any
from urllib.parse import urlencode

from django.http import Http404, HttpResponse, StreamingHttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.views.decorators.http import require_POST

from polarweb.accounts.requests import SignedInRequest, named_team
from polarweb.atlas.cards import Card, card_of
from polarweb.atlas.forms import PresetForm
from polarweb.atlas.presets import ShippedCurve, adopt_shipped, find_preset, start_curves
from polarweb.atlas.source import ShippedSource
from polarweb.common.downloads import system_file
from polarweb.compare.models import SavedComparison
from polarweb.compare.page import respond
from polarweb.compare.selection import write_places
from polarweb.runs.listing import folded, folded_rows, for_listing
from polarweb.runs.models import Run
from simcore.atlas.outcomes import shipped
from simcore.atlas.presets import all_presets
from simcore.interface import System
from simcore.systems import all_systems

RECENT = 6


def home(request: SignedInRequest, refused: PresetForm | None = None) -> HttpResponse:
    """The four main comparisons, the team's recent work, and the rest of the atlas."""
    featured: list[tuple[PresetForm, Card]] = []
    # Our own studies of a system that has no paper come last.
    systems = sorted(all_systems().values(), key=lambda system: not system.paper)
    sections: dict[System[Any], list[tuple[PresetForm, Card]]] = {system: [] for system in systems}
    for preset in all_presets().values():
        form = refused if refused and refused.preset is preset else PresetForm(preset)
        cards = featured if preset.featured else sections[all_systems()[preset.system]]
        cards.append((form, card_of(preset)))
    recent = folded_rows(
        list(for_listing(folded(Run.objects.visible_to(request.user))).order_by("-pk")[:RECENT])
    )
    context = {
        "featured": featured,
        "sections": {system: cards for system, cards in sections.items() if cards},
        "rows": recent,
        "comparisons": SavedComparison.objects.visible_to(request.user).order_by("-pk")[:RECENT],
        "live": not refused and any(run.active for run in recent),  # Only a GET can be polled.
    }
    return render(request, "atlas/home.html", context)


@require_POST
def start_preset(request: SignedInRequest, preset_id: str) -> HttpResponse:
    preset = find_preset(preset_id)
    if not (form := PresetForm(preset, request.POST)).is_valid():
        return home(request, refused=form)
    team, budget = named_team(request), request.POST.get("budget")
    if budget == "shipped":
        runs = adopt_shipped(preset, team, by=request.user)
    else:
        runs = start_curves(preset, form.curves, team, by=request.user)
    if len(runs) == 1:
        return redirect(runs[0])
    numbers = [run.pk for run in runs]
    query = {"runs": write_places([*numbers]), "preset": preset_id}
    query |= preset.opening_view(numbers, full=budget in ("full", "shipped"))
    return redirect(f"{reverse('compare:page')}?{urlencode(query, safe=',')}")


def shipped_page(request: SignedInRequest, preset_id: str, kind: str = "") -> HttpResponse:
    if not shipped(preset := find_preset(preset_id)):
        raise Http404
    return respond(request, ShippedSource(request.user, None, request.GET, preset), kind)


def shipped_file(
    request: SignedInRequest, preset_id: str, number: int, name: str
) -> StreamingHttpResponse:
    """One that a shipped curve's system offers, of its first code."""
    if not 1 <= number <= len(shipped(preset := find_preset(preset_id))):
        raise Http404
    curve = ShippedCurve(preset, number)
    return system_file(curve.scenario, next(iter(curve.designs.values())), curve.info.name, name)
