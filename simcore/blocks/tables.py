"""A block's tables are read as those of a scenario, so they share its defaults and refusals."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, cast

from simcore.codes.polar.conventions import warn_of_conventions
from simcore.scenario.errors import Problem, ScenarioError, refusal
from simcore.scenario.loading import parse_scenario, revised
from simcore.scenario.table import fold_names

if TYPE_CHECKING:
    from simcore.codes.fields import CodedScenario

_SNR = "design_snr_db"


def coded_scenario(code: object, decoder: object, snr_db: object) -> "CodedScenario":
    """Its one point is the design SNR, which a decoder may need where the construction does not."""
    if isinstance(code, Mapping):
        code = fold_names(dict(code))
        if (within := code.pop(_SNR, None)) is not None and snr_db is not None:
            raise refusal(f"code.{_SNR}", "This is given twice. Keep one.")
        snr_db = snr_db if within is None else within
    sweep = {"axis": "ebn0_db", "values": [0 if snr_db is None else snr_db]}
    tables = {"system": "polar-awgn", "sweep": sweep, "code": code, "decoder": _plain(decoder)}
    try:
        scenario = cast("CodedScenario", parse_scenario(tables))
    except ScenarioError as error:
        raise ScenarioError(map(_renamed, error.problems)) from None
    if snr_db is None and (scenario.family.uses_snr or scenario.chosen_decoder.uses_snr):
        part = "construction" if scenario.family.uses_snr else "decoder"
        raise refusal(
            f"code.{_SNR}",
            f"This {part} needs an SNR, and a block has no sweep that gives one. Give it as Eb/N0.",
        )
    if snr_db is not None and not (scenario.family.uses_snr or scenario.chosen_decoder.uses_snr):
        message = "Neither this construction nor this decoder uses an SNR. Remove it."
        raise refusal(f"code.{_SNR}", message)
    pinned = revised(scenario, {f"code.{_SNR}": scenario.sweep.points[0]})
    return cast("CodedScenario", warn_of_conventions(pinned, depth=2))


def _plain(table: Any) -> Any:
    return dict(table) if isinstance(table, Mapping) else table


def _renamed(problem: Problem) -> Problem:
    if problem.field != "sweep.values":
        return problem
    return Problem(f"code.{_SNR}", problem.message.removeprefix("Entry 1: "))
