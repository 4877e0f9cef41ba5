import pytest

from polarweb.accounts.models import ApiToken, User
from polarweb.runs.lifecycle import start_run
from simcore import load
from tests.scenarios import awgn
from tests.site.server import Server


@pytest.fixture
def user(db):
    return User.objects.create_user("member")


@pytest.fixture
def outsider(db):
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
        return start_run(load(fields or awgn()), by=by)

    return start


@pytest.fixture
def server(tmp_path):
    with Server(tmp_path) as running:
        yield running
