"""When each of the scenario's fields applies."""

from collections.abc import Mapping
from typing import Any

from simcore.scenario.fields import AllOf, Only, When
from simcore.systems.multilevel_stbc.codebooks import PRESETS

POLAR = Only("code.scheme", ("polar",))
TUNABLE = Only("stbc.matrix", tuple(PRESETS))
RANKED = AllOf(Only("code.construction", ("simulation", "pw", "rm")), POLAR)
SEARCHING = AllOf(Only("search.objective", ("outage", "fer")), TUNABLE)


def _needs_rule(values: Mapping[str, Any]) -> bool:
    return RANKED.holds(values) and not values.get("code.level_k")


def _simulates(values: Mapping[str, Any]) -> bool:
    return POLAR.holds(values) and values.get("code.construction") == "simulation"


def _merges(values: Mapping[str, Any]) -> bool:
    rule = values.get("labelling.rule")
    return rule in ("fn", "mfn", "det", "ubpop") if rule else POLAR.holds(values)


def _searches_threshold(values: Mapping[str, Any]) -> bool:
    return _merges(values) and str(values.get("labelling.threshold")).strip().lower() == "search"


def uses_snr(values: Mapping[str, Any]) -> bool:
    by_labels = values.get("labelling.rule") == "ubpop" or _searches_threshold(values)
    return _simulates(values) or _needs_rule(values) or by_labels


def _counts_frames(values: Mapping[str, Any]) -> bool:
    by_fer = values.get("search.objective") == "fer" or values.get("code.design_fer")
    return _simulates(values) or _searches_threshold(values) or bool(by_fer)


WITH_SNR = When(
    uses_snr, "the construction simulation, a rate rule, the labelling ubpop or a threshold search"
)
MERGING = When(_merges, "labelling.rule = fn or mfn or det or ubpop")
NEEDS_RULE = When(_needs_rule, "a polar code that is not explicit and has no code.level_k")
COUNTS_FRAMES = When(
    _counts_frames,
    "the construction simulation, code.design_fer, a threshold search or a search by fer",
)
