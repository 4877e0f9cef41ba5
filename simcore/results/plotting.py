"""Results as a Plotly figure."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from simcore.figures.description import Series
from simcore.figures.figure import error_rate_figure, offered_rates, with_covered_widened
from simcore.figures.screen import Json, plotly_figure
from simcore.results.reading import AnyResult, axis_for, curves_in
from simcore.scenario.errors import echo, refusal

if TYPE_CHECKING:
    from plotly.graph_objects import Figure

_LAYOUT: dict[str, Any] = {"template": "simple_white", "showlegend": True, "height": 520}
_LAYOUT["legend"] = {"orientation": "h", "yanchor": "top", "y": -0.18}  # Below, it covers no data.


def plot(
    *results: AnyResult,
    rate: str | None = None,
    axis: str | None = None,
    labels: Sequence[str] | None = None,
) -> "Figure":
    """Draw the error rates of results, as the site does, and return the Plotly figure.

    Bars are 95 % intervals. A hollow marker rests on fewer than 20 errors, and an arrow is the
    upper limit of a point with none.

    Args:
        rate: "fer", "ber", or with a CRC "undetected_rate". By default it is the FER, or the false
            alarm rate of runs that send only noise.
        axis: the SNR to draw against, such as "ebn0" or "esn0". Each result converts by its own
            code rate. By default it is the first result's.
        labels: a name for each result, in place of its scenario's.

    Raises:
        ScenarioError: if the results have no SNR axis in common.

    >>> import simcore
    >>> result = simcore.run({"system": "polar-awgn", "code": {"n": 128, "k": 64},
    ...                       "sweep": {"axis": "ebn0_db", "values": [1, 2]}})
    >>> figure = plot(result, labels=["SC"])
    >>> figure.data[0].name, figure.data[0].x, figure.layout.yaxis.type
    ('SC', (1.0, 2.0), 'log')
    """
    from plotly.graph_objects import Figure

    curves = curves_in(results, labels)
    if rate not in (None, *(offered := offered_rates(curves))):
        raise refusal("rate", f"No result has {echo(rate)}. Use one of: {', '.join(offered)}.")
    described = error_rate_figure(curves, axis_for(curves, axis), rate or offered[0])
    described = with_covered_widened(described)
    drawn = plotly_figure(described)
    pairs = zip(drawn["data"], described.series, strict=True)
    traces = [trace | _without_page(trace, s) for trace, s in pairs if s.x or s.in_legend]
    figure = Figure(traces, drawn["layout"] | _LAYOUT)
    return figure.update_xaxes(showgrid=True).update_yaxes(showgrid=True)


def _without_page(trace: Json, series: Series) -> Json:
    """What a page's own legend and scripts would do for the trace."""
    rows = zip(series.low or series.y, series.high or series.y, *series.counts, strict=True)
    return {
        "name": trace["name"].replace("$", "&#36;"),  # A notebook would typeset it as LaTeX.
        "showlegend": series.in_legend,
        "legendgroup": series.key,
        "customdata": [*map(list, rows)],
    }
