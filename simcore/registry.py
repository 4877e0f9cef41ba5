"""The parts that scenarios combine: code families, constructions, decoders and detectors.

A part is one class. Its fields become fields of the scenario, so the form, the API schema, the
field reference and the refusals all follow from it. Built-in parts and plug-ins register alike.
"""

import sys
import traceback
from collections.abc import Callable
from enum import Enum
from functools import cache
from importlib import import_module
from pathlib import Path
from typing import Any, ClassVar, TypeVar

from pydantic import ConfigDict

from simcore.kernels.sources import own_fingerprint
from simcore.plugins.loading import importers, leave_out
from simcore.scenario.table import Table

_FOLDERS = ("constructions", "decoders", "detectors")
_HASH_DIGITS = 16


class Capability(Enum):
    """What a part can do beyond its plain job. Each value ends the sentence "It cannot ..."."""

    SOFT_OUTPUT = "give soft output"
    DYNAMIC_FROZEN_BITS = "follow dynamic frozen bits"
    CODE_PER_FRAME = "take a different code for each frame"
    THROUGH_LEVELS = "run on through the levels of a multilevel code"


class Part(Table):
    """An instance holds the values of its own fields."""

    model_config = ConfigDict(defer_build=True)

    name: ClassVar[str]  # As a scenario gives it, in lower case.
    label: ClassVar[str]  # In the form's menu.
    help: ClassVar[str]  # Whole sentences, which the form shows while the part is chosen.
    rank: ClassVar[int] = 100  # Its place in the menu.
    results_version: ClassVar[int] = 1  # Rises whenever the counts that it gives would change.
    capabilities: ClassVar[tuple[Capability, ...]] = ()
    in_python: ClassVar[bool] = False  # Whether it calls Python for its frames.
    source: ClassVar[str] = ""  # The hash of a plug-in's source. A built-in part has none.

    @classmethod
    def derived_defaults(cls, scenario: Any) -> dict[str, Any]:
        """As for `Scenario`, of its own fields. The scenario is not yet checked as a whole."""
        return {}

    @classmethod
    def cannot(cls, capability: Capability) -> str:
        """A sentence that says so, or nothing if it can."""
        return "" if capability in cls.capabilities else f"{cls.name} cannot {capability.value}."


P = TypeVar("P", bound=Part)
_registered: list[type[Part]] = []
_importing: list[str] = []  # The plug-in that is being imported, if any.


def register(part: type[P]) -> type[P]:
    """A class decorator, which offers the part to every system that can take it."""
    if is_settled():
        raise RuntimeError(
            f"The part {part.name} comes too late: the scenario's fields are settled. Import it "
            "before the first scenario is loaded, or name it in the entry points simcore.parts."
        )
    if part.name != part.name.strip().lower():
        raise ValueError(f"The name {part.name!r} must be in lower case, as scenarios are read so.")
    # A subclass may decode in a way of its own, so it inherits no promises.
    part.capabilities = vars(part).get("capabilities", ())
    _registered.append(part)
    return part


def is_settled() -> bool:
    return all_parts.cache_info().currsize > 0


def parts_of(kind: type[P]) -> dict[str, type[P]]:
    """The registered subclasses of a kind of part, by name, in the order of the menu."""
    return {part.name: part for part in all_parts() if issubclass(part, kind)}


@cache
def all_parts() -> list[type[Part]]:
    """Imports each `family.py`, each file in one of the `_FOLDERS`, and the plug-ins."""
    if _importing:
        raise RuntimeError(
            "A plug-in cannot make a scenario or a block while it is imported. Do that inside its "
            'function, or under `if __name__ == "__main__":`.'
        )
    package = Path(__file__).parent
    for path in sorted(package.rglob("[a-z]*.py")):
        declares = path.stem == "family" or path.parent.name in _FOLDERS
        if declares and not path.stem.endswith("_kernels"):
            import_module(".".join(path.relative_to(package.parent).with_suffix("").parts))
    for place, load in importers():
        _import_plugin(place, load)
    return sorted(_distinct(_registered), key=lambda part: (part.rank, part.name))


def _import_plugin(place: str, load: Callable[[], object]) -> None:
    before = len(_registered)
    _importing.append(place)
    try:
        load()
    except (Exception, SystemExit) as error:
        # A module that it imported well on the way keeps its parts.
        _registered[before:] = [p for p in _registered[before:] if p.__module__ in sys.modules]
        leave_out(place, "".join(traceback.format_exception_only(error)).strip())
    finally:
        _importing.pop()


def _distinct(parts: list[type[Part]]) -> list[type[Part]]:
    """Built-in parts keep their names. The same file may come twice, once as the script."""
    for part in parts:
        if part.__module__.partition(".")[0] != "simcore":
            part.source = own_fingerprint(part.__module__)[:_HASH_DIGITS]
    kept: dict[tuple[type, str], type[Part]] = {}
    for part in sorted(parts, key=lambda part: bool(part.source)):
        first = kept.setdefault((_kind_of(part), part.name), part)
        if first.source != part.source:
            leave_out(part.name, f"{first.__module__} has a part of that name. Rename one.")
        elif first.__module__ == part.__module__:  # A notebook's cell ran again.
            kept[_kind_of(part), part.name] = part
    return list(kept.values())


def _kind_of(part: type[Part]) -> type:
    """Such as `Decoder`."""
    return part.__mro__[part.__mro__.index(Part) - 1]
