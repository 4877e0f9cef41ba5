"""The part of a scenario that every system shares."""

import unicodedata
from collections import Counter
from collections.abc import Iterable, Iterator
from functools import reduce
from typing import Annotated, Any, Self

from pydantic import Field, field_validator, model_validator

from simcore.registry import Part
from simcore.scenario.baseline import decoder_name, with_baseline_filled, with_decoder
from simcore.scenario.choices import own_limit_problems
from simcore.scenario.errors import Problem, ScenarioError
from simcore.scenario.fields import Shown, all_fields, flatten, nest
from simcore.scenario.stop import IMPORTANCE_SAMPLING, Stop
from simcore.scenario.sweep import USUAL_STEP_DB, round_sweep_value
from simcore.scenario.sweep import Sweep as Sweep  # Systems from other packages import it here.
from simcore.scenario.table import Table

LONGEST_NAME = 200
SYSTEM_FIELD = Field(title="System", description="This names the kind of link that is simulated.")


def one_line(name: str) -> str:
    """A name that every database, file and header can hold."""
    name = " ".join(name.split())
    if any(unicodedata.category(c) in ("Cc", "Cs") or c in "\ufffe\uffff" for c in name):
        raise ValueError("A name cannot hold control characters.")
    return name


class Scenario(Table):
    """One curve: a system, its settings, the points to simulate and when to stop."""

    name: Annotated[str, Shown(blank="a summary of the scenario")] = Field(
        "",
        max_length=LONGEST_NAME,
        title="Name",
        description="Lists and legends show the run under this name.",
    )
    system: Annotated[str, SYSTEM_FIELD]
    seed: Annotated[int, Shown(advanced=True)] = Field(
        1,
        ge=0,
        le=2**63 - 1,
        title="Seed",
        description="The seed fixes all random bits and noise. The same scenario and seed give "
        "the same counts on any number of workers.",
    )
    sweep: Sweep = Field(title="Sweep")
    stop: Stop = Field(default_factory=Stop, title="Stop")

    @property
    def importance_sampling(self) -> bool:
        """Whether its rates are estimates from tilted noise. Some systems offer that."""
        return getattr(self, "estimator", None) == IMPORTANCE_SAMPLING

    @property
    def finds_points(self) -> bool:
        """Whether a run chooses its own points, on the way to `stop.target_fer`."""
        return self.sweep.is_open

    @property
    def has_baseline(self) -> bool:
        """Whether a second decoder sees its frames. The built-in systems offer that."""
        return bool(getattr(self.__dict__.get("baseline"), "kind", None))

    def baseline_scenario(self) -> "Scenario | None":
        """The same link with that decoder in place of its own."""
        return with_decoder(self, self.to_dict()["baseline"]) if self.has_baseline else None

    def own_and_baseline(self) -> list["Scenario"]:
        """Itself, and then its `baseline_scenario` if it has one."""
        return [side for side in (self, self.baseline_scenario()) if side]

    def baseline_name(self) -> str:
        """That decoder's name in a legend. It is empty if there is none."""
        second = self.baseline_scenario()
        return decoder_name(second) if second else ""

    def stand_in_system(self) -> Any:
        """See `plugins.stored`."""
        return None

    def summary(self) -> str:
        """The default name."""
        return self.system

    def derived_defaults(self) -> dict[str, Any]:
        """By dotted path, defaults that rest on other fields. They fill fields that are None."""
        return {}

    def completed(self) -> Self:
        """A copy in which the automatic fields have their values."""
        step = {"sweep.step": USUAL_STEP_DB} if self.finds_points else {}
        derived = self._with_defaults(self.derived_defaults() | step)
        for _, part in derived.chosen_parts():
            derived = derived._with_defaults(part.derived_defaults(derived))
        defaults = {
            f"{table}.{name}": info.default
            for table, part in derived.chosen_parts()
            for name, info in part.model_fields.items()
            if not info.is_required()
        }
        return derived._with_defaults(defaults)

    def chosen_parts(self) -> list[tuple[str, type[Part]]]:
        """Each with the name of the table that holds its fields."""
        tables = {name: table for name, table in vars(self).items() if isinstance(table, Table)}
        values = {
            f"{name}.{field}": value
            for name, table in tables.items()
            for field, value in vars(table).items()
        }
        offers = ((name, offer) for name, table in tables.items() for offer in table.offers)
        return [(name, offer.part) for name, offer in offers if offer.only.holds(values)]

    def why_not_started(self) -> Problem | None:
        """A problem that bars new runs. Unlike `problems`, it lets stored runs still open."""
        return None

    def why_no_frames(self) -> Problem | None:
        """A problem, if the scenario can be designed but not run."""
        return self.why_not_started()

    def why_no_llrs(self) -> Problem | None:
        """A problem, unless its frames can be handed out as payloads, codewords and LLRs."""
        return Problem(
            "system",
            f"A frame of {self.system} is not one codeword that a single decoder gets as LLRs. "
            "Only polar-awgn, mimo-2d and eigenmode-2d hand out their frames.",
        )

    def why_no_design(self) -> Problem | None:
        """A problem, if the scenario can be run but not merely designed."""
        message = (
            "A design alone sends no frames, so it cannot find its points from the target FER. "
            "Give the SNRs to design for, such as 1, 1.5, 2."
        )
        return Problem("sweep.values", message) if self.finds_points else None

    def problems(self) -> Iterator[Problem]:
        """Faults that involve several fields. Each field is valid by itself when this runs."""
        yield from ()

    def to_dict(self) -> dict[str, Any]:
        """Plain data with every default that applies filled in. It is valid input."""
        values, fields = flatten(self.model_dump(exclude_none=True)), all_fields(type(self))
        return nest({path: value for path, value in values.items() if fields[path].applies(values)})

    def by_path(self) -> dict[str, Any]:
        """`to_dict` by dotted path, with any points as `sweep.values` however they were given."""
        if self.finds_points:
            return flatten(self.to_dict())
        values = flatten(self.to_dict()) | {"sweep.values": self.sweep.points}
        for path in ("sweep.start", "sweep.stop", "sweep.step"):
            values.pop(path, None)
        return values

    @property
    def automatic(self) -> list[str]:
        """The fields that were left empty, and took their values from the others."""
        values, found = self.by_path(), []
        for path, spec in all_fields(type(self)).items():
            table, name = self._holder(path)
            derived = name not in table.model_fields_set and getattr(table, name) is not None
            if spec.shown.blank and path in values and derived:
                found.append(path)
        return found

    def typed(self) -> dict[str, Any]:
        """`by_path` without the automatic fields. Any changed scenario should start from this."""
        automatic = self.automatic
        return {path: value for path, value in self.by_path().items() if path not in automatic}

    def with_automatic(self, paths: Iterable[str]) -> Self:
        """A copy with the same values, in which these fields count as left empty."""
        for path in paths:
            self = self.replaced(path, getattr(*self._holder(path)), given=False)
        return self

    def labelled(self, name: str) -> Self:
        """A copy with a name that nobody typed, which a copy in the form therefore drops."""
        return self.model_copy(update={"name": name}).with_automatic(["name"])

    @field_validator("name")
    @classmethod
    def _is_one_line(cls, name: str) -> str:
        return one_line(name)

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        whole = with_baseline_filled(self.completed())
        misplaced = [*whole._misplaced_fields(), *whole._misplaced_limits()]
        if problems := misplaced or list(whole._beyond_own_limits()) or list(whole.problems()):
            raise ScenarioError(problems)
        return whole

    def _with_defaults(self, defaults: dict[str, Any]) -> Self:
        for path, value in defaults.items():
            if value is not None and getattr(*self._holder(path)) is None:
                self = self.replaced(path, value, given=False)
        return self

    def _holder(self, path: str) -> tuple[Table, str]:
        *parents, name = path.split(".")
        return reduce(getattr, parents, self), name

    def _misplaced_fields(self) -> Iterator[Problem]:
        values = flatten(self.model_dump())
        for path, spec in all_fields(type(self)).items():
            if spec.only is None:
                continue
            table, name = self._holder(path)
            if name not in table.model_fields_set:
                if spec.required and spec.applies(values):
                    yield Problem(path, f"This field is required with {spec.only}.")
            elif not spec.applies(values) and values[path] != spec.harmless:
                needed = spec.only.unmet(values)
                yield Problem(path, f"This has an effect only with {needed}. Remove it.")

    def _beyond_own_limits(self) -> Iterator[Problem]:
        for name, part in self.chosen_parts():
            yield from own_limit_problems(name, getattr(self, name), part)

    def _misplaced_limits(self) -> Iterator[Problem]:
        if self.finds_points and self.stop.target_fer is None:
            message = "Give the points to simulate, such as 1, 1.5, 2, or a target FER to find."
            yield Problem("sweep.values", message)
        for x, times in Counter(limits.x for limits in self.stop.at or []).items():
            if fault := self._why_no_point(x):
                yield Problem("stop.at", f"x = {x:g} {fault}")
            elif times > 1:
                yield Problem("stop.at", f"x = {x:g} has limits twice. Keep one set.")

    def _why_no_point(self, x: float) -> str:
        if not (self.finds_points and (step := self.sweep.step)):
            return "is not one of the sweep's points." * (x not in self.sweep.points)
        if x in self.stop.never_skipped or x == round_sweep_value(round(x / step) * step):
            return ""
        return f"is no multiple of sweep.step = {step:g}. With always = true, it runs regardless."
