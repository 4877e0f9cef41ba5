from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django_htmx.http import trigger_client_event

from polarweb.accounts.requests import SignedInRequest, named_team
from polarweb.common.refused import Refused
from polarweb.imports.files import read_document, text_of
from polarweb.imports.forms import ImportForm
from polarweb.imports.preview import preview_of
from polarweb.imports.results import result_in, result_preview
from polarweb.imports.stated import stated_answers
from polarweb.runs.uploads import upload_run
from simcore.results.counts import CheckedResult
from simcore.scenario.errors import ScenarioError
from simcore.scenario.files import LARGEST_FILE


def page(request: SignedInRequest) -> HttpResponse:
    """First the file, then a preview with its questions. The address says where the curve goes."""
    upload, text = request.FILES.get("file"), request.POST.get("text", "")
    if request.method != "POST":
        return render(request, "imports/page.html")
    try:
        text = text_of(upload.read(LARGEST_FILE + 1)) if upload else text
        if result := result_in(text):
            return _upload(request, result, text)
        document = read_document(text)
    except ScenarioError as error:
        kept = "" if "\0" in text else text
        return render(request, "imports/page.html", {"text": kept, "problem": str(error)})
    stated = stated_answers(document, (upload.name or "") if upload else "")
    answered, changing = "answered" in request.POST, "HX-Request" in request.headers
    validated = ImportForm(document, request.POST if answered or changing else stated)
    if answered and validated.is_valid():
        try:
            runs = validated.save(named_team(request), by=request.user)
            return _opened(request, [run.pk for run in runs])
        except Refused as refusal:
            messages.error(request, str(refusal))
    # No question is marked as unanswered before Import is pressed.
    form = validated if answered else ImportForm(document, None, initial=stated)
    context = {"text": text, "form": form, "stated": bool(stated.get("axis"))} | preview_of(
        validated
    )
    if changing:
        response = render(request, "imports/_reading.html", context)
        return trigger_client_event(response, "polarweb:refreshed", after="settle")
    return render(request, "imports/page.html", context)


def _upload(request: SignedInRequest, result: CheckedResult, text: str) -> HttpResponse:
    if "answered" in request.POST:
        try:
            return _opened(request, [upload_run(result, named_team(request), by=request.user).pk])
        except Refused as refusal:
            messages.error(request, str(refusal))
    return render(request, "imports/result.html", result_preview(result) | {"text": text})


def _opened(request: SignedInRequest, run_ids: list[int]) -> HttpResponse:
    query = request.GET.copy()
    if len(run_ids) == 1 and "runs" not in query:
        return redirect("runs:run", run_ids[0])
    query["runs"] = ",".join([*query.getlist("runs"), *map(str, run_ids)])
    return redirect(f"{reverse('compare:page')}?{query.urlencode(safe=',')}")
