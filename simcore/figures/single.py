"""The files of one scenario's points, for the command line."""

from dataclasses import replace

import simcore
from simcore.figures import formatting
from simcore.figures.data import Sheet, axis_columns, point_rows
from simcore.figures.description import Figure, look
from simcore.figures.rates import baseline_series, overlay_series, rate_figure, rate_series
from simcore.interface import Point
from simcore.points import RATES, own_rate
from simcore.scenario.model import Scenario
from simcore.systems import results_version_of, system_of


def sheet_of(scenario: Scenario, points: list[Point]) -> Sheet:
    system = system_of(scenario)
    about = {"curve": scenario.name, "system": scenario.system, "seed": str(scenario.seed)}
    versions = {
        "version": simcore.__version__,
        "results_version": results_version_of(scenario),
    }
    axis = axis_columns(system.axes(scenario)[scenario.sweep.axis])
    return Sheet(about | versions | axis, point_rows(points))


def figure_of(scenario: Scenario, points: list[Point]) -> Figure:
    system, rising = system_of(scenario), sorted(points, key=lambda point: point["x"])
    name = scenario.name + f" ({formatting.ESTIMATED})" * scenario.importance_sampling
    rate = own_rate(points[0])
    series = rate_series("", name, look(0), rising, rate)
    series += baseline_series("", name, look(0), rising, rate, scenario.baseline_name())
    counted = [overlay for overlay in system.overlays(scenario) if overlay.key in points[0]]
    series += overlay_series("", name, look(0), rising, counted)
    title = system.fer_title if rate == "fer" else RATES[rate].title
    figure = rate_figure(series, system.axes(scenario)[scenario.sweep.axis], points, title)
    source = f"{scenario.name}: seed {scenario.seed}, simcore {simcore.__version__}"
    return replace(figure, sources=[source])
