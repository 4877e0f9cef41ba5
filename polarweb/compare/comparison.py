"""One view of several runs, as its address asks for it."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from itertools import compress
from typing import Any, NamedTuple

from django.http import QueryDict

from polarweb.compare import answers
from polarweb.compare.agreement import Agreement, agreements
from polarweb.compare.codes import code_differences
from polarweb.compare.pairings import pairings
from polarweb.compare.payload_lines import PAYLOAD, line_looks
from polarweb.compare.styling import frame_form, style_rows, with_styles
from polarweb.compare.trade_facts import varying_facts
from polarweb.compare.trade_off import TradeOff
from polarweb.plots.designs import DesignChoice
from polarweb.plots.panels import Picture, curve_pictures, pictures
from simcore.figures.curves import Curve, PlottedCurve, shared_axes, usual_target
from simcore.figures.description import Figure
from simcore.figures.figure import (
    MAX_BOUNDED_FRAMES,
    bound_series,
    bounded_frames,
    chosen_rate,
    error_rate_figure,
    limit_series,
    offered_rates,
    overlays_of,
    simulated,
    with_covered_widened,
)
from simcore.figures.screen import Json, plotly_figure
from simcore.figures.snr_tables import SnrTable
from simcore.interface import Axis, Fact
from simcore.points import FALSE_ALARM_RATE, RATES
from simcore.scenario.errors import echo
from simcore.scenario.numbers import read_number

VIEWS = ("curves", "needed", "designs")
MAX_DESIGNS, MAX_BESIDE_CURVES = 12, 3
_LOWEST_TARGET = 1e-30


class Target(NamedTuple):
    value: float
    typed: str  # Empty if the page chose the value. "none" keeps its line off the figure.
    error: str


class Comparison:
    """Of curves that share an axis. Any choice in the address that does not fit is passed over."""

    def __init__(self, query: QueryDict, placed: dict[int, PlottedCurve], shown: str = "") -> None:
        """`shown` is the version of the designs that the reader's page already has."""
        self._query, self._placed, self._shown = query, placed, shown
        every = with_styles(placed, query)
        self.hidden = set(query.get("hide", "").split(",")) - {""}
        self.pairings = pairings(self._unhidden(every))
        self.pairing = next((p for p in pairings(every) if p.key == query.get("equal")), None)
        self.curves = self.pairing.curves if self.pairing else every
        self.tables = [curve for curve in self.curves if isinstance(curve, SnrTable)]
        self.shown = [c for c in self._unhidden(self.curves) if c not in self.tables]
        self.simulated = simulated(self.shown)
        self.has_frames = not all(curve.info.design_only for curve in self.curves)
        self.has_rates = any(curve.has_rates for curve in self.curves)
        self.rates = offered_rates(self.curves)
        self.rate = chosen_rate(query, self.curves) if self.has_frames else "fer"
        self.has_answer = self.has_rates and self.rate != FALSE_ALARM_RATE
        self.reference = query.get("reference", "")
        self.views = self._views()
        usual = "designs" if "designs" in self.views and not self.has_frames else "curves"
        usual = "needed" if self.tables else usual
        self.view = str(query["view"]) if query.get("view") in self.views else usual
        axes = shared_axes(self.curves)
        self.axes = list(axes.values())
        self.axis: Axis = axes.get(query.get("axis", ""), self.axes[0])
        self.facts, known = (
            varying_facts(curves or every) for curves in (self._unhidden(self.curves), self.curves)
        )
        if (against := query.get("against", "")) in known:  # Hiding a curve changes no axis.
            self.facts.setdefault(against, known[against])
        self.against = against if against in self.facts else next(iter(self.facts))
        across = self.against if self.view == "needed" else self.rate
        if across == PAYLOAD:
            with_styles(placed, query, line_looks(placed))
        self.axes_name = f"{self.axis.quantity}.{across}"
        self.frame = frame_form(query, self.axes_name)

    def _unhidden(self, curves: list[PlottedCurve]) -> list[PlottedCurve]:
        return [curve for curve in curves if curve.key not in self.hidden]

    def _views(self) -> list[str]:
        """Those that have something to show, or will have once the runs end."""
        grids = (curve.system.grid(curve.scenario) for curve in self.simulated)
        lengths = Counter(grid.positions.size for grid in grids if grid)
        draws = any(curve.system.draws(curve.scenario) for curve in self.simulated)
        details = draws or max(lengths.values(), default=0) > 1
        plots = self.has_rates or not details
        offered = plots, plots and self.rate != FALSE_ALARM_RATE, details
        return list(compress(VIEWS, offered))

    @property
    def rate_name(self) -> str:
        sampled = {curve.sampled and curve.sampled.key for curve in self.curves}
        return (sampled.pop() if len(sampled) == 1 else None) or RATES[self.rate].name

    @cached_property
    def target(self) -> Target:
        typed, error = self._query.get("target", "").strip(), ""
        if typed and typed != "none":
            try:
                if _LOWEST_TARGET <= (value := read_number(typed, whole=False)) < 1:
                    return Target(value, typed, "")
            except ValueError:
                pass
            error = f"{echo(typed)} is not an error rate. Give one between 0 and 1, such as 1e-3."
        usual = self.tables[0].target_fer if self.tables else usual_target(self.curves, self.rate)
        return Target(usual, typed, error)

    @cached_property
    def all_required_snrs(self) -> list[answers.RequiredSnr]:
        """Of the hidden curves too."""
        curves = [curve for curve in self.curves if curve not in self.tables]
        return answers.required_snrs(curves, self.axis, self.rate, self.target.value)

    @cached_property
    def required_snrs(self) -> list[answers.RequiredSnr]:
        return [required for required in self.all_required_snrs if required.curve in self.shown]

    @cached_property
    def gaps(self) -> list[answers.Gap]:
        if self.view == "needed" and self.trade_off.lines and not self.reference:
            return []  # The gaps between payloads are what the figure shows.
        paired = self._paired(self.shown)
        return answers.gaps(paired, self.reference) if paired else []

    def _paired(self, among: Sequence[PlottedCurve]) -> list[answers.RequiredSnr]:
        """Two by two, a curve whose partner is left out takes no other."""
        size = 2 if self.reference == "pairs" else 1
        groups = (
            self.all_required_snrs[i : i + size]
            for i in range(0, len(self.all_required_snrs), size)
        )
        return [
            n for group in groups if all(member.curve in among for member in group) for n in group
        ]

    @cached_property
    def doubts(self) -> answers.Doubts:
        return answers.Doubts(self.gaps, self.required_snrs)

    @cached_property
    def agreements(self) -> list[Agreement]:
        return agreements(self.curves, self.axis, self.reference)

    @property
    def fact(self) -> Fact:
        return self.facts[self.against]

    @cached_property
    def trade_off(self) -> TradeOff:
        return TradeOff(
            self.required_snrs,
            [table for table in self.tables if table.key not in self.hidden],
            self.curves,
            self.against,
            self.fact,
            self.axis,
            self.rate_name,
            self.target.value,
            wants_converse=self._query.get("limit") in ("1", "bounds"),
        )

    @property
    def rows(self) -> list[tuple[answers.RequiredSnr, float | None]]:
        return self.trade_off.rows

    @property
    def drawn(self) -> list[PlottedCurve]:
        """The shown curves, and the tables that this view has a place for."""
        return self.shown + (self.view == "needed") * [*self.trade_off.drawn_tables]

    @property
    def why_empty(self) -> str:
        empty = self.view == "needed" and not any(required.snr for required in self.required_snrs)
        return "No curve passes through the target yet." * (empty and not self.tables)

    @property
    def overlays(self) -> list[str]:
        return sorted({overlay.label for c in self.shown for overlay in overlays_of(c, self.rate)})

    @property
    def curve_pictures(self) -> list[tuple[Curve | None, list[Picture]]]:
        """Those that the runs share, and then each run's own."""
        return curve_pictures(self.simulated[:MAX_DESIGNS])

    @property
    def shares_noise(self) -> bool:
        return any(gap.shares_noise for gap in self.gaps)

    @property
    def converted(self) -> list[PlottedCurve]:
        return [curve for curve in self.curves if curve.own_axis.quantity != self.axis.quantity]

    @property
    def has_estimates(self) -> bool:
        return any(curve.estimated for curve in self.shown)

    @property
    def has_limit(self) -> bool:
        bounds = (curve.system.finite_length_limit(curve.designed) for curve in self.simulated)
        return self.rate == "fer" and self.view == "curves" and any(bounds)

    @property
    def shows_limit(self) -> bool:
        return self._query.get("limit") == "1" and self.has_limit

    @cached_property
    def bounded_frames(self) -> int:
        """How many of the frames have the meta-converse and the RCU bound."""
        return len(bounded_frames(self.shown)) if self.has_limit else 0

    @property
    def shows_bounds(self) -> int:
        """Of how many frames."""
        asked = self._query.get("limit") == "bounds"
        return min(self.bounded_frames, MAX_BOUNDED_FRAMES) * asked

    @property
    def style_rows(self) -> list[dict[str, Any]]:
        return style_rows(self._placed, self._query)

    @cached_property
    def description(self) -> Figure:
        """What the screen and every export draw. Hidden curves have no part in it."""
        if self.view == "needed":
            return self.frame.framed(self.trade_off.figure)
        figure = with_covered_widened(error_rate_figure(self.shown, self.axis, self.rate))
        figure = self.frame.framed(figure)
        limits = limit_series(self.shown, self.axis, figure) if self.shows_limit else []
        limits += bound_series(self.shown, self.axis, figure) if self.shows_bounds else []
        level = self.target.value if self.has_answer and self.target.typed != "none" else None
        return replace(figure, series=[*figure.series, *limits], level=level)

    @property
    def figure(self) -> Json:
        return plotly_figure(self.description)

    @cached_property
    def designs(self) -> dict[str, Any]:
        """What the template needs to show each run's panels, and where their codes differ."""
        first = self.simulated[: MAX_DESIGNS if self.view == "designs" else MAX_BESIDE_CURVES + 1]
        if not first:
            return {"version": "none"}
        choice = DesignChoice(first, self.axis, self._query.get("at"))
        version = choice.version()
        shown: dict[str, Any] = {
            "choice": choice,
            "version": version,
            "all": first == self.simulated,
            "count": len(first),
        }
        if version == self._shown:
            return shown
        designs = {design.curve.key: design for design in choice.load()}
        paired = self._paired(first)
        pairs = answers.pairs(paired, self.reference) if paired else []
        shown["differences"] = code_differences(
            (designs[other.curve.key], designs[required.curve.key]) for required, other in pairs
        )
        shown["same"] = all(difference.same for difference in shown["differences"])
        if self.view == "designs":
            drawing = (d for d in designs.values() if d.curve.system.draws(d.curve.scenario))
            shown["runs"] = [(design, pictures(design)) for design in drawing]
        return shown
