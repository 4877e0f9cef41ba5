"""Refusals. The form, the API and the command line all show these same messages."""

from collections.abc import Iterable
from typing import NamedTuple

MAX_PROBLEMS = 20


class Problem(NamedTuple):
    field: str  # Dotted, such as "code.k". Empty when the fault is in no one field.
    message: str

    def __str__(self) -> str:
        return f"{self.field}: {self.message}" if self.field else self.message


class ScenarioError(ValueError):
    """A scenario was refused. `problems` holds a (field, message) pair for each fault.

    >>> import simcore
    >>> try:
    ...     simcore.load({"system": "polar-awgn", "code": {"n": 8, "k": 0}})
    ... except ScenarioError as error:
    ...     print(dict(error.problems)["code.k"])
    0 is too small. The least allowed is 1.
    """

    def __init__(self, problems: Iterable[Problem]) -> None:
        self.problems = list(problems)[:MAX_PROBLEMS]
        super().__init__(self.problems)

    def __str__(self) -> str:
        return "\n".join(map(str, self.problems))


class ScenarioWarning(UserWarning):
    """A scenario runs, but a pasted code or CRC in it seems to follow another convention.

    >>> import warnings
    >>> with warnings.catch_warnings(action="error", category=ScenarioWarning):
    ...     pass  # Here such a scenario raises the warning, and does not run.
    """


def refusal(field: str, message: str) -> ScenarioError:
    return ScenarioError([Problem(field, message)])


def echo(value: object) -> str:
    """A user's value, short enough to quote in a message."""
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, int) and value.bit_length() > 128:
        return "This number"
    if isinstance(value, dict | list | tuple):
        return "A table" if isinstance(value, dict) else "A list"
    text = "null" if value is None else repr(value)
    return text if len(text) <= 40 else text[:39] + "…"


def nearest_two(allowed: Iterable[int], given: int) -> str:
    """
    >>> nearest_two([40, 48, 56], 50)
    '48 and 56'
    """
    nearest = sorted(allowed, key=lambda size: abs(size - given))[:2]
    return " and ".join(map(str, sorted(nearest)))
