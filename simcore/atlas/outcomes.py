"""What came of a preset's curves, and the files in which that ships."""

import json
import lzma
from collections.abc import Callable, Iterable, Sequence
from dataclasses import asdict, dataclass, replace
from functools import cache, cached_property, lru_cache
from pathlib import Path
from typing import Any

import simcore
from simcore.atlas.presets import Preset
from simcore.engine.designs import DesignCache
from simcore.engine.finding import shown_points
from simcore.engine.local import LocalRun
from simcore.engine.plan import LEFT_OUT, PointPlan, Progress, StopReason
from simcore.engine.report import report_point, short_keys
from simcore.engine.required import required_keys
from simcore.engine.resume import link_fields
from simcore.interface import Point, unwatched
from simcore.scenario.loading import parse_scenario
from simcore.scenario.model import Scenario
from simcore.systems import results_version_of, system_of


@dataclass(frozen=True)
class Outcome:
    """Of one curve."""

    scenario: Scenario
    progress: dict[float, Progress]
    designs: dict[float, dict[str, Any]]  # Of each point that was not left out.
    results_version: int
    version: str

    @property
    def is_current(self) -> bool:
        return self.results_version == results_version_of(self.scenario)

    @property
    def found(self) -> dict[str, Any]:
        """`required` and its note, if the curve found its own points."""
        return required_keys(self.scenario, self.progress)

    @cached_property
    def points(self) -> list[Point]:
        return [
            report_point(self.scenario, x, state) | {"design": short_keys(self.designs.get(x, {}))}
            for x, state in shown_points(self.scenario, self.progress).items()
        ]


def run_curve(
    scenario: Scenario,
    design_only: bool,
    jobs: int,
    on_progress: Callable[[float], object],
    earlier: Iterable[Outcome] = (),
) -> Outcome:
    """It goes on from any `earlier` outcome with the same link and no higher limits."""
    system, link = system_of(scenario), link_fields(scenario)
    kept: dict[float, Progress] = {}
    designs: dict[float, dict[str, Any]] = {}
    for other in earlier:
        if link_fields(other.scenario) == link and other.is_current:
            kept |= _reusable(other, scenario)
            designs |= other.designs
    progress, codes = {x: Progress() for x in scenario.sweep.points}, DesignCache(scenario)
    if not design_only:
        local = LocalRun(scenario, kept)
        local.finish(jobs, on_progress)
        progress, codes = local.progress, local.codes
    progress = {
        x: Progress(stop_reason=state.stop_reason) if _skipped(state) else state
        for x, state in progress.items()
    }
    designs = {
        x: designs.get(x) or system.describe(scenario, codes.at(x), x, unwatched)
        for x, state in progress.items()
        if state.stop_reason not in LEFT_OUT
    }
    return Outcome(scenario, progress, designs, results_version_of(scenario), simcore.__version__)


def _skipped(progress: Progress) -> bool:
    return progress.stop_reason == StopReason.SKIPPED


def _reusable(other: Outcome, scenario: Scenario) -> dict[float, Progress]:
    plans = {x: (PointPlan(scenario, x), PointPlan(other.scenario, x)) for x in other.progress}
    return {
        x: new.reopened(other.progress[x])
        for x, (new, old) in plans.items()
        if other.progress[x].folded and new.asks_no_less_than(old)
    }


def shipped_path(preset: Preset) -> Path:
    return preset.path.with_suffix(".jsonl")


@cache
def shipped(preset: Preset) -> list[Outcome]:
    """Of its full budget, with the designs' short keys. Empty if the preset asks for values."""
    if not (path := shipped_path(preset)).exists():
        return []
    outcomes: list[Outcome] = []
    for line in map(json.loads, path.read_text(encoding="utf-8").splitlines()):
        if "scenario" in line:
            scenario = parse_scenario(line.pop("scenario"))
            outcomes.append(Outcome(scenario, {}, {}, **line))
            continue
        x, design = line.pop("x"), line.pop("design")
        outcomes[-1].progress[x] = Progress(**line, next_issue=line["next_fold"])
        outcomes[-1].designs.update({x: design} if design is not None else {})
    return outcomes


@lru_cache(maxsize=4)
def shipped_whole(preset: Preset) -> list[Outcome]:
    """With the designs' long lists too, which few pages need."""
    if not (outcomes := shipped(preset)):
        return []
    lists = json.loads(lzma.decompress(_lists_path(preset).read_bytes()))
    return [
        replace(
            outcome, designs={x: keys | long_keys[repr(x)] for x, keys in outcome.designs.items()}
        )
        for outcome, long_keys in zip(outcomes, lists, strict=True)
    ]


def write_shipped(preset: Preset, outcomes: Sequence[Outcome]) -> None:
    """A line for each curve's scenario and version, and then one for each of its points."""
    lines: list[dict[str, object]] = []
    for outcome in outcomes:
        short = {x: short_keys(keys) for x, keys in outcome.designs.items()}
        versions = {"results_version": outcome.results_version, "version": outcome.version}
        lines.append({"scenario": outcome.scenario.to_dict()} | versions)
        for x, progress in outcome.progress.items():
            counts = {
                name: value for name, value in asdict(progress).items() if name != "next_issue"
            }
            lines.append({"x": x} | counts | {"design": short.get(x)})
    text = "".join(json.dumps(line, separators=(",", ":")) + "\n" for line in lines)
    shipped_path(preset).write_text(text, encoding="utf-8")
    lists = [
        {repr(x): _long_keys(keys) for x, keys in outcome.designs.items()} for outcome in outcomes
    ]
    _lists_path(preset).write_bytes(lzma.compress(json.dumps(lists).encode()))
    shipped.cache_clear()
    shipped_whole.cache_clear()


def _lists_path(preset: Preset) -> Path:
    return preset.path.with_suffix(".designs.json.xz")


def _long_keys(design: dict[str, Any]) -> dict[str, Any]:
    short = short_keys(design)
    return {name: _rounded(value) for name, value in design.items() if name not in short}


def _rounded(value: Any) -> Any:
    """These lists only colour pictures, and four digits keep them small."""
    if isinstance(value, list):
        return [*map(_rounded, value)]
    return float(f"{value:.4g}") if isinstance(value, float) else value
