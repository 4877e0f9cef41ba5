from typing import Any

from django.contrib.auth.decorators import login_not_required
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404
from ninja import NinjaAPI, Status
from ninja.errors import AuthenticationError
from ninja.security import HttpBearer

import simcore
from polarweb.accounts.models import ApiToken, User
from polarweb.accounts.requests import SignedInRequest
from polarweb.api.schemas import Created, Refusal, RunResult, scenario_schemas
from polarweb.runs.curves import Curve
from polarweb.runs.lifecycle import Refused, start_run
from polarweb.runs.models import Run
from simcore.loading import read_scenario
from simcore.presets import all_presets
from simcore.scenario.files import LARGEST_FILE


class TokenAuth(HttpBearer):
    def authenticate(self, request: HttpRequest, token: str) -> User | None:
        if user := ApiToken.holder(token):
            request.user = user
        return user


class Api(NinjaAPI):
    def get_openapi_schema(self, **options: Any) -> Any:
        """Adds the scenario, which the route reads itself to give the same errors as elsewhere."""
        document, (scenario, components) = super().get_openapi_schema(**options), scenario_schemas()
        example = next(iter(all_presets().values())).curves[0].to_dict()
        document["components"]["schemas"] |= components
        document["paths"]["/api/runs"]["post"]["requestBody"] = {
            "required": True,
            "content": {"application/json": {"schema": scenario, "example": example}},
        }
        return document


api = Api(title="Polarweb API", version=simcore.__version__, auth=TokenAuth(), urls_namespace="api")


@api.post("/runs", response={201: Created, 422: Refusal}, summary="Start a run")
def create_run(request: SignedInRequest) -> Status[dict[str, int]]:
    scenario = read_scenario(request.read(LARGEST_FILE + 1))
    if problem := scenario.why_no_frames():
        raise simcore.ScenarioError([problem])
    return Status(201, {"id": start_run(scenario, by=request.user).pk})


@api.get("/runs/{int:id}", response=RunResult, summary="Read a run and its points so far")
def read_run(request: SignedInRequest, id: int) -> dict[str, Any]:
    run = get_object_or_404(Run.objects.visible_to(request.user), pk=id)
    return Curve(run).result() | {"id": run.pk, "failure": run.failure or None}


@api.exception_handler(simcore.ScenarioError)
def refuse(request: HttpRequest, error: simcore.ScenarioError) -> HttpResponse:
    problems = [problem._asdict() for problem in error.problems]
    return api.create_response(request, {"detail": str(error), "errors": problems}, status=422)


@api.exception_handler(Refused)
def decline(request: HttpRequest, error: Refused) -> HttpResponse:
    return api.create_response(request, {"detail": str(error)}, status=409)


@api.exception_handler(AuthenticationError)
def ask_for_token(request: HttpRequest, error: AuthenticationError) -> HttpResponse:
    detail = "Send a valid token as Authorization: Bearer TOKEN. `manage.py token` makes one."
    response = api.create_response(request, {"detail": detail}, status=401)
    response["WWW-Authenticate"] = "Bearer"
    return response


def api_urls() -> Any:
    """Tokens guard these routes, in place of the sign-in that guards all others."""
    urls = api.urls
    for pattern in urls[0]:
        login_not_required(pattern.callback)  # type: ignore[type-var]
    return urls
