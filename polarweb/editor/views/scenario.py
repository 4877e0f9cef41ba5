"""The scenario form's page."""

from typing import Any

from django.contrib import messages
from django.http import Http404, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_POST

from polarweb.accounts.models import Team
from polarweb.accounts.requests import SignedInRequest, named_team
from polarweb.common.downloads import scenario_file
from polarweb.common.refused import Refused
from polarweb.editor.extension import extension_of
from polarweb.editor.forms.scenario import ScenarioForm
from polarweb.editor.forms.texts import starting_texts, switched_texts, texts_from, texts_of
from polarweb.editor.forms.vary import MAX_ROWS, posted_rows, rows_of
from polarweb.editor.grids import fill_grid, typed_name
from polarweb.runs.access import Right, find, find_simulated, why_not
from polarweb.runs.codes import design_at, explicit_scenario
from polarweb.runs.lifecycle import start_run
from polarweb.runs.models import Grid, SavedScenario
from polarweb.runs.scenario_summary import most_seconds
from simcore.atlas.presets import all_presets
from simcore.figures.formatting import counted
from simcore.interface import System
from simcore.scenario.errors import ScenarioError, refusal
from simcore.scenario.files import LARGEST_FILE, decode_text
from simcore.scenario.loading import read_scenario
from simcore.scenario.model import Scenario
from simcore.systems import all_systems, system_of

EditedWork = SavedScenario | Grid | None  # What the form changes, if not something new.
# Of a saved scenario, Save leaves the team and the owner alone.
_EDITED = "name", "system", "definition", "automatic", "outline", "changed"
_NOTHING_VARIES = "A grid varies at least one field. Name one under Grid."
_SAVED_SINCE = (
    "This scenario was saved again after you opened it, so your changes are not saved yet. "
    "Press Save once more to replace that version with yours."
)


def new(request: SignedInRequest) -> HttpResponse:
    system = _system(request.GET.get("system", next(iter(all_systems()))))
    return _editor(request, ScenarioForm(system, initial=starting_texts(system)))


def from_preset(request: SignedInRequest, preset_id: str, curve: int) -> HttpResponse:
    try:
        scenario = all_presets()[preset_id].curves[curve]
    except LookupError:
        raise Http404 from None
    return _editor(request, _filled(scenario.labelled(scenario.name)))


def from_run(request: SignedInRequest, run_id: int) -> HttpResponse:
    run = find_simulated(request.user, run_id)
    scenario = run.designed if "designed" in request.GET else run.scenario
    named_after = None if "name" in scenario.automatic else run
    return _editor(request, _filled(scenario), named_after=named_after)


def from_code(request: SignedInRequest, run_id: int, place: int) -> HttpResponse:
    run = find_simulated(request.user, run_id)
    if not (scenario := explicit_scenario(run, design_at(run, place))):
        raise Http404
    return _editor(request, _filled(scenario))


def from_grid(request: SignedInRequest, grid_id: int) -> HttpResponse:
    grid = find(Grid, request.user, grid_id, Right.CHANGE)
    alien = grid.runs.exclude(plugins={}, system__in=list(all_systems()))
    if run := next((run for run in alien if run.lacking), None):
        raise Refused(f"The form cannot show this grid. {run.lacking}")
    system = _system(grid.recipe["shared"].get("system", ""))
    texts = texts_from(system.model, grid.recipe["shared"] | {"name": typed_name(grid)})
    return _editor(request, ScenarioForm(system, None, texts, rows_of(grid.dimensions)), grid)


def edit(request: SignedInRequest, scenario_id: int) -> HttpResponse:
    only_looks = "switch" in request.POST or request.POST.get("action") in ("read", "download")
    right = Right.CHANGE if request.method == "POST" and not only_looks else Right.READ
    saved = find(SavedScenario, request.user, scenario_id, right)
    return _editor(request, _filled(saved.scenario), saved)


@require_POST
def preview(request: SignedInRequest, grid_id: int | None = None) -> HttpResponse:
    grid = None if grid_id is None else find(Grid, request.user, grid_id)
    return render(
        request, "editor/_preview.html", _preview_context(request, _posted(request), grid)
    )


def _editor(
    request: SignedInRequest, opening: ScenarioForm, work: EditedWork = None, **more: Any
) -> HttpResponse:
    if request.method != "POST":
        system = _system(request.GET.get("system", opening.system.name))
        return _page(request, _switched(opening, system), work, **more)
    form, action = _posted(request), request.POST.get("action", "")
    if "switch" in request.POST:
        return _page(request, _switched(form, _system(request.POST["switch"])), work)
    if action == "save" and isinstance(work, SavedScenario):
        latest = work.changed.isoformat()
        if _saved_at(request, work) != latest:
            messages.error(request, _SAVED_SINCE)
            return _page(request, _kept(form), work, saved_at=latest)
    if action == "read":
        return _read_file(request, form, work)
    try:
        if form.is_valid() and form.scenario:
            if form.combinations or isinstance(work, Grid):
                return _start_grid(request, form, action, work)
            if not (action == "design" and (problem := form.scenario.why_no_design())):
                return _act(request, form.scenario, action, work)
            form.add_error(*problem)
    except (Refused, ScenarioError) as error:
        messages.error(request, str(error))
    return _page(request, form, work)


