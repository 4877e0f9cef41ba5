"""The SNR that each result needs, and the gaps between them."""

from collections.abc import Iterator, Sequence
from typing import Any

from simcore.figures import formatting
from simcore.figures.curves import PlottedCurve, usual_target
from simcore.figures.differences import differences, unequal_terms
from simcore.figures.figure import simulated
from simcore.interface import Axis
from simcore.points import lower_limit
from simcore.results.notebook import comparison_html
from simcore.results.reading import AnyResult, axis_for, curves_in
from simcore.scenario.errors import echo, refusal
from simcore.stats.crossing import Estimate, gap


class Comparison(dict[str, Any]):
    """What `compare` returns. Printed, or in a notebook, it gives its answer in words."""

    def __str__(self) -> str:
        return "\n".join([*self._needs(), *self._remarks()])

    def _repr_html_(self) -> str:
        return comparison_html(self, [*self._remarks()])

    def _needs(self) -> Iterator[str]:
        target = f"{self['rate'].upper()} {formatting.target_rate(self['target'])}"
        yield f"{self['axis_label']} needed at {target}:"
        for curve in self["curves"]:
            needed = _in_words(curve["needed"]) if curve["needed"] else "not known"
            yield f"  {curve['name']}: {needed}"

    def _remarks(self) -> Iterator[str]:
        names = [f"“{curve['name']}”" for curve in self["curves"]]
        for found in self["gaps"]:
            ahead, behind, size = names[found["ahead"]], names[found["behind"]], _in_words(found)
            if found["resolved"] or found["low"] is None:
                yield f"{ahead} needs {size} less than {behind}."
            else:
                yield f"The gap between {ahead} and {behind} is not resolved: {size}."
        for name, curve in zip(names, self["curves"], strict=True):
            if curve["doubt"]:
                yield f"{name}: {curve['doubt']}"
        if self["unequal"]:
            yield f"These results differ in their {', and '.join(self['unequal'])}."


def compare(
    *results: AnyResult,
    fer: float | None = None,
    ber: float | None = None,
    axis: str | None = None,
    labels: Sequence[str] | None = None,
) -> Comparison:
    """Find the SNR that each result needs for an error rate, and its gap to the first result.

    Args:
        fer, ber: the target, of which you give one. By default it is the FER that the runs set out
            to find, or else the lowest power of ten that most of them pass through.
        axis, labels: as for `plot`.

    Returns:
        A dictionary. Each of its `curves` has `name`, `needed` and `doubt`. `needed` has the SNR in
        dB as `value`, with its 95 % interval as `low` and `high`, or is None for the reason in
        `doubt`. Each of its `gaps` has those three keys, `resolved`, and the places in `curves` of
        the result that is `ahead` and the one that is `behind`. `unequal` names the differences
        that may tilt the comparison, such as the code rate.

    >>> import simcore
    >>> sc = {"system": "polar-awgn", "code": {"n": 128, "k": 64},
    ...       "sweep": {"axis": "ebn0_db", "values": [1, 2, 3]}}
    >>> longer = sc | {"code": {"n": 512, "k": 256}}
    >>> found = compare(simcore.run(sc), simcore.run(longer), fer=0.05)
    >>> round(found["curves"][0]["needed"]["value"]), found["gaps"][0]["ahead"]
    (3, 1)
    """
    if fer is not None and ber is not None:
        raise refusal("ber", "Give either fer or ber, but not both.")
    rate, target = ("fer", fer) if ber is None else ("ber", ber)
    if target is not None and not 0 < target < 1:
        raise refusal(rate, f"{echo(target)} is not an error rate. Give one such as 1e-3.")
    curves = curves_in(results, labels)
    if noise := next((curve for curve in curves if curve.noise_only), None):
        raise refusal("", f"“{noise.label}” sends only noise, so it has no error rate to compare.")
    shared, target = axis_for(curves, axis), float(target or usual_target(curves, rate))
    rows = [_needed(curve, shared, rate, target) for curve in curves]
    return Comparison(
        axis=shared.quantity,
        axis_label=formatting.axis_name(shared),
        rate=rate,
        target=target,
        curves=rows,
        gaps=[*_gaps([row["needed"] for row in rows])],
        unequal=unequal_terms(curves, differences([*simulated(curves)]), rate),
    )


def _needed(curve: PlottedCurve, axis: Axis, rate: str, target: float) -> dict[str, Any]:
    crossing = curve.crossing(rate, target)
    has_interval = all(lower_limit(point, rate) for point in crossing.bracket)
    needed = crossing.snr and estimate_keys(crossing.snr.shifted(curve.shift(axis)), has_interval)
    return {"name": curve.name, "needed": needed, "doubt": crossing.doubt}


def _gaps(needs: list[dict[str, Any] | None]) -> Iterator[dict[str, Any]]:
    for place, other in enumerate(needs[1:], 1):
        if (first := needs[0]) and other:
            has_interval = None not in (first["low"], other["low"])
            size = gap(_estimate(first), _estimate(other))
            ahead, behind, size = (
                (place, 0, size) if size.value >= 0 else (0, place, size.negated())
            )
            found = {"ahead": ahead, "behind": behind, "resolved": has_interval and size.resolved}
            yield found | estimate_keys(size, has_interval)


def estimate_keys(estimate: Estimate, has_interval: bool) -> dict[str, Any]:
    return estimate._asdict() | ({} if has_interval else {"low": None, "high": None})


def _estimate(keys: dict[str, Any]) -> Estimate:
    return Estimate(*(keys["value"] if x is None else x for x in map(keys.get, Estimate._fields)))


def _in_words(keys: dict[str, Any]) -> str:
    if keys["low"] is None:
        return f"{formatting.two_places(keys['value'])} dB"
    return formatting.estimate(*_estimate(keys))
