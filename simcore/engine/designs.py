import time
from collections.abc import Mapping

from simcore.interface import Code, OnProgress, unwatched
from simcore.scenario.model import Scenario
from simcore.systems import system_of

_SLOW_SECONDS = 1.0


class DesignCache:
    """A scenario's codes. Each is designed when first needed, once for all points that share it."""

    def __init__(self, scenario: Scenario) -> None:
        self._scenario = scenario
        self._codes: dict[str, Code] = {}
        self.slow: dict[str, Code] = {}  # Those worth saving. Other threads may read it.

    def at(self, x: float, progress: OnProgress = unwatched) -> Code:
        system = system_of(self._scenario)
        key = system.code_key(self._scenario, x)
        if key not in self._codes:
            started = time.monotonic()
            self._codes[key] = system.build(self._scenario, x, progress)
            if time.monotonic() - started >= _SLOW_SECONDS:
                self.slow = self.slow | {key: self._codes[key]}
        return self._codes[key]

    def restore(self, slow: Mapping[str, Code]) -> None:
        """Those that an earlier run of the same link has saved."""
        self._codes |= slow
        self.slow = self.slow | dict(slow)
