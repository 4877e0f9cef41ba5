"""What the preview shows of an import: its curves as they will be stored."""

from collections.abc import Collection
from typing import Any

from polarweb.imports.forms import ImportForm, known_axes
from simcore.engine.report import FEW_ERRORS
from simcore.figures.description import Figure, Series, look
from simcore.figures.rates import rate_figure, rate_series
from simcore.figures.screen import plotly_figure
from simcore.figures.snr_tables import payload_figure, snr_series
from simcore.interface import Axis

_UNSTATED = Axis("", "SNR", 0.0)
_MAX_DOUBTS = 5


def preview_of(form: ImportForm) -> dict[str, Any]:
    """The form is bound, and need not be valid."""
    problems = form.non_field_errors()
    axis = known_axes().get(form.cleaned_data.get("axis", ""), _UNSTATED)
    figure, listed = _tables(form, axis) if form.is_table else _curves(form, axis)
    return listed | {
        "figure": plotly_figure(figure),
        "problems": problems,
        "doubts": form.reading.doubts[:_MAX_DOUBTS] if form.reading else [],
        "left_out": form.reading.left_out if form.reading else [],
        "shift_db": form.shift_db,
        "few_errors": FEW_ERRORS,
    }


def _tables(form: ImportForm, axis: Axis) -> tuple[Figure, dict[str, Any]]:
    series = [
        snr_series(str(place), name, look(place), [*table.snrs], [*table.snrs.values()])
        for place, (name, table) in enumerate(form.snr_tables.items())
    ]
    figure = payload_figure(series, axis, form.cleaned_data.get("target_fer"))
    return figure, {"is_table": True, "tables": series}


def _curves(form: ImportForm, axis: Axis) -> tuple[Figure, dict[str, Any]]:
    series: list[Series] = []
    listed: list[dict[str, Any]] = []
    all_rates = set[str]()
    for place, (name, points) in enumerate(form.curves.items()):
        rates = [rate for rate in ("fer", "ber") if any(p[rate] is not None for p in points)]
        style = look(place)._replace(dash="solid")
        for rate in rates:
            dashed = style._replace(dash="dot") if rate != rates[0] else style
            series += rate_series(f"{place}-{rate}", name, dashed, points, rate)
        listed.append({"name": name, "look": style, "points": points, "rates": _named(rates)})
        all_rates |= {*rates}
    every = [point for points in form.curves.values() for point in points]
    figure = rate_figure(series, axis, every, _named(all_rates) or "Error rate")
    return figure, {"curves": listed, "both_rates": any(" " in curve["rates"] for curve in listed)}


def _named(rates: Collection[str]) -> str:
    return " and ".join(rate.upper() for rate in ("fer", "ber") if rate in rates)
