"""Simulating and designing from Python."""

from collections.abc import Callable, Mapping
from typing import Any

from simcore.codes.polar.conventions import warn_of_conventions
from simcore.engine.designs import DesignCache
from simcore.engine.local import LocalRun, usual_jobs
from simcore.engine.resume import progress_in
from simcore.interface import part_of
from simcore.plugins.own_decoder import with_own_decoder
from simcore.results.result import Result
from simcore.scenario.errors import ScenarioError
from simcore.scenario.loading import Source, load
from simcore.systems import system_of


class Interrupted(KeyboardInterrupt):
    """Ctrl-C stopped `run`. `result` holds the points so far.

    >>> def ctrl_c(share):
    ...     raise KeyboardInterrupt
    >>> try:
    ...     run({"system": "polar-awgn", "code": {"n": 128, "k": 64}, "stop": {"max_frames": 10**9},
    ...          "sweep": {"axis": "ebn0_db", "values": [9]}}, on_progress=ctrl_c)
    ... except Interrupted as stopped:
    ...     print(stopped.result["points"][0]["stop_reason"])
    cancelled
    """

    def __init__(self, result: dict[str, Any]) -> None:
        super().__init__()
        self.result = Result(result)


def run(
    scenario: Source,
    *,
    jobs: int | None = None,
    on_progress: Callable[[float], object] | None = None,
    resume: Mapping[str, Any] | None = None,
    decoder: Callable[[Any, Any], Any] | None = None,
) -> Result:
    """Simulate a scenario, and return {"scenario": ..., "points": [...]} as plain data.

    With `stop.target_fer` and no points, the run finds its own, and the result gains `required`.

    Args:
        scenario: whatever `load` takes or returns.
        jobs: cores to use; all by default, or one for a function in Python. The counts do not
            depend on it.
        on_progress: called now and then with the share done, from 0 to 1.
        resume: an earlier result of the same link. Its frames are not simulated again.
        decoder: your own function of the LLRs, (batch, n) float32, and a `Codec`, which returns
            the payloads, (batch, k). Each point's `baseline` then has the counts of the scenario's
            decoder on the same frames.

    >>> result = run({"system": "polar-awgn", "code": {"n": 128, "k": 64},
    ...               "sweep": {"axis": "ebn0_db", "values": [2.0]}})
    >>> point = result["points"][0]
    >>> point["stop_reason"], point["fer_low"] < 0.14 < point["fer_high"]
    ('frame-errors', True)
    """
    if jobs is not None and jobs < 1:
        raise ValueError(f"jobs: {jobs} is too small. The least allowed is 1.")
    checked = warn_of_conventions(load(scenario))
    if problem := checked.why_no_frames():
        raise ScenarioError([problem])
    if decoder is not None:
        checked = with_own_decoder(checked, decoder)
    local = LocalRun(checked, {} if resume is None else progress_in(resume, checked))
    try:
        local.finish(jobs or usual_jobs(checked), on_progress or (lambda share: None))
    except KeyboardInterrupt:
        raise Interrupted(local.result()) from None
    return Result(local.result())


def design(
    scenario: Source, *, on_progress: Callable[[float], object] | None = None
) -> dict[str, Any]:
    """Design each point's code, and return {"scenario": ..., "designs": [...]} as plain data.

    `on_progress` is as for `run`.

    >>> design({"system": "polar-awgn", "code": {"n": 8, "k": 4},
    ...         "sweep": {"axis": "ebn0_db", "values": [2.0]}})["designs"][0]["info_set"]
    [3, 5, 6, 7]
    """
    checked = warn_of_conventions(load(scenario))
    if problem := checked.why_no_design():
        raise ScenarioError([problem])
    system, codes = system_of(checked), DesignCache(checked)
    xs, designs = checked.sweep.points, []

    def report(share: float, _history: object = ()) -> None:
        if on_progress:
            on_progress(share)

    for place, x in enumerate(xs):
        point_progress = part_of(report, place, len(xs))
        code = codes.at(x, part_of(point_progress, 0, 2))
        designs.append({"x": x} | system.describe(checked, code, x, part_of(point_progress, 1, 2)))
    report(1.0)
    return {"scenario": checked.to_dict(), "designs": designs}
