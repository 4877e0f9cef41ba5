import json
from typing import Any

from django.http import HttpResponse
from django.utils.http import content_disposition_header
from django.utils.text import slugify

from simcore.scenario.files import write_toml
from simcore.scenario.model import Scenario


def scenario_file(scenario: Scenario) -> HttpResponse:
    return _download(write_toml(scenario), "application/toml", scenario.name, ".toml")


def json_file(content: dict[str, Any], name: str, suffix: str = "") -> HttpResponse:
    return _download(json.dumps(content), "application/json", name, f"{suffix}.json")


def _download(text: str, content_type: str, name: str, ending: str) -> HttpResponse:
    header = content_disposition_header(True, (slugify(name)[:80] or "scenario") + ending)
    return HttpResponse(
        text, f"{content_type}; charset=utf-8", headers={"Content-Disposition": header}
    )
