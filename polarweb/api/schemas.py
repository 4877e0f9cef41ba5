"""What the API takes and gives."""

from datetime import datetime
from typing import Annotated, Any, Literal

from ninja import Schema
from pydantic import BaseModel, ConfigDict, Field
from pydantic.json_schema import models_json_schema

from polarweb.common.large_numbers import LARGEST_ID
from polarweb.runs.models import Run, State
from polarweb.runs.scenario_summary import warnings_of
from simcore.codes.polar.conventions import crc_as_read
from simcore.engine.report import PointReport
from simcore.engine.required import Required
from simcore.plugins.stored import stored_scenario
from simcore.scenario.errors import Problem
from simcore.scenario.model import Scenario
from simcore.scenario.stop import Count
from simcore.scenario.sweep import MAX_POINTS, Decibels
from simcore.systems import all_systems

ExportKind = Literal["pdf", "svg", "png", "tex", "csv", "mat"]
Id = Annotated[int, Field(ge=0, le=LARGEST_ID)]
_UPLOADED = Field(description="Whether it began with counts that were made elsewhere.")


class Request(BaseModel):
    model_config = ConfigDict(extra="forbid", allow_inf_nan=False)


class FieldProblem(Schema):
    field: str = Field(
        description="The field's path, such as code.k. It is empty if no single field is at fault."
    )
    message: str


class Remarks(Schema):
    """How a run's code was read."""

    warnings: list[FieldProblem] = Field(
        description="A warning is given where a pasted code or CRC seems to follow another "
        "convention."
    )
    crc_polynomial: str | None = Field(
        description="The CRC polynomial as it was read, in powers of D."
    )

    @staticmethod
    def resolve_warnings(run: Run | dict[str, Any]) -> list[Problem]:
        return warnings_of(_scenarios_in(run))

    @staticmethod
    def resolve_crc_polynomial(run: Run | dict[str, Any]) -> str | None:
        return next(map(crc_as_read, _scenarios_in(run)), None)


def _scenarios_in(run: Run | dict[str, Any]) -> list[Scenario]:
    """An imported curve has none."""
    if isinstance(run, Run):
        return [run.scenario]
    return [stored_scenario(run["scenario"])] if run["scenario"] else []


class Created(Remarks):
    id: int
    team: int = Field(validation_alias="team_id")


class Changed(Schema):
    changed: int = Field(description="The number of runs that the request changed.")


class RunSummary(Schema):
    id: int
    name: str
    system: str = Field(
        description="The name of the run's system, or `imported` for an imported curve."
    )
    status: State = Field(validation_alias="state")
    owner: str = Field(validation_alias="owner.username")
    team: int = Field(validation_alias="team_id")
    grid: int | None = Field(validation_alias="grid_id")
    tags: list[str]
    created: datetime
    ended: datetime | None
    software_version: str
    results_version: int
    uploaded: bool = _UPLOADED


class ImportedPoint(PointReport):
    """It has null for any count that its file lacked."""

    frames: int | None  # type: ignore[assignment]
    frame_errors: int | None  # type: ignore[assignment]
    bits: int | None  # type: ignore[assignment]
    bit_errors: int | None  # type: ignore[assignment]


class RunResult(Remarks):
    id: int
    name: str
    status: State
    owner: str
    team: int
    grid: int | None
    tags: list[str]
    created: datetime
    ended: datetime | None
    software_version: str
    results_version: int
    uploaded: bool = _UPLOADED
    scenario: dict[str, Any] | None = Field(
        description="The scenario with its defaults filled in. It is null for an imported curve."
    )
    imported: dict[str, str] | None = Field(
        None, description="For an imported curve, this holds its `source`, `axis` and `axis_label`."
    )
    table: dict[str, Any] | None = Field(
        None,
        description="An imported table of SNR against payload has no points. This holds its "
        "`target_fer`, `payloads` and `snrs`.",
    )
    points: list[PointReport | ImportedPoint]
    required: Required | None = Field(
        None, description="The SNR at `stop.target_fer`, if the run finds its own points."
    )
    required_note: str | None = Field(
        None, description="For such a run, why `required` is null, or why to distrust it."
    )
    plugins: dict[str, str] = Field(
        {}, description="For each plug-in that the run uses, the hash of its source."
    )
    failure: str | None = Field(description="The cause, if the run failed.")
    waiting: str | None = Field(description="The reason why the run waits, if it does.")
    resume: dict[str, Any] | None = Field(
        None, description="The state from which `simcore run --resume` continues the run."
    )


class Labels(Request):
    name: str | None = None
    tags: list[str] | None = None


class GridTopUp(Request):
    """Limits only rise. Each that is left out stays."""

    frame_errors: Count | None = None
    max_frames: Count | None = None
    max_seconds: float | None = Field(None, gt=0)
    target_fer: float | None = Field(None, gt=0, lt=1)
    add: list[Decibels] = Field(
        [], max_length=MAX_POINTS, description="The SNRs to add to the sweep, in dB."
    )


class TopUp(GridTopUp):
    points: list[Decibels] | None = Field(
        None,
        description="The SNRs of the points that get the new limits. By default, all points do.",
    )


class Refusal(Schema):
    detail: str
    errors: list[FieldProblem]


def scenario_schemas() -> tuple[dict[str, Any], dict[str, Any]]:
    """The schema of a scenario of any system, and the components that it refers to."""
    each, shared = models_json_schema(
        [(system.model, "validation") for system in all_systems().values()],
        ref_template="#/components/schemas/{model}",
    )
    return {"oneOf": list(each.values())}, shared["$defs"]


class Started(Schema):
    runs: list[int]
    team: int
