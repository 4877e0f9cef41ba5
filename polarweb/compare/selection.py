"""Which runs a comparison shows, and on what axis. The address holds all of it."""

import re

from django.core.exceptions import BadRequest
from django.http import Http404, QueryDict

from polarweb.accounts.models import User
from polarweb.runs.curves import Curve
from polarweb.runs.models import Run
from simcore.interface import Axis
from simcore.scenario.model import MOST_POINTS, round_sweep_value

MOST_RUNS = 100

Places = list[int | None]
"""Run numbers. A removed run leaves its place empty, so that the others keep their looks."""


def read_places(query: QueryDict) -> Places:
    words = ",".join(query.getlist("runs")).split(",")
    if len(words) > MOST_RUNS:
        raise BadRequest(f"A comparison holds up to {MOST_RUNS} runs.")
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
    for word in text.split()[:MOST_POINTS]:
        if not (found := re.fullmatch(r"(\d{1,18}):(-?\d{1,9}(\.\d+)?(e-\d+)?)", word)):
            raise Http404
        points.setdefault(int(found[1]), []).append(round_sweep_value(float(found[2])))
    return points


def curves_at(places: Places, user: User) -> dict[int, Curve]:
    wanted = {place: run_id for place, run_id in enumerate(places) if run_id is not None}
    runs = Run.objects.visible_to(user).select_related("queue").prefetch_related("points")
    found = runs.in_bulk(wanted.values())
    if len(found) < len(wanted):
        raise Http404
    return {place: Curve(found[run_id]) for place, run_id in wanted.items()}


def shared_axes(curves: list[Curve]) -> dict[str, Axis]:
    """By quantity, never by name; the first curve's own axis leads if all can convert to it."""
    first = curves[0]
    offered = {first.own_axis.quantity: first.own_axis} | first.axes
    return {name: axis for name, axis in offered.items() if all(name in c.axes for c in curves)}
