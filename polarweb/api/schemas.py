"""What the API takes and gives."""

from typing import Any

from ninja import Schema
from pydantic import Field
from pydantic.json_schema import models_json_schema

from polarweb.runs.models import State
from simcore.engine.report import PointReport
from simcore.systems import all_systems


class Created(Schema):
    id: int


class RunResult(Schema):
    id: int
    status: State
    scenario: dict[str, Any] = Field(description="With every default that applies filled in.")
    points: list[PointReport]
    failure: str | None = Field(description="The cause, if the run failed.")


class FieldProblem(Schema):
    field: str = Field(description="Dotted, such as code.k. Empty if no one field is at fault.")
    message: str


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
