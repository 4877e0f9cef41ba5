"""A client for a Polarweb site."""

import os
import time
import warnings
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from simcore.results.connection import Connection, SiteError, StatusLine, json_bytes
from simcore.results.result import Result
from simcore.scenario.errors import Problem, ScenarioWarning
from simcore.scenario.loading import Source
from simcore.scenario.model import Scenario
from simcore.scenario.typed import write_typed_toml

_FIRST_PAUSE, _LONGEST_PAUSE = 0.2, 2.0
_BAR_LETTERS = 20


class RunStopped(SiteError):
    """A run on the site failed, or was paused or cancelled. `result` holds its points so far.

    >>> print(RunStopped(Result(id=7, status="failed", failure="It ran out of memory.")))
    Run 7 failed. It ran out of memory. It keeps its points, and its page can resume it.
    """

    def __init__(self, result: Result) -> None:
        super().__init__(result)
        self.result = result

    def __str__(self) -> str:
        status, cause = (
            self.result["status"],
            self.result.get("failure") or self.result.get("waiting"),
        )
        stopped = f"Run {self.result['id']} {'was ' * (status != 'failed')}{status}."
        return " ".join(
            filter(None, [stopped, cause, "It keeps its points, and its page can resume it."])
        )


class Site:
    """A Polarweb site, which runs scenarios on its workers and keeps results for your team.

    Args:
        url: its address, such as "https://polarweb.example.org".
        token: one that you made on the site, under API tokens.
        team: the id of the team that gets new runs, if it is not your usual one.
        patience: the seconds for which a site that does not answer is tried again.

    Each method raises `ScenarioError` for input that the site refuses, and `SiteError` for any
    other failure. The methods' examples use this `site` and `scenario`.

    >>> site = Site("http://127.0.0.1:8000", "your-token")
    >>> scenario = {"system": "polar-awgn", "code": {"n": 128, "k": 64},
    ...             "sweep": {"axis": "ebn0_db", "values": [1, 2]}}
    >>> site
    Site('http://127.0.0.1:8000')
    """

    def __init__(
        self, url: str, token: str, *, team: int | None = None, patience: float = 60
    ) -> None:
        self._connection, self._team = Connection(url, token, patience), team

    def __repr__(self) -> str:
        return f"Site({self._connection.url!r})"

    def run(
        self, scenario: Source, *, timeout: float | None = None, progress: bool = True
    ) -> Result:
        """`submit` a scenario and `wait` for it. The counts equal those of `simcore.run`.

        >>> site.run(scenario)["points"][0]["stop_reason"]  # doctest: +SKIP
        'frame-errors'
        """
        return self.wait(self.submit(scenario), timeout=timeout, progress=progress)

    def submit(self, scenario: Source) -> int:
        """Start a run, and return its number. The site checks the scenario, with its own plug-ins.

        >>> site.fetch(site.submit(scenario))["name"]  # doctest: +SKIP
        'SC (128, 64), GA'
        """
        body = (
            write_typed_toml(scenario).encode()
            if isinstance(scenario, Scenario)
            else _body(scenario)
        )
        answer = self._connection.post("/runs", body, self._team)
        for warning in answer["warnings"]:
            warnings.warn(str(Problem(**warning)), ScenarioWarning, stacklevel=2)
        return answer["id"]

    def fetch(self, run: int) -> Result:
        """The run's result so far. It also has keys such as `id`, `status` and `uploaded`.

        >>> len(site.fetch(site.submit(scenario))["points"])  # doctest: +SKIP
        2
        """
        return Result(self._connection.get(f"/runs/{_number(run)}"))

    def wait(self, run: int, *, timeout: float | None = None, progress: bool = True) -> Result:
        """Wait until a run is done, and return its result. Ctrl-C leaves the run going.

        Args:
            timeout: the most seconds to wait.
            progress: whether to draw a progress bar on standard error.

        Raises:
            RunStopped: if the run has failed, or is paused or cancelled.
            TimeoutError: if it is still going after `timeout`.

        >>> site.wait(site.submit(scenario))["status"]  # doctest: +SKIP
        'done'
        """
        started, pause = time.monotonic(), _FIRST_PAUSE
        with StatusLine(progress) as line:
            while (result := self.fetch(run))["status"] in ("queued", "running"):
                line.show(_bar(result))
                left = pause if timeout is None else started + timeout - time.monotonic()
                if left <= 0:
                    raise TimeoutError(
                        f"Run {run} is still {result['status']} after {timeout:g} s."
                    )
                time.sleep(min(pause, left))
                pause = min(1.3 * pause, _LONGEST_PAUSE)
            line.show(_bar(result))
        if result["status"] != "done":
            raise RunStopped(result)
        return result

    def upload(self, result: Mapping[str, Any] | str | os.PathLike[str]) -> int:
        """Store a result, or the JSON file of one, as a run that is marked as uploaded.

        Returns the run's number.

        >>> import simcore
        >>> site.fetch(site.upload(simcore.run(scenario)))["uploaded"]  # doctest: +SKIP
        True
        """
        return self._connection.post("/uploads", _body(result), self._team)["id"]

    def top_up(self, run: int, **limits: Any) -> None:
        """Ask a run for more. `wait` then gives the counts that a fresh run would have.

        Args:
            limits: a higher `frame_errors`, `max_frames` or `max_seconds`, a lower `target_fer`,
                the `points` that get them, or SNRs to `add`.

        >>> number = site.run(scenario)["id"]  # doctest: +SKIP
        >>> site.top_up(number, add=[3])  # doctest: +SKIP
        >>> len(site.wait(number)["points"])  # doctest: +SKIP
        3
        """
        answer = self._connection.post(f"/runs/{_number(run)}/top-up", json_bytes(limits))
        for note in answer["notes"]:
            warnings.warn(note, stacklevel=2)


def _body(source: Mapping[str, Any] | str | os.PathLike[str]) -> bytes:
    return json_bytes(dict(source)) if isinstance(source, Mapping) else Path(source).read_bytes()


def _number(run: object) -> str:
    if not str(run).isdecimal():
        raise TypeError("Give the number of a run, as `submit` and `upload` return it.")
    return str(run)


def _bar(result: Result) -> str:
    share = result.get("progress", result["status"] == "done")
    bar = ("#" * int(share * _BAR_LETTERS)).ljust(_BAR_LETTERS, "-")
    state = f"{result['status']}. {result.get('waiting') or ''}".strip()
    return f"Run {result['id']} [{bar}] {int(100 * share):3} % {state}"
