"""A table that lacks a field which other systems have, and says why."""

from typing import ClassVar

from simcore.scenario.errors import Problem
from simcore.scenario.table import Table


class Lacking(Table):
    lacks: ClassVar[dict[str, str]]  # For each such field, the reason and the way out.

    @classmethod
    def _unknown(cls, name: str) -> Problem:
        return Problem(name, cls.lacks[name]) if name in cls.lacks else super()._unknown(name)
