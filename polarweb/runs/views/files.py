"""A run's scenario, points and codes, to read or to take away."""

from django.http import Http404, HttpResponse, StreamingHttpResponse
from django.shortcuts import render

from polarweb.accounts.requests import SignedInRequest
from polarweb.common.downloads import json_file, named_file, scenario_file, system_file
from polarweb.common.refused import Refused
from polarweb.common.slow_requests import slow_turn
from polarweb.runs.access import find, find_simulated
from polarweb.runs.codes import design_at, explicit_scenario, position_lists
from polarweb.runs.curves import curve_of
from polarweb.runs.forms.vectors import VectorForm
from polarweb.runs.models import Run


def scenario(request: SignedInRequest, run_id: int) -> HttpResponse:
    return scenario_file(find_simulated(request.user, run_id).scenario)


def result(request: SignedInRequest, run_id: int) -> HttpResponse:
    run = find(Run, request.user, run_id)
    return json_file(curve_of(run).result(), run.name)


def code_page(request: SignedInRequest, run_id: int, place: int) -> HttpResponse:
    run = find_simulated(request.user, run_id)
    design = design_at(run, place)
    context = {"run": run, "place": place, "x": design["x"], "lists": position_lists(run, design)}
    return render(request, "runs/code.html", context | {"usable": explicit_scenario(run, design)})


def code(request: SignedInRequest, run_id: int, place: int) -> HttpResponse:
    run = find_simulated(request.user, run_id)
    design = design_at(run, place)
    return json_file(design, run.name, f"-code-{design['x']:g}")


def file(request: SignedInRequest, run_id: int, name: str) -> StreamingHttpResponse:
    """One that the run's system offers, of its first code."""
    run = find_simulated(request.user, run_id)
    design = run.designs.filter(code__isnull=False).order_by("pk").first()
    if not design:
        raise Http404
    return system_file(run.scenario, design.code or {}, run.name, name)


def vectors(request: SignedInRequest, run_id: int) -> HttpResponse:
    run = find_simulated(request.user, run_id)
    try:
        form = VectorForm(run, request.GET.dict() or None)
    except Refused as refusal:
        return render(request, "runs/vectors.html", {"run": run, "refusal": refusal})
    if form.is_valid():
        with slow_turn():
            content = form.file()
        if content:
            name, kind = f"{run.name} frames", form.cleaned_data["kind"]
            return named_file(content, "application/octet-stream", name, kind)
    return render(request, "runs/vectors.html", {"run": run, "form": form})
