"""The facts that can be the trade-off's axis, and each run's value of them."""

from collections.abc import Sequence

import numpy as np

from polarweb.compare.answers import RequiredSnr
from polarweb.compare.payload_lines import PAYLOAD
from simcore.figures.curves import Curve, PlottedCurve
from simcore.figures.snr_tables import SnrTable
from simcore.interface import Fact
from simcore.points import count_of
from simcore.scenario.fields import Kind, all_fields

MEASURED_TIME, PLACE = "frame_time", "place"
WORK = "work-"  # And a unit. Each unit is an axis of its own, since they do not compare.
_PAYLOAD_FACT = Fact("Payload", 0, "bits")
PLACE_FACT = Fact("Place in the list of curves", 0)
TIME_FACT = Fact("Measured time per frame", 0, "µs", cost=True)


def varying_facts(curves: Sequence[PlottedCurve]) -> dict[str, Fact]:
    """Those that all the runs have and not all alike: costs, other facts, fields, time and work."""
    runs = [curve for curve in curves if not isinstance(curve, SnrTable)]
    first = {PAYLOAD: _PAYLOAD_FACT} if len(runs) < len(curves) else {}
    if not runs:
        return first
    work = {WORK + unit: Fact(f"Mean {unit}", 0) for unit in map(_work_unit, runs) if unit}
    timed = not all(curve.info.design_only for curve in runs)
    always = {MEASURED_TIME: TIME_FACT} if timed else {PLACE: PLACE_FACT}
    return first | _shared_facts(runs) | always | work


def _shared_facts(curves: Sequence[PlottedCurve]) -> dict[str, Fact]:
    known = [_facts_and_fields(curve) for curve in curves]
    shared: dict[str, Fact] = {}
    for name, fact in sorted(known[0].items(), key=lambda item: not item[1].cost):
        if all(name in facts for facts in known) and any(
            facts[name].value != fact.value for facts in known
        ):
            twin = name.rpartition(".")[2]  # Such as the fact k, beside the field code.k.
            if twin not in shared or any(facts[twin].value != facts[name].value for facts in known):
                shared[name] = fact
    return shared


def _work_unit(curve: PlottedCurve) -> str:
    counters = curve.system.counters(curve.scenario) if isinstance(curve, Curve) else {}
    return getattr(counters.get("mean_work"), "unit", "")


def _facts_and_fields(curve: PlottedCurve) -> dict[str, Fact]:
    specs = all_fields(type(curve.scenario)) if isinstance(curve, Curve) else {}
    return curve.facts | {
        path: Fact(specs[path].title, value, specs[path].shown.unit)
        for path, value in curve.fields.items()
        if specs[path].kind in (Kind.INTEGER, Kind.NUMBER)
        and value not in specs[path].choices
        and not path.startswith(("stop.", "seed"))
    }


def fact_value(required: RequiredSnr, name: str, among: list[RequiredSnr]) -> float | None:
    curve = required.curve
    if name == PLACE:
        return among.index(required) + 1
    if name == MEASURED_TIME:
        return _frame_time(required) if _is_timed(curve) else None
    if name.startswith(WORK):
        return _work(required) if name == WORK + _work_unit(curve) else None
    return curve.facts[name].value if name in curve.facts else curve.fields.get(name)


def _is_timed(curve: PlottedCurve) -> bool:
    """With a baseline, a point's seconds cover two decoders."""
    has_baseline = any(path.startswith("baseline.") for path in curve.fields)
    return not (curve.info.imported or curve.info.design_only or has_baseline)


def _work(required: RequiredSnr) -> float | None:
    if not _work_unit(required.curve):
        return None
    return _at_target(required, [count_of(p, "mean_work") for p in required.crossing.bracket])


def _frame_time(required: RequiredSnr) -> float | None:
    """In µs. Unless the work depends on the noise, both points' frames measure one time."""
    bracket = required.crossing.bracket
    if _work(required) is not None:
        return _at_target(required, [1e6 * point["seconds"] / point["frames"] for point in bracket])
    frames = sum(point["frames"] for point in bracket)
    return 1e6 * sum(point["seconds"] for point in bracket) / frames if frames else None


def _at_target(required: RequiredSnr, values: list[float]) -> float | None:
    """Between the points around the target. Work falls with the SNR much as an error rate does."""
    if not required.crossing.snr or None in values:
        return None
    share = float(np.interp(required.crossing.snr.value, required.own_bracket, (0, 1)))
    before, after = values
    return before * (after / before) ** share if all(values) else before + (after - before) * share
