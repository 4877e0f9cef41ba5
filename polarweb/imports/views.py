from typing import Any

from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse

from polarweb.accounts.requests import SignedInRequest
from polarweb.imports.form import ImportForm, stated_answers
from polarweb.imports.table import read_table
from simcore.scenario.errors import ScenarioError
from simcore.scenario.files import LARGEST_FILE, decode_text

_PREVIEWED_ROWS = 8


def page(request: SignedInRequest) -> HttpResponse:
    """First the file, then a preview with its questions. The address says where the curve goes."""
    upload, text = request.FILES.get("file"), request.POST.get("text", "")
    if request.method != "POST":
        return render(request, "imports/page.html")
    try:
        text = decode_text(upload.read(LARGEST_FILE + 1) if upload else text.encode())
        table = read_table(text)
    except ScenarioError as error:
        kept = "" if "\0" in text else text
        return render(request, "imports/page.html", {"text": kept, "problem": str(error)})
    stated = stated_answers(table, (upload.name or "") if upload else "")
    form = ImportForm(table, request.POST if "answered" in request.POST else None, initial=stated)
    if form.is_valid():
        return _opened(
            request, [run.pk for run in form.save(request.user.home_team(), by=request.user)]
        )
    context: dict[str, Any] = {"text": text, "form": form, "stated": bool(stated.get("axis"))}
    rows = {"rows": table.rows[:_PREVIEWED_ROWS], "row_count": len(table.rows)}
    return render(request, "imports/page.html", context | rows)


def _opened(request: SignedInRequest, run_ids: list[int]) -> HttpResponse:
    query = request.GET.copy()
    if len(run_ids) == 1 and "runs" not in query:
        return redirect("runs:run", run_ids[0])
    query["runs"] = ",".join([*query.getlist("runs"), *map(str, run_ids)])
    return redirect(f"{reverse('compare:page')}?{query.urlencode(safe=',')}")
