"""One view of several runs, as its address asks for it."""

from functools import cached_property
from itertools import islice
from typing import Any, NamedTuple

from django.http import HttpRequest

from polarweb.compare import answers, trade
from polarweb.compare.codes import code_differences
from polarweb.compare.pairings import pairings
from polarweb.compare.selection import shared_axes
from polarweb.runs.curves import Curve
from polarweb.runs.designs import DesignChoice
from polarweb.runs.figure import (
    Json,
    chosen_rate,
    covered_curves,
    error_rate_figure,
    look,
    overlays_of,
)
from polarweb.runs.live import already_shown
from polarweb.runs.panels import Picture, curve_pictures, pictures
from simcore.interface import Axis, Fact
from simcore.scenario.errors import echo
from simcore.scenario.numbers import read_number

VIEWS = ("curves", "needed", "designs")
MOST_DESIGNS, MOST_BESIDE_CURVES = 12, 3
_LOWEST_TARGET = 1e-30


class Target(NamedTuple):
    value: float
    typed: str  # Empty if the page chose the value.
    error: str


class Comparison:
    """Of curves that share an axis. Any choice in the address that does not fit is passed over."""

    def __init__(self, request: HttpRequest, placed: dict[int, Curve]) -> None:
        self._request, query = request, request.GET
        self.pairings = pairings(placed)
        self.pairing = next((p for p in self.pairings if p.key == query.get("equal")), None)
        self.placed = {p: placed[p] for p in self.pairing.places} if self.pairing else placed
        self.curves = list(self.placed.values())
        self.view = next(
            (view for view in VIEWS if view == query.get("view")),
            "designs" if all(c.run.design_only for c in self.curves) else "curves",
        )
        self.rate, self.reference = chosen_rate(query), query.get("reference", "")
        axes = shared_axes(self.curves)
        self.axes = list(axes.values())
        self.axis: Axis = axes.get(query.get("axis", ""), self.axes[0])
        self.facts = trade.varying_facts(self.curves)
        self.against = (
            query["against"] if query.get("against") in self.facts else next(iter(self.facts))
        )

    @cached_property
    def target(self) -> Target:
        typed, error = self._request.GET.get("target", "").strip(), ""
        if typed:
            try:
                if _LOWEST_TARGET <= (value := read_number(typed, whole=False)) < 1:
                    return Target(value, typed, "")
            except ValueError:
                pass
            error = f"{echo(typed)} is not an error rate. Give one between 0 and 1, such as 1e-3."
        return Target(answers.usual_target(self.curves, self.rate), typed, error)

    @cached_property
    def needs(self) -> list[answers.Need]:
        return answers.needs(self.placed, self.axis, self.rate, self.target.value)

    @cached_property
    def gaps(self) -> list[answers.Gap]:
        return answers.gaps(self.needs, self.reference)

    @property
    def fact(self) -> Fact:
        return self.facts[self.against]

    @property
    def rows(self) -> list[tuple[answers.Need, float | None]]:
        return [(need, trade.fact_value(need, self.against)) for need in self.needs]

    @property
    def why_empty(self) -> str:
        empty = self.view == "needed" and not any(need.snr for need in self.needs)
        return "No curve passes through the target yet." if empty else ""

    @property
    def overlays(self) -> list[str]:
        return sorted({own.label for curve in self.curves for own in overlays_of(curve, self.rate)})

    @property
    def curve_pictures(self) -> list[tuple[Curve | None, list[Picture]]]:
        """Those that the runs share, and then each run's own."""
        return curve_pictures(dict(islice(self.placed.items(), MOST_DESIGNS)))

    @property
    def shares_noise(self) -> bool:
        return any(gap.shares_noise for gap in self.gaps)

    @property
    def converted(self) -> list[Curve]:
        return [curve for curve in self.curves if curve.own_axis.quantity != self.axis.quantity]

    @cached_property
    def covered(self) -> list[Curve]:
        return [self.placed[place] for place in covered_curves(self.placed, self.axis, self.rate)]

    @property
    def figure(self) -> Json:
        if self.view == "needed":
            return trade.trade_figure(self.needs, self.against, self.fact, self.axis)
        return error_rate_figure(self.placed, self.axis, self.rate, self.target.value)

    @cached_property
    def designs(self) -> dict[str, Any]:
        """What the template needs to show each run's panels, and where their codes differ."""
        most = MOST_DESIGNS if self.view == "designs" else MOST_BESIDE_CURVES + 1
        first = dict(islice(self.placed.items(), most))
        choice = DesignChoice(first, self.axis, self._request.GET.get("at"))
        version = choice.version()
        shown: dict[str, Any] = {"choice": choice, "version": version, "all": first == self.placed}
        if already_shown(self._request, "designs", version):
            return shown
        designs = {design.curve.run.pk: design for design in choice.load()}
        pairs = answers.pairs(self.needs[:most], self.reference)
        shown["differences"] = code_differences(
            (designs[other.curve.run.pk], designs[need.curve.run.pk]) for need, other in pairs
        )
        shown["same"] = all(difference.same for difference in shown["differences"])
        if self.view == "designs":
            shown["runs"] = [(d, look(d.place), pictures(d)) for d in designs.values()]
        return shown
