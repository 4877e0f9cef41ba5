import pytest
from django.urls import reverse

import simcore
from polarweb.accounts.first_admin import welcome_path
from polarweb.accounts.models import User
from polarweb.compare import urls as compare_urls
from polarweb.runs import urls as run_urls
from polarweb.runs.models import Run, SavedScenario
from tests.scenarios import awgn, lattice

ROUTES = {
    f"{module.app_name}:{route.name}": list(route.pattern.converters)
    for module in (run_urls, compare_urls)
    for route in module.urlpatterns
}


@pytest.fixture
def addresses(start, outsider):
    """Every page's address, aimed at work that the outsider's team owns."""
    run = start(lattice(name="Secret"), by=outsider)
    run.designs.update(code={"k": [0, 1], "info_sets": [[], [31]]})
    saved = SavedScenario(team=run.team, owner=outsider)
    saved.define(simcore.load(awgn(name="Secret")))
    saved.save()
    values = {"run_id": run.pk, "scenario_id": saved.pk, "place": 0, "curve": 0}
    values["name"] = "generator.csv"
    values["preset_id"] = "mimo-2d-1d-vs-2d"
    found = {name: reverse(name, args=[values[a] for a in args]) for name, args in ROUTES.items()}
    return found | {"compare:page": f"/compare/?runs={run.pk}"}


def test_every_page_asks_a_stranger_to_sign_in(client, addresses):
    for address in addresses.values():
        for response in (client.get(address), client.post(address)):
            assert response.url.startswith(reverse("accounts:sign-in"))
    assert client.get("/healthz").status_code == 200


def test_no_page_shows_or_changes_another_team_s_work(signed_in, addresses):
    for name, address in addresses.items():
        responses = signed_in.get(address), signed_in.post(address)

        assert not any("Secret" in response.text for response in responses)
        if {"run_id", "scenario_id"} & set(ROUTES[name]) or name == "compare:page":
            assert responses[1].status_code == 404
    assert Run.objects.get(name="Secret").state == "queued"


def test_a_team_mate_opens_every_page(signed_in, user, outsider, addresses):
    outsider.home_team().members.add(user)

    statuses = {signed_in.get(address).status_code for address in addresses.values()}

    assert statuses == {200, 405}
    assert user.home_team() == outsider.home_team()


def test_the_printed_link_signs_the_first_admin_in_once(db, client):
    link = welcome_path()

    first = client.get(link, follow=True)
    client.logout()

    assert first.context["user"].is_superuser
    assert not User.objects.get().has_usable_password()
    assert client.get(link).status_code == 403
    assert client.get(welcome_path()).status_code == 302


def test_a_wrong_link_signs_nobody_in(db, client):
    assert client.get(welcome_path()[:-3] + "zz/").status_code == 403
    assert client.get("/").status_code == 302


def test_a_chosen_password_signs_in_and_ends_the_links(db, client):
    client.get(welcome_path())
    password = "reciprocal channel"

    client.post(
        reverse("accounts:password"), {"new_password1": password, "new_password2": password}
    )
    client.post(reverse("accounts:sign-out"))
    response = client.post(reverse("accounts:sign-in"), {"username": "admin", "password": password})

    assert response.url == "/"
    assert welcome_path() is None


def test_a_member_named_admin_is_not_made_one(db):
    User.objects.create_user("admin")

    welcome_path()

    assert User.objects.get(is_superuser=True).username == "admin2"


def test_the_admin_s_pages_open(admin_client, start, bearer):
    run = start()
    lists = ["accounts/user", "accounts/team", "accounts/apitoken", "runs/queue", "runs/run"]

    for page in [*lists, f"runs/run/{run.pk}/change", "accounts/user/add"]:
        assert admin_client.get(f"/admin/{page}/").status_code == 200
