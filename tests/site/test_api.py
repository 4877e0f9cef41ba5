import json

import pytest
from django.core.management import CommandError, call_command

import simcore
from polarweb.accounts.models import ApiToken, User
from polarweb.runs.models import Run
from tests.scenarios import REFUSED, awgn, counts, mimo
from tests.site.working import work_off


def post(client, headers, body):
    content = body if isinstance(body, bytes) else json.dumps(body)
    return client.post("/api/runs", content, "application/json", headers=headers)


def test_a_posted_run_is_queued_and_then_holds_the_points_of_simcore(client, bearer, user):
    fields = mimo(code__crc="crc6")

    created = post(client, bearer, fields)
    address = f"/api/runs/{created.json()['id']}"
    queued = client.get(address, headers=bearer).json()
    work_off()
    done = client.get(address, headers=bearer).json()

    assert (created.status_code, queued["status"], done["status"]) == (201, "queued", "done")
    assert (queued["points"][0]["frames"], queued["points"][0]["fer"]) == (0, None)
    assert done["scenario"] == simcore.load(fields).to_dict()
    assert counts(done["points"]) == counts(simcore.run(fields)["points"])
    assert Run.objects.get().team == user.teams.get()


@pytest.mark.parametrize(
    ("fields", "field", "words"), [*REFUSED, (awgn(code__size=1), "code.size", "Unknown field")]
)
def test_a_bad_scenario_is_refused_by_field(client, bearer, fields, field, words):
    response = post(client, bearer, fields)

    (error,) = response.json()["errors"]
    assert (response.status_code, error["field"]) == (422, field)
    assert words in error["message"]
    assert not Run.objects.exists()


@pytest.mark.parametrize(
    "body",
    [b"", b"{", b"[]", b"null", b'{"\\ud800": 1}', b" " * 3 * 10**6],
    ids=lambda b: str(b[:9]),
)
def test_a_body_that_is_no_scenario_is_refused(client, bearer, body):
    assert post(client, bearer, body).status_code == 422


def test_text_that_no_database_can_hold_is_refused(client, bearer):
    response = post(client, bearer, awgn(name="\ud800"))

    assert (response.status_code, response.json()["errors"][0]["field"]) == (422, "name")


@pytest.mark.parametrize("headers", [{}, {"Authorization": "Bearer wrong"}, {"Authorization": "x"}])
def test_a_session_is_no_substitute_for_a_token(signed_in, start, headers):
    assert signed_in.get(f"/api/runs/{start().pk}", headers=headers).status_code == 401
    assert post(signed_in, headers, awgn()).status_code == 401
    assert Run.objects.count() == 1


def test_a_deactivated_account_s_token_stops_working(client, bearer):
    User.objects.update(is_active=False)

    assert post(client, bearer, awgn()).status_code == 401


def test_another_team_s_run_reads_as_missing(client, bearer, start, outsider):
    for run_id in (start(by=outsider).pk, 10**30):
        assert client.get(f"/api/runs/{run_id}", headers=bearer).status_code == 404


def test_the_schema_comes_from_the_scenario_models(client):
    document = client.get("/api/openapi.json").json()

    body = document["paths"]["/api/runs"]["post"]["requestBody"]["content"]["application/json"]
    models = document["components"]["schemas"]
    assert all(entry["$ref"].rpartition("/")[2] in models for entry in body["schema"]["oneOf"])
    assert models["AwgnCode"]["properties"]["n"]["maximum"] == 65536
    assert simcore.load(body["example"]).to_dict() == body["example"]


@pytest.mark.django_db(transaction=True)
def test_the_token_command_prints_a_token_last_and_stores_only_its_hash(capsys):
    with pytest.raises(CommandError, match="--create"):
        call_command("token", "script")
    with pytest.raises(CommandError, match="username"):
        call_command("token", "no spaces", "--create")

    call_command("token", "script", "--create")

    token = capsys.readouterr().out.split()[-1]
    assert ApiToken.holder(token) == User.objects.get()
    assert not User.objects.get().has_usable_password()
    assert token not in str(ApiToken.objects.values())
