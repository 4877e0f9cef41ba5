"""The scenario form's page."""

from typing import Any

from django.contrib import messages
from django.http import Http404, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_POST

from polarweb.accounts.requests import SignedInRequest
from polarweb.refused import Refused
from polarweb.runs.access import Right, find, find_simulated
from polarweb.runs.codes import design_at, explicit_scenario
from polarweb.runs.grids import fill_grid, members, recipe_of
from polarweb.runs.lifecycle import start_run
from polarweb.runs.models import Grid, SavedScenario
from polarweb.runs.outlook import most_seconds
from polarweb.runs.scenario_form import ScenarioForm, starting_texts, switched_texts, texts_of
from polarweb.runs.vary_form import MOST_ROWS, posted_rows, recipe_rows
from polarweb.runs.views.downloads import scenario_file
from simcore.formatting import counted
from simcore.interface import System
from simcore.loading import read_scenario
from simcore.presets import all_presets
from simcore.scenario.errors import ScenarioError
from simcore.scenario.files import LARGEST_FILE, decode_text
from simcore.scenario.model import Scenario
from simcore.systems import all_systems, system_of

Subject = SavedScenario | Grid | None  # What the form changes, if not something new.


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
    run = find_simulated(request.user, run_id)
    return _editor(request, _filled(run.designed if "designed" in request.GET else run.scenario))


def from_code(request: SignedInRequest, run_id: int, place: int) -> HttpResponse:
    run = find_simulated(request.user, run_id)
    if not (scenario := explicit_scenario(run, design_at(run, place))):
        raise Http404
    return _editor(request, _filled(scenario))


def from_grid(request: SignedInRequest, grid_id: int) -> HttpResponse:
    grid = find(Grid, request.user, grid_id, Right.CHANGE)
    if not (runs := members(grid)):
        raise Http404
    form = _filled(runs[0].scenario)
    typed = {path: text for path, text in grid.recipe["shared"].items() if isinstance(text, str)}
    texts = typed | {p: text for p, text in form.texts.items() if text != ""} | {"name": grid.name}
    return _editor(request, ScenarioForm(form.system, None, texts, recipe_rows(grid.recipe)), grid)


def edit(request: SignedInRequest, scenario_id: int) -> HttpResponse:
    right = Right.CHANGE if request.method == "POST" else Right.READ
    saved = find(SavedScenario, request.user, scenario_id, right)
    return _editor(request, _filled(saved.scenario), saved)


@require_POST
def preview(request: SignedInRequest) -> HttpResponse:
    return render(request, "runs/_outlook.html", _outlook(_posted(request)))


def _editor(
    request: SignedInRequest, opening: ScenarioForm, subject: Subject = None
) -> HttpResponse:
    if request.method != "POST":
        return _page(request, opening, subject)
    form, action = _posted(request), request.POST.get("action", "")
    if "switch" in request.POST:
        system = _system(request.POST["switch"])
        texts = switched_texts(form, system)
        return _page(request, ScenarioForm(system, None, texts, form.vary), subject)
    if action == "read":
        return _read_file(request, form, subject)
    try:
        if form.is_valid() and form.scenario:
            if form.crossing or isinstance(subject, Grid):
                return _start_grid(request, form, action, subject)
            return _act(request, form.scenario, action, subject)
    except Refused as refusal:
        messages.error(request, str(refusal))
    return _page(request, form, subject)


def _act(
    request: SignedInRequest, scenario: Scenario, action: str, saved: SavedScenario | None
) -> HttpResponse:
    if action == "download":
        return scenario_file(scenario)
    if action == "save":
        saved = saved or SavedScenario(team=request.user.home_team(), owner=request.user)
        saved.define(scenario)
        saved.save()
        messages.success(request, "Saved. Your team finds it under Saved scenarios.")
        return redirect(saved)
    origin = {"saved_scenario": saved, "team": saved.team} if saved else {}
    return redirect(start_run(scenario, by=request.user, design_only=action == "design", **origin))


def _start_grid(
    request: SignedInRequest, form: ScenarioForm, action: str, subject: Subject
) -> HttpResponse:
    if not form.crossing:
        raise Refused("A grid varies at least one field. Name one under Grid.")
    if action != "start":
        raise Refused("A grid can only be started. For one scenario, empty the rows under Grid.")
    team = subject.team if subject else request.user.home_team()
    grid = subject if isinstance(subject, Grid) else Grid(team=team, owner=request.user)
    grid.name, grid.recipe = form.grid_name, recipe_of(form.shared, form.dimensions)
    started = fill_grid(grid, form.crossing, by=request.user)
    messages.success(request, f"{counted(len(started), 'run')} started.")
    return redirect(grid)


def _read_file(request: SignedInRequest, form: ScenarioForm, subject: Subject) -> HttpResponse:
    upload, text = request.FILES.get("file"), request.POST.get("text", "")
    try:
        text = decode_text(upload.read(LARGEST_FILE + 1)) if upload else text
        filled = _filled(read_scenario(text.encode()))
        filled.vary = form.vary
        return _page(request, filled, subject)
    except ScenarioError as error:
        kept = ScenarioForm(form.system, None, form.texts, form.vary)
        return _page(request, kept, subject, file_text=text, file_problems=error.problems)


def _page(
    request: SignedInRequest, form: ScenarioForm, subject: Subject, **more: Any
) -> HttpResponse:
    judged = form if form.is_bound else ScenarioForm(form.system, form.texts, vary=form.vary)
    context = {
        "form": form,
        "grid" if isinstance(subject, Grid) else "saved": subject,
        "systems": all_systems().values(),
        "file_text": request.POST.get("text", "") if form.is_bound else "",
        "most_vary_rows": MOST_ROWS,
    }
    return render(request, "runs/editor.html", context | _outlook(judged) | more)


def _outlook(form: ScenarioForm) -> dict[str, Any]:
    form.is_valid()
    scenarios = [cell.scenario for cell in form.crossing.cells] if form.crossing else []
    points = sum(len(scenario.sweep.points) for scenario in scenarios)
    grid = {"grid_points": points, "grid_seconds": sum(map(most_seconds, scenarios))}
    return {"judged": form, "scenario": form.scenario} | grid


def _filled(scenario: Scenario) -> ScenarioForm:
    return ScenarioForm(system_of(scenario), initial=texts_of(scenario))


def _posted(request: SignedInRequest) -> ScenarioForm:
    system = _system(request.POST.get("system", ""))
    return ScenarioForm(system, request.POST, vary=posted_rows(request.POST))


def _system(name: str) -> System[Any]:
    if name not in all_systems():
        raise Http404
    return all_systems()[name]
