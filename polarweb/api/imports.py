from typing import Any, Literal

from ninja import Router, Status
from pydantic import Field

from polarweb.accounts.requests import SignedInRequest
from polarweb.api.checking import checked, team_for
from polarweb.api.schemas import Request, Started
from polarweb.imports.form import ImportForm, stated_answers
from polarweb.imports.table import read_table
from simcore.scenario.files import decode_text

router = Router()


class ImportRequest(Request):
    """What an AFF3CT trace or an exported CSV states of itself may be left out."""

    text: str = Field(description="The file.")
    name: str | None = None
    source: str | None = None
    axis: str | None = Field(None, description="The quantity, such as `ebn0` or `esn0`.")
    crc: Literal["overhead", "counted"] | None = Field(
        None, description="What its Eb/N0 takes a CRC as."
    )
    k: int | None = None
    crc_bits: int | None = None
    n: int | None = None
    symbol_bits: int | None = None
    columns: list[str] | None = Field(
        None, examples=[["x", "fer", ""]], description="If headings do not say."
    )


@router.post("/imports", response={201: Started}, summary="Import curves")
def import_curves(
    request: SignedInRequest, body: ImportRequest, team: int | None = None
) -> Status[dict[str, Any]]:
    table = read_table(decode_text(body.text.encode(errors="replace")))
    answers = stated_answers(table) | body.model_dump(exclude_none=True)
    answers |= {f"column-{place}": role for place, role in enumerate(body.columns or ())}
    checked(form := ImportForm(table, answers))
    runs = form.save(team_for(request.user, team), by=request.user)
    return Status(201, {"runs": [run.pk for run in runs]})