def _act(
    request: SignedInRequest, scenario: Scenario, action: str, saved: SavedScenario | None
) -> HttpResponse:
    if action == "download":
        return scenario_file(scenario)
    team = _team(request, saved)
    if action == "save":
        saved = saved or SavedScenario(team=team, owner=request.user)
        saved.define(scenario)
        saved.save(update_fields=_EDITED if saved.pk else None)
        messages.success(request, f"The scenario is saved. {team} finds it under Saved scenarios.")
        return redirect(saved)
    origin = {"saved_scenario": saved, "team": team}
    return redirect(start_run(scenario, by=request.user, design_only=action == "design", **origin))


def _start_grid(
    request: SignedInRequest, form: ScenarioForm, action: str, work: EditedWork
) -> HttpResponse:
    if not form.combinations:
        raise Refused(_NOTHING_VARIES)
    if action != "start":
        raise Refused("A grid can only be started. For one scenario, empty the rows under Grid.")
    team = _team(request, work)
    grid = work if isinstance(work, Grid) else Grid(team=team, owner=request.user)
    only_new = "only-new" in request.POST
    done = fill_grid(grid, form.combinations, form.grid_name, by=request.user, only_new=only_new)
    topped_up = f", and {len(done.topped_up):,} topped up" if done.topped_up else ""
    messages.success(request, f"{counted(len(done.new), 'run')} started{topped_up}.")
    return redirect(grid)


def _team(request: SignedInRequest, work: EditedWork) -> Team:
    """A saved scenario's runs, and a grid's, go to its own team."""
    if work is None:
        return named_team(request)
    if "team" in request.POST and request.POST["team"] != str(work.team_id):
        raise Refused(f"“{work}” has moved to {work.team}. Press again to go on there.")
    return work.team


def _read_file(request: SignedInRequest, form: ScenarioForm, work: EditedWork) -> HttpResponse:
    upload, text = request.FILES.get("file"), request.POST.get("text", "")
    try:
        text = decode_text(upload.read(LARGEST_FILE + 1)) if upload else text
        filled = _filled(read_scenario(text.encode()))
        filled.vary = form.vary
        return _page(request, filled, work, opened_limits=filled.texts["stop.at"])
    except ScenarioError as error:
        return _page(request, _kept(form), work, file_text=text, file_problems=error.problems)


def _page(
    request: SignedInRequest, form: ScenarioForm, work: EditedWork, **more: Any
) -> HttpResponse:
    validated = form if form.is_bound else ScenarioForm(form.system, form.texts, vary=form.vary)
    user = request.user
    context = {
        "may_change": not why_not(user, work, Right.CHANGE) if work else user.may_add_work,
        "form": form,
        "own_team": work and work.team,
        "grid" if isinstance(work, Grid) else "saved": work,
        "systems": all_systems().values(),
        "file_text": request.POST.get("text", "") if form.is_bound else "",
        "opened_limits": request.POST.get("opened-limits", form.texts["stop.at"]),
        "most_vary_rows": MAX_ROWS,
        "saved_at": _saved_at(request, work) if isinstance(work, SavedScenario) else "",
    }
    return render(
        request, "editor/scenario.html", context | _preview_context(request, validated, work) | more
    )


def _preview_context(
    request: SignedInRequest, form: ScenarioForm, work: EditedWork
) -> dict[str, Any]:
    if form.is_valid() and isinstance(work, Grid):
        try:
            if not form.combinations:
                raise refusal("", _NOTHING_VARIES)
            plan = extension_of(work, form.combinations, only_new="only-new" in request.POST)
            return {"validated": form, "extension": plan}
        except ScenarioError as error:
            form.add_error(None, str(error))
            return {"validated": form}
    scenarios = form.combinations.scenarios if form.combinations else []
    listed = not any(scenario.finds_points for scenario in scenarios)
    points = sum(len(scenario.sweep.points) for scenario in scenarios) if listed else None
    grid = {"grid_points": points, "grid_seconds": sum(map(most_seconds, scenarios))}
    return {"validated": form, "scenario": form.scenario} | grid


def _filled(scenario: Scenario) -> ScenarioForm:
    if scenario.stand_in_system() and (problem := scenario.why_not_started()):
        raise Refused(f"The form cannot show this scenario. {problem.message}")
    return ScenarioForm(system_of(scenario), initial=texts_of(scenario))


def _kept(form: ScenarioForm) -> ScenarioForm:
    return ScenarioForm(form.system, None, form.texts, form.vary)


def _switched(form: ScenarioForm, system: System[Any]) -> ScenarioForm:
    texts = form.texts if system is form.system else switched_texts(form.texts, form.system, system)
    return ScenarioForm(system, None, texts, form.vary)


def _saved_at(request: SignedInRequest, saved: SavedScenario) -> str:
    """When the scenario that the page was opened with had been saved."""
    return request.POST.get("saved-at", saved.changed.isoformat())


def _posted(request: SignedInRequest) -> ScenarioForm:
    system = _system(request.POST.get("system", ""))
    return ScenarioForm(system, request.POST, vary=posted_rows(request.POST))


def _system(name: str) -> System[Any]:
    if name not in all_systems():
        raise Http404
    return all_systems()[name]
