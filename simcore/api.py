"""Simulating and designing from Python."""

from collections.abc import Callable
from typing import Any

from simcore.engine.codes import CodeBook
from simcore.engine.local import LocalRun, usable_cores
from simcore.loading import Source, load
from simcore.systems import system_of


class Interrupted(KeyboardInterrupt):
    """Ctrl-C stopped `run`. `result` holds the points so far."""

    def __init__(self, result: dict[str, Any]) -> None:
        super().__init__()
        self.result = result


def run(
    scenario: Source,
    *,
    jobs: int | None = None,
    on_progress: Callable[[float], object] | None = None,
) -> dict[str, Any]:
    """Simulate a scenario, and return {"scenario": ..., "points": [...]} as plain data.

    Args:
        scenario: whatever `load` takes or returns.
        jobs: cores to use; all by default. The counts do not depend on it.
        on_progress: called now and then with the share done, from 0 to 1.

    >>> result = run({"system": "polar-awgn", "code": {"n": 128, "k": 64},
    ...               "sweep": {"axis": "ebn0_db", "values": [2.0]}})
    >>> point = result["points"][0]
    >>> point["stop_reason"], point["fer_low"] < 0.14 < point["fer_high"]
    ('frame-errors', True)
    """
    if jobs is not None and jobs < 1:
        raise ValueError(f"jobs: {jobs} is too small. The least allowed is 1.")
    local = LocalRun(load(scenario))
    try:
        local.finish(jobs or usable_cores(), on_progress or (lambda share: None))
    except KeyboardInterrupt:
        raise Interrupted(local.result()) from None
    return local.result()


def design(scenario: Source) -> dict[str, Any]:
    """Design each point's code, and return {"scenario": ..., "designs": [...]} as plain data.

    >>> design({"system": "polar-awgn", "code": {"n": 8, "k": 4},
    ...         "sweep": {"axis": "ebn0_db", "values": [2.0]}})["designs"]
    [{'x': 2.0, 'info_set': [3, 5, 6, 7]}]
    """
    checked = load(scenario)
    system, codes = system_of(checked), CodeBook(checked)
    designs = [{"x": x} | system.describe(checked, codes.at(x), x) for x in checked.sweep.points]
    return {"scenario": checked.to_dict(), "designs": designs}
