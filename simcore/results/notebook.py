"""Results and comparisons as HTML for a notebook. It needs no script, so it shows in any viewer."""

from base64 import b64encode
from collections.abc import Iterable, Mapping, Sequence
from html import escape
from typing import Any

from simcore.engine.required import required_words
from simcore.figures import formatting
from simcore.figures.curves import Curve, PlottedCurve
from simcore.figures.figure import error_rate_figure
from simcore.figures.files import plot_file
from simcore.figures.tables import BASELINE_NOTE, point_table
from simcore.points import has_rate
from simcore.results.reading import AnyResult, curves_in
from simcore.scenario.errors import ScenarioError


def result_html(result: AnyResult) -> str | None:
    """None for what is no curve here, which a notebook then shows as a dictionary."""
    try:
        (curve,) = curves_in([result])
    except ScenarioError:
        return None
    parts = [f"<p><b>{_text(curve.name)}</b></p>"]
    if isinstance(curve, Curve):
        parts += [_paragraph(required_words(curve.scenario, result))]
        parts += [_table(*point_table(curve.scenario, curve.points))]
        parts += [_paragraph(BASELINE_NOTE)] * curve.scenario.has_baseline
    parts += [_paragraph(formatting.ESTIMATE_NOTE)] * curve.estimated
    return _block([*parts, _image(curve)])


def comparison_html(comparison: Mapping[str, Any], remarks: Sequence[str]) -> str:
    target = f"{comparison['rate'].upper()} {formatting.target_rate(comparison['target'])}"
    headers = "Result", f"{comparison['axis_label']} for {target} (dB)", "95 %"
    rows = ([curve["name"], *_snr_cells(curve["needed"])] for curve in comparison["curves"])
    return _block([_table(headers, rows), *map(_paragraph, remarks)])


def _snr_cells(needed: Mapping[str, Any] | None) -> list[str]:
    if not needed:
        return [formatting.MISSING] * 2
    limits = [
        formatting.two_places(needed[end]) for end in ("low", "high") if needed[end] is not None
    ]
    return [formatting.two_places(needed["value"]), " to ".join(limits) or formatting.MISSING]


def _image(curve: PlottedCurve) -> str:
    measured = (rate for rate in curve.measures if any(has_rate(p, rate) for p in curve.points))
    rate = next(measured, curve.measures[0])
    png = b64encode(plot_file(error_rate_figure([curve], curve.own_axis, rate), "png")).decode()
    return f'<img width="480" alt="Error rate against SNR" src="data:image/png;base64,{png}">'


def _table(headers: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    body = "".join(_row("td", row) for row in rows)
    head = f"<thead>{_row('th', headers)}</thead>"
    return f'<table>{head}<tbody style="white-space: nowrap">{body}</tbody></table>'


def _row(tag: str, cells: Sequence[str]) -> str:
    return f"<tr>{''.join(f'<{tag}>{_text(cell)}</{tag}>' for cell in cells)}</tr>"


def _paragraph(text: str) -> str:
    return f"<p>{_text(text)}</p>"


def _text(text: str) -> str:
    """A notebook typesets LaTeX, but not across elements."""
    return escape(text).replace("$", "<span>$</span>").replace("\\", "<span>\\</span>")


def _block(parts: Iterable[str]) -> str:
    return f"<div>{''.join(parts)}</div>"
