"""The SNR that each run needs, against any fact that sets the runs apart."""

from collections import defaultdict
from html import escape
from statistics import median
from typing import Any

from polarweb.compare.answers import Need
from polarweb.runs.curves import Curve
from polarweb.runs.figure import GREY, Json, axis_html, framed, plain_axis, plot_name
from simcore import formatting
from simcore.interface import Axis, Fact
from simcore.scenario.fields import Kind, all_fields

MEASURED_TIME = "frame_time"
_TIME = Fact("Measured time per frame", 0, "µs", cost=True)
_LOG_SCALE_FROM, _MOST_NAMED = 8, 10


def varying_facts(curves: list[Curve]) -> dict[str, Fact]:
    """Those that all the curves have and not all alike, with costs first."""
    shared = {
        name: fact
        for name, fact in curves[0].facts.items()
        if all(name in curve.facts for curve in curves)
        and any(curve.facts[name].value != fact.value for curve in curves)
    }
    return dict(sorted(shared.items(), key=lambda item: not item[1].cost)) | {MEASURED_TIME: _TIME}


def fact_value(need: Need, name: str) -> float | None:
    if name != MEASURED_TIME:
        return need.curve.facts[name].value
    # A decoder's time may depend on the SNR, so take it where the target is met.
    frames = sum(point["frames"] for point in need.crossing.bracket)
    return (
        1e6 * sum(point["seconds"] for point in need.crossing.bracket) / frames if frames else None
    )


def trade_figure(found: list[Need], name: str, fact: Fact, axis: Axis) -> Json:
    placed = [(x, need) for need in found if need.snr and (x := fact_value(need, name)) is not None]
    xs = [x for x, _ in placed]
    x_axis = plain_axis(escape(fact.label + (f" ({fact.unit})" if fact.unit else "")))
    if xs and min(xs) > 0 and max(xs) >= _LOG_SCALE_FROM * min(xs):
        x_axis |= {"type": "log", "exponentformat": "power"}
    if name != MEASURED_TIME and len(set(xs)) <= 10:
        ticks = sorted(set(xs))
        x_axis |= {"tickvals": ticks, "ticktext": [*map(formatting.quantity, ticks)]}
        x_axis["minor"] = {"showgrid": False}
    lines, markers = _family_lines(placed), [_marker(x, need, fact) for x, need in placed]
    if not lines and len(markers) <= _MOST_NAMED:
        markers = [_named(marker, markers) for marker in markers]
    return framed(lines + markers, x_axis, plain_axis(f"{axis_html(axis)} needed (dB)"))


def _marker(x: float, need: Need, fact: Fact) -> Json:
    assert need.snr
    value, low, high = need.snr
    size = escape(f"{fact.label}: {formatting.quantity(x)} {fact.unit}")
    colour, name = need.look.colour, plot_name(need.curve)
    return {
        "type": "scatter",
        "mode": "markers",
        "meta": need.curve.run.pk,
        "name": name,
        "x": [x],
        "y": [value],
        "marker": {"color": colour, "size": 11, "symbol": need.look.marker},
        "error_y": {"array": [high - value], "arrayminus": [value - low], "color": colour}
        | {"thickness": 1, "width": 3},
        "hovertext": [f"{name}<br>{size}<br>Needs {formatting.estimate(*need.snr)}"],
        "hoverinfo": "text",
    }


def _named(marker: Json, markers: list[Json]) -> Json:
    """With its name towards the middle, and away from any marker at nearly its height."""
    rises = [other["y"][0] - marker["y"][0] for other in markers if other is not marker] or [0]
    nearest, span = min(rises, key=abs), max(*rises, 0) - min(*rises, 0)
    height = "middle" if abs(nearest) >= span / 25 else "top" if nearest < 0 else "bottom"
    side = "left" if marker["x"][0] > median(other["x"][0] for other in markers) else "right"
    text = {"text": [f" {marker['name']} "], "textposition": f"{height} {side}"}
    return marker | text | {"mode": "markers+text", "textfont": {"size": 12}}


def _family_lines(placed: list[tuple[float, Need]]) -> list[Json]:
    """A line through the runs that differ in sizes alone, named by what sets it apart."""
    families = defaultdict(list)
    for x, need in placed:
        families[_choices(need.curve)].append((x, need.snr and need.snr.value))
    chosen = [dict(key) for key in families]
    lines = []
    for key, points in families.items():
        xs, ys = zip(*sorted(points), strict=True)
        if len(set(xs)) < len(xs) or len(xs) < 2:
            continue
        own = (word for path, word in key if any(c.get(path, word) != word for c in chosen))
        label = escape(", ".join(own))
        line = {"type": "scatter", "mode": "lines+text", "x": xs, "y": ys, "hoverinfo": "skip"}
        text = {"text": [f"   {label}", *[""] * (len(xs) - 1)], "textposition": "top right"}
        lines.append(line | text | {"line": {"color": GREY, "width": 1}, "showlegend": False})
    return lines


def _choices(curve: Curve) -> tuple[tuple[str, str], ...]:
    """The fields that are no numbers, each with a short word for its value."""
    specs, chosen = all_fields(type(curve.scenario)), []
    for path, value in curve.scenario.by_path().items():
        spec = specs[path]
        if spec.kind in (Kind.CHOICE, Kind.FLAG) and path != "sweep.axis":
            chosen.append((path, _word(spec.title, spec.shown.labels.get(value, value))))
    return tuple(chosen)


def _word(title: str, value: Any) -> str:
    if isinstance(value, bool):
        return title.lower() if value else f"not {title.lower()}"
    return value.partition(":")[0]
