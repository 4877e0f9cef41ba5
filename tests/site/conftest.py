import json

import pytest

from polarweb.accounts.models import ApiToken, User
from polarweb.runs.lifecycle import start_run
from simcore import load
from tests.scenarios import awgn
from tests.site.browser import chromium
from tests.site.server import SharedServer


@pytest.fixture
def user(db):
    member = User.objects.create_user("member")
    member.found_team()
    return member


@pytest.fixture
def outsider(db):
    """In no team, until a test adds them to one or starts a run of theirs."""
    return User.objects.create_user("outsider")


@pytest.fixture
def signed_in(client, user):
    client.force_login(user)
    return client


@pytest.fixture
def bearer(user):
    return {"Authorization": f"Bearer {ApiToken.issue(user)}"}


@pytest.fixture
def start(user):
    def start(fields=None, by=user):
        if not by.memberships.exists():
            by.found_team()
        return start_run(load(fields or awgn()), by=by)

    return start


@pytest.fixture(scope="session")
def shared_server(tmp_path_factory):
    with SharedServer(tmp_path_factory.mktemp("server")) as running:
        yield running


@pytest.fixture
def server(shared_server):
    """A real site with two workers and no work. Its API acts as the first admin."""
    shared_server.rewind()
    yield shared_server
    shared_server.rewind()


@pytest.fixture
def api(client, bearer):
    def call(method, path, body=None, status=200):
        response = client.generic(
            method, f"/api{path}", json.dumps(body), "application/json", headers=bearer
        )
        assert response.status_code == status, response.content
        return (
            response.json()
            if "json" in response.get("Content-Type", "") and response.content
            else response
        )

    return call


@pytest.fixture(scope="module")
def browser():
    """It cannot last longer: Django refuses its database beside Playwright's event loop."""
    with chromium() as running:
        yield running


def _is_fault(message):
    """htmx logs these two whenever a newer preview replaces one that is under way."""
    return message.type == "error" and message.text not in ("htmx:afterRequest", "htmx:sendAbort")


@pytest.fixture
def page(server, browser):
    """Signed in. Any script error, refused resource or request to another host fails the test."""
    with browser.new_context(base_url=server.url) as context:
        page, faults = context.new_page(), []
        page.on("pageerror", lambda error: faults.append(error))
        page.on("console", lambda message: _is_fault(message) and faults.append(message.text))
        page.on("request", lambda sent: server.url in sent.url or faults.append(sent.url))
        page.goto(server.sign_in_link)
        yield page
    assert faults == []
