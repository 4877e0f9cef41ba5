"""How a comparison's figure looks. Like the rest of its view, this lives in its address."""

from collections.abc import Mapping, Sequence
from typing import Any

from django import forms
from django.http import QueryDict

from polarweb.common.fields import NameField, NumberField
from polarweb.compare.forms import MAX_COORDINATE, FrameForm
from simcore.figures.curves import PlottedCurve
from simcore.figures.description import COLOURS, DASHES, MARKERS, Look, look

_CHOICES: dict[str, Sequence[str]] = {"colour": list(COLOURS), "marker": MARKERS, "dash": DASHES}


_OF_AXES = [name for name in FrameForm.base_fields if name != "title"]


def is_styling(name: str) -> bool:
    return name == "title" or name.partition(".")[0] in (*_OF_AXES, *_CHOICES, "label", "order")


def pinned(query: QueryDict, axes: str = "") -> QueryDict:
    """A plain `xlabel` is for the axes that the address's `axes` names, or else for these."""
    query = query.copy()
    if axes := query.pop("axes", [""])[-1] or axes:
        for name in set(_OF_AXES) & set(query):
            query.setlist(f"{name}.{axes}", query.pop(name))
    return query


def frame_form(query: QueryDict, axes: str) -> FrameForm:
    query = pinned(query, axes)
    texts = {name: query.get(f"{name}.{axes}", "") for name in _OF_AXES}
    return FrameForm(texts | {"title": query.get("title", "")}, label_suffix="")


def with_styles(
    placed: Mapping[int, PlottedCurve], query: QueryDict, usual: Mapping[int, Look] | None = None
) -> list[PlottedCurve]:
    """In the figure's order, each with its label and look."""
    usual, ranks = usual or _usual_looks(placed), {}
    for place, curve in placed.items():
        colour, marker, dash = (_chosen(query, part, curve) for part in _CHOICES)
        default = usual[place]
        curve.look = Look(
            COLOURS.get(colour, default.colour), marker or default.marker, dash or default.dash
        )
        curve.label = _cleaned(NameField(), query.get(f"label.{curve.key}")) or curve.label
        rank = _cleaned(
            NumberField(-MAX_COORDINATE, MAX_COORDINATE), query.get(f"order.{curve.key}")
        )
        ranks[place] = (place + 1, 1) if rank is None else (rank, 0 if rank <= place else 2)
    return [placed[place] for place in sorted(placed, key=ranks.__getitem__)]


def style_rows(placed: Mapping[int, PlottedCurve], query: QueryDict) -> list[dict[str, Any]]:
    """For the form. What is left empty keeps its usual value."""
    return [
        {
            "curve": curve,
            "place": place + 1,
            "order": query.get(f"order.{curve.key}", ""),
            "label": query.get(f"label.{curve.key}", ""),
            "menus": [
                (part, choices, _chosen(query, part, curve)) for part, choices in _CHOICES.items()
            ],
        }
        for place, curve in placed.items()
    ]


def _usual_looks(placed: Mapping[int, PlottedCurve]) -> dict[int, Look]:
    """In a grid, each field that varies has its own part of the look."""
    infos = [curve.info for curve in placed.values()]
    grid, depth = infos[0].grid_id, len(infos[0].cell)
    if grid and depth in (2, 3) and all((i.grid_id, len(i.cell)) == (grid, depth) for i in infos):
        sizes = [max(info.cell[field] for info in infos) for field in range(depth)]
        fields = sorted(range(depth), key=lambda field: -sizes[field])
        colour, marker, dash = fields if depth == 3 else (fields[0], *fields)
        looks = {
            place: Look(look(cell[colour]).colour, look(cell[marker]).marker, look(cell[dash]).dash)
            for place, cell in zip(placed, (info.cell for info in infos), strict=True)
        }
        if len(set(looks.values())) == len(looks):
            return looks
    return {place: look(place) for place in placed}


def _chosen(query: QueryDict, part: str, curve: PlottedCurve) -> str:
    value = query.get(f"{part}.{curve.key}", "")
    return value if value in _CHOICES[part] else ""


def _cleaned(field: forms.Field, text: str | None) -> Any:
    try:
        return field.clean(text) if text else None
    except forms.ValidationError:
        return None
