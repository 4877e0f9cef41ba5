"""A comparison as files. They hold what its page shows, and nothing that is hidden."""

from dataclasses import replace
from typing import Any

from django.http import Http404, HttpResponse

from polarweb.common.downloads import named_file
from polarweb.compare.comparison import Comparison
from polarweb.runs.curves import ImportedCurve
from simcore.figures.curves import Curve, PlottedCurve
from simcore.figures.data import Sheet, axis_columns, point_rows
from simcore.figures.files import DATA_KINDS, PLOT_KINDS, data_file, plot_file
from simcore.figures.snr_tables import SnrTable
from simcore.scenario.files import write_toml


def exported(comparison: Comparison, name: str, kind: str) -> HttpResponse:
    shown = comparison.drawn
    name = name or (shown[0].label if len(shown) == 1 else "comparison")
    if kind in DATA_KINDS:
        sheets = _needed(comparison) if comparison.view == "needed" else _points(comparison)
        return named_file(data_file(sheets, kind), DATA_KINDS[kind], name, kind)
    if kind not in PLOT_KINDS:
        raise Http404
    figure = replace(comparison.description, sources=[*map(_source, shown)])
    return named_file(plot_file(figure, kind), PLOT_KINDS[kind], name, kind)


def _source(curve: PlottedCurve) -> str:
    info = curve.info
    if isinstance(curve, ImportedCurve | SnrTable):
        return f"Run {info.number}, {info.name}: imported from {curve.source}"
    versions = f"Polarweb {info.software_version}, results version {info.results_version}"
    versions += f", plug-ins {info.plugins}" if info.plugins else ""
    origin = f"Run {info.number}" if info.url else "Shipped result"
    origin += " (uploaded)" * info.uploaded
    return f"{origin}, {info.name}: {info.system}, seed {curve.fields['seed']}, {versions}"


def _sheet(comparison: Comparison, curve: PlottedCurve, rows: list[dict[str, Any]]) -> Sheet:
    info = curve.info
    about: dict[str, Any] = {"curve": curve.label, "run": info.number, "system": info.system}
    if isinstance(curve, Curve):
        about |= {"seed": str(curve.scenario.seed), "version": info.software_version}
        about |= {"results_version": info.results_version} | (
            {"shipped": True} if info.shipped else {}
        )
        about |= {"plugins": info.plugins} if info.plugins else {}
        about |= {"uploaded": True} if info.uploaded else {}
    elif isinstance(curve, ImportedCurve | SnrTable):
        about |= {"source": curve.source}
    about |= axis_columns(comparison.axis)
    about |= {"swept_axis": curve.own_axis.quantity, "shift_db": curve.shift(comparison.axis)}
    return Sheet(about, rows, write_toml(curve.scenario) if isinstance(curve, Curve) else "")


def _points(comparison: Comparison) -> list[Sheet]:
    sheets = [_sheet(comparison, c, point_rows(c.rates(comparison.axis))) for c in comparison.shown]
    for series in comparison.description.series:
        if series.style == "guide":
            rows = [
                {"x": x, "kind": "guide", "fer": y} for x, y in zip(series.x, series.y, strict=True)
            ]
            sheets.append(Sheet({"curve": series.name} | axis_columns(comparison.axis), rows))
    return sheets


def _needed(comparison: Comparison) -> list[Sheet]:
    return [
        Sheet({"curve": curve} | axis_columns(comparison.axis), rows)
        if isinstance(curve, str)
        else _sheet(comparison, curve, rows)
        for curve, rows in comparison.trade_off.sheets
    ]
