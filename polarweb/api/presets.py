from typing import Any, Literal

from ninja import Router, Status

from polarweb.accounts.requests import SignedInRequest
from polarweb.api.checking import team_for
from polarweb.api.schemas import Id, Started
from polarweb.atlas.presets import adopt_shipped, find_preset, start_curves
from simcore.atlas.listing import as_json
from simcore.atlas.outcomes import shipped
from simcore.atlas.presets import all_presets

router = Router()


@router.get("/presets", summary="List the presets")
def list_presets(request: SignedInRequest) -> list[dict[str, Any]]:
    return [
        {
            "id": p.id,
            "title": p.title,
            "question": p.question,
            "curves": [c.to_dict() for c in p.curves],
        }
        for p in all_presets().values()
    ]


@router.get("/atlas", summary="The papers' claims, and their verdicts from the shipped results")
def read_atlas(request: SignedInRequest) -> dict[str, Any]:
    return as_json({preset: shipped(preset) for preset in all_presets().values()})


@router.post("/presets/{slug:id}/start", response={201: Started}, summary="Start a preset")
def start_preset(
    request: SignedInRequest,
    id: str,
    budget: Literal["quick", "full", "shipped"] = "quick",
    team: Id | None = None,
) -> Status[dict[str, Any]]:
    """With `shipped`, its runs begin with the counts that ship."""
    preset, named = find_preset(id), team_for(request.user, team)
    if budget == "shipped":
        runs = adopt_shipped(preset, named, by=request.user)
    else:
        curves = preset.full_curves if budget == "full" else preset.curves
        runs = start_curves(preset, curves, named, by=request.user)
    return Status(201, {"runs": [run.pk for run in runs], "team": named.pk})
