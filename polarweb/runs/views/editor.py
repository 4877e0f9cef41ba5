"""The scenario form's page."""

from typing import Any

from django.contrib import messages
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST

from polarweb.accounts.requests import SignedInRequest
from polarweb.runs.lifecycle import Refused, start_run
from polarweb.runs.models import Run, SavedScenario
from polarweb.runs.scenario_form import ScenarioForm, starting_texts, switched_texts, texts_of
from polarweb.runs.views.downloads import scenario_file
from simcore.interface import System
from simcore.loading import read_scenario
from simcore.presets import all_presets
from simcore.scenario.errors import ScenarioError
from simcore.scenario.files import LARGEST_FILE, decode_text
from simcore.scenario.model import Scenario
from simcore.systems import all_systems, system_of


def new(request: SignedInRequest) -> HttpResponse:
    system = _system(request.GET.get("system", next(iter(all_systems()))))
    return _editor(request, ScenarioForm(system, initial=starting_texts(system)))


def from_preset(request: SignedInRequest, preset_id: str, curve: int) -> HttpResponse:
    try:
        scenario = all_presets()[preset_id].curves[curve]
    except LookupError:
        raise Http404 from None
    return _editor(request, _filled(scenario))


def from_run(request: SignedInRequest, run_id: int) -> HttpResponse:
    run = get_object_or_404(Run.objects.visible_to(request.user), pk=run_id)
    return _editor(request, _filled(run.designed if "designed" in request.GET else run.scenario))


def edit(request: SignedInRequest, scenario_id: int) -> HttpResponse:
    saved = get_object_or_404(SavedScenario.objects.visible_to(request.user), pk=scenario_id)
    return _editor(request, _filled(saved.scenario), saved)


@require_POST
def preview(request: SignedInRequest) -> HttpResponse:
    return render(request, "runs/_outlook.html", _outlook(_posted(request)))


def _editor(
    request: SignedInRequest, opening: ScenarioForm, saved: SavedScenario | None = None
) -> HttpResponse:
    if request.method != "POST":
        return _page(request, opening, saved)
    form, action = _posted(request), request.POST.get("action")
    if "switch" in request.POST:
        system = _system(request.POST["switch"])
        return _page(request, ScenarioForm(system, initial=switched_texts(form, system)), saved)
    if action == "read":
        return _read_file(request, form, saved)
    if not form.is_valid() or form.scenario is None:
        return _page(request, form, saved)
    if action == "download":
        return scenario_file(form.scenario)
    if action == "save":
        saved = saved or SavedScenario(team=request.user.home_team(), owner=request.user)
        saved.define(form.scenario)
        saved.save()
        messages.success(request, "Saved. Your team finds it under Scenarios.")
        return redirect(saved)
    origin = {"saved_scenario": saved, "team": saved.team} if saved else {}
    try:
        run = start_run(form.scenario, by=request.user, design_only=action == "design", **origin)
    except Refused as refusal:
        messages.error(request, str(refusal))
        return _page(request, form, saved)
    return redirect(run)


def _read_file(
    request: SignedInRequest, form: ScenarioForm, saved: SavedScenario | None
) -> HttpResponse:
    upload, text = request.FILES.get("file"), request.POST.get("text", "")
    try:
        text = decode_text(upload.read(LARGEST_FILE + 1)) if upload else text
        return _page(request, _filled(read_scenario(text.encode())), saved)
    except ScenarioError as error:
        kept = ScenarioForm(form.system, initial=form.texts)
        return _page(request, kept, saved, file_text=text, file_problems=error.problems)


def _page(
    request: SignedInRequest, form: ScenarioForm, saved: SavedScenario | None, **more: Any
) -> HttpResponse:
    judged = form if form.is_bound else ScenarioForm(form.system, form.texts)
    pasted = request.POST.get("text", "") if form.is_bound else ""
    context = {"form": form, "saved": saved, "systems": all_systems().values(), "file_text": pasted}
    return render(request, "runs/editor.html", context | _outlook(judged) | more)


def _outlook(form: ScenarioForm) -> dict[str, Any]:
    form.is_valid()
    return {"judged": form, "scenario": form.scenario}


def _filled(scenario: Scenario) -> ScenarioForm:
    return ScenarioForm(system_of(scenario), initial=texts_of(scenario))


def _posted(request: SignedInRequest) -> ScenarioForm:
    return ScenarioForm(_system(request.POST.get("system", "")), request.POST)


def _system(name: str) -> System[Any]:
    if name not in all_systems():
        raise Http404
    return all_systems()[name]
