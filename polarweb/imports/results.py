"""A result of `simcore run` among the files that people import."""

import re
from typing import Any

from simcore.engine.report import FEW_ERRORS
from simcore.engine.result import result_of
from simcore.figures.figure import error_rate_figure
from simcore.figures.screen import plotly_figure
from simcore.plugins.sources import could_go_on
from simcore.results.counts import CheckedResult, checked_result
from simcore.results.reading import ResultCurve
from simcore.scenario.files import read_tables


def result_in(text: str) -> CheckedResult | None:
    """None if the text is not meant as one. Its counts must never be read as columns."""
    if not (re.match(r"\ufeff?\s*[{\[]", text) and '"scenario"' in text):
        return None
    return checked_result(read_tables(text))


def result_preview(result: CheckedResult) -> dict[str, Any]:
    scenario = result.scenario
    shown = result_of(scenario, result.progress, result.results_version, result.plugins)
    curve = ResultCurve(shown | {"uploaded": True}, 1)
    return {
        "curve": curve,
        "figure": plotly_figure(error_rate_figure([curve], curve.own_axis, curve.measures[0])),
        "few_errors": FEW_ERRORS,
        "is_current": could_go_on(scenario, result.results_version, result.plugins),
    }
