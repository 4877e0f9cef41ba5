"""Which runs a comparison shows. The address holds all of it."""

import re

from django.db.models import Q, QuerySet
from django.http import Http404, QueryDict

from polarweb.accounts.models import User
from polarweb.common.refused import Refused
from polarweb.compare.models import SavedComparison
from polarweb.runs.models import Run
from simcore.scenario.sweep import MAX_POINTS, round_sweep_value

MAX_RUNS = 200

Places = list[int | None]
"""Run numbers. A removed run leaves its place empty, so that the others keep their looks."""


def read_places(query: QueryDict) -> Places:
    words = ",".join(query.getlist("runs")).split(",")
    if len(words) > MAX_RUNS:
        raise Refused(f"A comparison holds up to {MAX_RUNS} runs. Tick fewer.")
    places: Places = []
    for word in map(str.strip, words):
        if word and not (word.isdecimal() and len(word) < 19):
            raise Http404
        places.append(int(word) if word and int(word) not in places else None)
    return places


def write_places(places: Places) -> str:
    return ",".join(str(run_id or "") for run_id in places).rstrip(",")


def read_points(text: str) -> dict[int, list[float]]:
    """Sweep values by run, from words such as 12:3.5."""
    points: dict[int, list[float]] = {}
    for word in text.split()[:MAX_POINTS]:
        if not (found := re.fullmatch(r"(\d{1,18}):(-?\d{1,9}(\.\d+)?(e-\d+)?)", word)):
            raise Http404
        points.setdefault(int(found[1]), []).append(round_sweep_value(float(found[2])))
    return points


def runs_for(reader: User | None, saved: SavedComparison | None = None) -> QuerySet[Run]:
    """Those that a comparison may show. A saved one never reaches beyond its own team."""
    if saved is None:
        return Run.objects.visible_to(reader) if reader else Run.objects.none()
    if saved.frozen:
        return saved.copies.all()
    return Run.objects.kept().filter(team=saved.team_id)


def runs_at(places: Places, runs: QuerySet[Run]) -> dict[int, Run]:
    """Of the places whose runs are among these."""
    numbers = [number for number in places if number is not None]
    wanted = runs.filter(Q(pk__in=numbers, copy_of=None) | Q(copy_of__in=numbers))
    found = {run.number: run for run in wanted.select_related("queue")}
    return {place: found[n] for place, n in enumerate(places) if n in found}
