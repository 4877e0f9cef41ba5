"""Adding tallies, and reading a system's counters from them.

A system may give a plain label in place of a `Counter`. Its tally's keys then say by their spelling
how they combine: `largest_...` takes the maximum, and `same_NAME` is alike in every chunk and is
reported as NAME. Only this module knows those spellings.
"""

from collections.abc import Mapping, Sequence
from typing import Any, cast

from simcore.interface import Combine, Counter, Tally
from simcore.scenario.model import Scenario
from simcore.stats.intervals import clopper_pearson_each
from simcore.systems import system_of

_FIXED = dict.fromkeys(Tally.__annotations__, Combine.SUM) | {"largest_score": Combine.MAX}


class Counters:
    """A system's further counters, for one scenario.

    >>> counters = Counters({"worst": Counter("Worst", Combine.MAX), "each": Counter("Each")})
    >>> counters.add({"frames": 8, "worst": 5, "each": [1, 2]}, {"worst": 3, "each": [0, 1]})
    {'frames': 8, 'worst': 5, 'each': [1, 3]}
    """

    def __init__(self, declared: Mapping[str, Counter | str]) -> None:
        self.labels: dict[str, str] = {}  # Of the tables' columns, by the name that points report.
        self._keys: dict[str, tuple[str, ...]] = {}  # Where a tally may hold each.
        self._means: dict[str, Counter] = {}
        self._rates: dict[str, str] = {}
        self._rules = _FIXED.copy()
        for name, counter in declared.items():
            if isinstance(counter, str):
                self.labels[name], self._keys[name] = counter, (f"same_{name}", name)
            else:
                key = counter.tally_key or name
                self._keys[name], self._rules[key] = (key,), counter.combine
                if counter.in_tables:
                    self.labels[name] = counter.label
                if counter.rate:
                    self._rates[name] = counter.rate
                if counter.per:
                    self._means[name] = counter

    def add(self, first: Tally, second: Tally) -> Tally:
        total = dict(first)
        for key, value in second.items():
            rule = self._rules.get(key) or _rule_by_spelling(key)
            total[key] = _combined(rule, total[key], value) if key in total else value
        return cast(Tally, total)

    def reported(self, tally: Mapping[str, Any]) -> dict[str, object]:
        """The keys that they add to a point."""
        found: dict[str, Any] = {
            name: next((tally[key] for key in keys if key in tally), 0)
            for name, keys in self._keys.items()
        }
        for name, mean in self._means.items():
            found[name] = found[name] / tally[mean.per] if tally.get(mean.per) else None
            found[f"{mean.tally_key}_unit"] = mean.unit
        return found

    def add_rates(self, points: Sequence[Any]) -> None:
        """To points that have the `reported` keys. Without frames, a rate is None."""
        frames = [point["frames"] for point in points]
        for name, rate in self._rates.items():
            counts, keys = [point[name] for point in points], (rate, f"{rate}_low", f"{rate}_high")
            for point, limits in zip(points, clopper_pearson_each(counts, frames), strict=True):
                values = (point[name] / point["frames"], *limits) if point["frames"] else [None] * 3
                point.update(zip(keys, values, strict=True))


def counters_of(scenario: Scenario) -> Counters:
    return Counters(system_of(scenario).counters(scenario))


def _rule_by_spelling(key: str) -> Combine:
    if key.startswith("same_"):
        return Combine.FIRST
    return Combine.MAX if key.startswith("largest_") else Combine.SUM


def _combined(rule: Combine, first: Any, second: Any) -> Any:
    if rule is Combine.FIRST:
        return first
    if isinstance(first, list):
        return [_combined(rule, *pair) for pair in zip(first, second, strict=True)]
    return max(first, second) if rule is Combine.MAX else first + second
