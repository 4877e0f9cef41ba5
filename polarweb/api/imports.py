from typing import Any, Literal

from ninja import Router, Schema, Status
from pydantic import Base64Bytes, Field

from polarweb.accounts.requests import SignedInRequest
from polarweb.api.checking import checked, team_for
from polarweb.api.schemas import Created, Id, ImportedPoint, Refusal, Request, Started
from polarweb.imports.files import read_document, text_of
from polarweb.imports.forms import ImportForm
from polarweb.imports.results import result_in
from polarweb.imports.stated import stated_answers
from polarweb.runs.models import Run
from polarweb.runs.uploads import upload_run
from simcore.results.counts import checked_result
from simcore.scenario.errors import refusal
from simcore.scenario.files import LARGEST_FILE, decode_text, read_tables

router = Router()
_TAKES_A_RESULT = {
    "requestBody": {
        "required": True,
        "content": {"application/json": {"schema": {"type": "object"}}},
    }
}


class ImportRequest(Request):
    """What an AFF3CT trace or an exported CSV or MAT states of itself may be left out."""

    text: str | None = Field(None, description="The content of the file, if it is text.")
    file: Base64Bytes | None = Field(
        None, description="In place of `text`, give any file, such as an xlsx, in base64."
    )
    name: str | None = None
    source: str | None = None
    axis: str | None = Field(
        None, description="The kind of SNR that the file has, such as `ebn0` or `esn0`."
    )
    target_fer: float | None = Field(
        None, description="For a table of SNR against payload, give the FER that its SNRs reach."
    )
    crc: Literal["overhead", "counted"] | None = Field(
        None,
        description="Whether the file's Eb/N0 treats the CRC bits as overhead, or counts them"
        " as payload.",
    )
    k: int | None = None
    crc_bits: int | None = None
    n: int | None = None
    symbol_bits: int | None = None
    columns: list[str] | None = Field(
        None,
        examples=[["x", "fer", ""]],
        description="What each column holds, through all the tables, if the headings do not say.",
    )
    blocks: Literal["separate", "joined"] | None = Field(
        None, description="Whether each block of rows is a curve, if the file does not show it."
    )


class Account(Schema):
    left_out: list[str] = Field(description="The lines and columns with numbers that no curve has.")
    doubts: list[str] = Field(
        description="The places where the file could also be read in another way."
    )


class Imported(Account, Started):
    pass


class PreviewedCurve(Schema):
    name: str
    points: list[ImportedPoint]


class PreviewedTable(Schema):
    name: str
    payloads: list[int]
    snrs: list[float]


class ImportPreview(Account):
    curves: list[PreviewedCurve]
    tables: list[PreviewedTable] = Field(description="The tables of SNR against payload.")


@router.post("/imports/preview", response=ImportPreview, summary="Read curves, and store nothing")
def preview_curves(request: SignedInRequest, body: ImportRequest) -> dict[str, Any]:
    form = _answered(body)
    curves = [{"name": name, "points": points} for name, points in form.curves.items()]
    tables = [
        {"name": name, "payloads": [*table.snrs], "snrs": [*table.snrs.values()]}
        for name, table in form.snr_tables.items()
    ]
    return {"curves": curves, "tables": tables} | _account(form)


@router.post("/imports", response={201: Imported}, summary="Import curves")
def import_curves(
    request: SignedInRequest, body: ImportRequest, team: Id | None = None
) -> Status[dict[str, Any]]:
    form = _answered(body)
    runs = form.save(team_for(request.user, team), by=request.user)
    return Status(201, {"runs": [run.pk for run in runs], "team": runs[0].team_id} | _account(form))


@router.post(
    "/uploads",
    response={201: Created, 422: Refusal},
    summary="Upload a result as a run",
    openapi_extra=_TAKES_A_RESULT,
)
def upload_result(request: SignedInRequest, team: Id | None = None) -> Status[Run]:
    """The body is what `simcore run --json` prints. The run is marked as uploaded."""
    result = checked_result(read_tables(decode_text(request.read(LARGEST_FILE + 1))))
    return Status(201, upload_run(result, team_for(request.user, team), by=request.user))


def _answered(body: ImportRequest) -> ImportForm:
    if (body.text is None) == (body.file is None):
        raise refusal("text", "Give either text or file.")
    text = (body.text or "").encode(errors="replace").decode()  # JSON can hold half a character.
    text = text if body.file is None else text_of(body.file)
    if result_in(text):
        raise refusal("text", "This is a result of the simulator. Send it to POST /api/uploads.")
    document = read_document(text)
    stated = stated_answers(document, body.source or "") | {"name": document.stated.get("title")}
    answers = stated | body.model_dump(exclude_none=True, exclude={"file"})
    answers |= {f"column-{place}": role for place, role in enumerate(body.columns or ())}
    checked(form := ImportForm(document, answers))
    return form


def _account(form: ImportForm) -> dict[str, Any]:
    assert form.reading
    return {"left_out": form.reading.left_out, "doubts": form.reading.doubts}
