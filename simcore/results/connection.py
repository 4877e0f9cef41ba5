"""Requests to a site's API. A read outlasts a short outage, and an order is never sent twice."""

import json
import re
import sys
import time
from typing import TYPE_CHECKING, Any, Self
from urllib.parse import urlsplit

from simcore.scenario.errors import Problem, ScenarioError

if TYPE_CHECKING:
    from requests import PreparedRequest, Response

_TIMEOUTS = 10, 120  # Seconds to connect, and to wait for an answer.
_OUTAGES = 502, 503, 504
_FIRST_PAUSE, _LONGEST_PAUSE = 0.25, 4.0


class SiteError(RuntimeError):
    """A site could not be reached, or did not do what it was asked.

    `status` is the HTTP status of its answer, such as 401 for a wrong token, or else None.

    >>> SiteError("The site refused the token.", 401).status
    401
    """

    def __init__(self, message: object, status: int | None = None) -> None:
        super().__init__(message)
        self.status = status


class _OutageError(SiteError):
    pass


class StatusLine:
    """One line on standard error that is redrawn, in a terminal and in a notebook alike."""

    def __init__(self, wanted: bool) -> None:
        self._wanted, self._text = wanted, ""

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        if self._text:
            print(file=sys.stderr)

    def show(self, text: str) -> None:
        if self._wanted and text != self._text:
            print(f"\r{text.ljust(len(self._text))}", end="", file=sys.stderr, flush=True)
            self._text = text


class Connection:
    def __init__(self, url: str, token: str, patience: float) -> None:
        self.url = url.strip().rstrip("/").removesuffix("/api")
        self._token, self._patience = token.strip(), patience
        if (parts := urlsplit(self.url)).scheme not in ("http", "https") or not parts.hostname:
            raise ValueError("url: Give the site's address, such as https://polarweb.example.org.")
        if not re.fullmatch(r"[!-~]+", self._token):
            raise ValueError("token: This is no token. Make one on the site, under API tokens.")

    def get(self, path: str) -> Any:
        until, pause = time.monotonic() + self._patience, _FIRST_PAUSE
        while True:
            try:
                return self._ask("GET", path)
            except _OutageError as outage:
                if time.monotonic() + pause > until:
                    message = f"{outage} It was tried for {self._patience:g} s."
                    raise SiteError(message, outage.status) from outage.__cause__
            time.sleep(pause)
            pause = min(2 * pause, _LONGEST_PAUSE)

    def post(self, path: str, body: bytes, team: int | None = None) -> Any:
        self.get("/teams")  # This waits for a site that is down.
        try:
            return self._ask("POST", path, data=body, params={"team": team})
        except _OutageError as outage:
            advice = "It may have carried out the order, so look at its runs before you try again."
            raise SiteError(f"{outage} {advice}", outage.status) from outage.__cause__

    def _ask(self, method: str, path: str, **options: Any) -> Any:
        import requests  # It would slow the start of every command.

        try:
            response = requests.request(
                method,
                f"{self.url}/api{path}",
                auth=self._with_token,
                timeout=_TIMEOUTS,
                allow_redirects=False,  # A redirect would turn an order into a read.
                **options,
            )
        except requests.exceptions.SSLError as error:
            raise SiteError(f"No secure connection to {self.url} could be made: {error}") from error
        except requests.RequestException as error:
            raise _OutageError(f"The site at {self.url} does not answer.") from error
        return self._read(response)

    def _with_token(self, request: "PreparedRequest") -> "PreparedRequest":
        request.headers["Authorization"] = f"Bearer {self._token}"
        return request

    def _read(self, response: "Response") -> Any:
        status = response.status_code
        try:
            answer = response.json()
        except ValueError:
            answer = None
        if status < 300 and answer is not None:
            return answer
        detail = answer.get("detail") if isinstance(answer, dict) else None
        if status == 422 and detail:
            raise ScenarioError(Problem(**problem) for problem in answer["errors"])
        if status in _OUTAGES:
            raise _OutageError(detail or f"The site at {self.url} is down ({status}).", status)
        raise SiteError(self._explained(response, detail), status)

    def _explained(self, response: "Response", detail: str | None) -> str:
        if response.is_redirect:
            return f"{self.url} redirects to {response.headers['Location']}. Check the address."
        if not detail:
            fault = f"{response.url} gave no answer of Polarweb's API ({response.status_code})."
            return f"{fault} Check the address, and that the site is as new as this package."
        return {
            401: "The site refused the token. Make a new one there, under API tokens.",
            404: "The site has no such run or team, or it is not one of yours.",
        }.get(response.status_code, detail)


def json_bytes(data: dict[str, Any]) -> bytes:
    return json.dumps(data, default=_plain).encode()


def _plain(value: Any) -> Any:
    """Such as a NumPy array of SNRs, or a range."""
    return value.tolist() if hasattr(value, "tolist") else list(value)
