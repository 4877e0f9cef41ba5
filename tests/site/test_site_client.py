"""`simcore.Site`, over HTTP."""

import doctest
import inspect
import json
import time
from unittest.mock import patch

import numpy as np
import pytest
import requests

import simcore
from polarweb.accounts.models import ApiToken
from polarweb.runs.controls import cancel_run, pause_run
from polarweb.runs.lifecycle import fail_run
from polarweb.runs.models import Run
from tests.scenarios import awgn, counts
from tests.site.working import work_off


@pytest.fixture
def site(client, user):
    """Its requests go to Django's test client, and workers work whenever it pauses."""

    def send(_adapter, request, **_):
        answer = client.generic(
            request.method, request.path_url, request.body or b"", headers=dict(request.headers)
        )
        response = requests.Response()
        response.status_code, response._content = answer.status_code, answer.content
        response.url, response.request = request.url, request
        response.headers.update(answer.headers)
        return response

    with (
        patch("requests.adapters.HTTPAdapter.send", send),
        patch("simcore.results.site.time", wraps=time) as clock,
    ):
        clock.sleep = lambda _: work_off()
        yield simcore.Site("http://localhost/", ApiToken.issue(user))


def outage(site_errors, method="GET"):
    """So many requests of that method find no site."""
    real, left = requests.request, [site_errors]

    def request(verb, *arguments, **options):
        if verb == method and left[0]:
            left[0] -= 1
            raise requests.ConnectionError
        return real(verb, *arguments, **options)

    return patch("requests.request", request)


def test_a_site_s_run_has_the_local_counts(site, capsys, tmp_path):
    local, file = simcore.run(awgn(sweep__values=[1, 2])), tmp_path / "scenario.json"
    file.write_text(json.dumps(awgn(sweep__values=[1, 2])))

    for given in (awgn(sweep__values=np.arange(1, 3)), file, simcore.load(file)):
        result = site.run(given)
        assert (type(result), counts(result["points"])) == (simcore.Result, counts(local["points"]))
    assert "[####################] 100 % done" in capsys.readouterr().err


def test_the_examples_in_its_docstrings_run(site):
    names = {"site": site, "scenario": awgn(sweep__values=[1, 2])}
    for name, method in inspect.getmembers(simcore.Site, inspect.isfunction):
        if not name.startswith("_"):
            text = inspect.getdoc(method).replace("# doctest: +SKIP", "")
            examples = doctest.DocTestParser().get_doctest(text, names, name, None, 0)
            outcome = doctest.DocTestRunner().run(examples)
            assert (outcome.failed, outcome.attempted > 0) == (0, True)


def test_a_refused_scenario_raises_as_it_does_locally(site):
    with pytest.raises(simcore.ScenarioError) as local:
        simcore.load(awgn(code__k=129))
    with pytest.raises(simcore.ScenarioError) as remote:
        site.submit(awgn(code__k=129))

    assert remote.value.problems == local.value.problems


def test_a_wrong_token_address_or_run_is_named(site):
    with pytest.raises(simcore.SiteError, match="refused the token") as caught:
        simcore.Site("http://localhost", "secret").submit(awgn())
    with pytest.raises(simcore.SiteError, match="Check the address"):
        simcore.Site("http://localhost/runs", "secret").fetch(1)
    with pytest.raises(simcore.SiteError, match="no such run"):
        site.fetch(99)
    with pytest.raises(ValueError, match="url"):
        simcore.Site("localhost:8000", "secret")

    assert caught.value.status == 401


@pytest.mark.parametrize(
    ("stop", "words"),
    [
        (lambda run: pause_run(run, by=run.owner), "was paused"),
        (lambda run: cancel_run(run, by=run.owner), "was cancelled"),
        (lambda run: fail_run(run, 2, MemoryError("full")), "failed. At 2 dB: MemoryError: full"),
    ],
)
def test_waiting_for_a_stopped_run_raises_with_its_points(site, stop, words):
    stop(Run.objects.get(pk=(number := site.submit(awgn()))))

    with pytest.raises(simcore.RunStopped, match=words) as caught:
        site.wait(number)

    assert caught.value.result["points"][0]["x"] == 2


def test_waiting_ends_at_its_timeout_and_leaves_the_run_going(site):
    with pytest.raises(TimeoutError, match="still queued"):
        site.run(awgn(), timeout=0)

    assert Run.objects.get().active


def test_a_short_outage_is_waited_out_and_a_long_one_is_named(site):
    with outage(1):
        assert site.run(awgn())["status"] == "done"
    with outage(9), pytest.raises(simcore.SiteError, match="does not answer"):
        simcore.Site("http://localhost", "secret", patience=0).fetch(1)


def test_an_order_whose_answer_is_lost_is_not_sent_again(site):
    with outage(1, "POST"), pytest.raises(simcore.SiteError, match="may have carried out"):
        site.submit(awgn())

    assert not Run.objects.exists()
