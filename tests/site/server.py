"""The real thing: `manage.py serve` with its Celery workers, on a scratch folder."""

import json
import os
import re
import signal
import subprocess
import sys
import time
from pathlib import Path
from urllib.request import HTTPCookieProcessor, ProxyHandler, Request, build_opener

MANAGE = [sys.executable, str(Path(__file__).parents[2] / "manage.py")]


def wait_for(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not (outcome := condition()):
        assert time.monotonic() < deadline, f"Gave up waiting for {condition}"
        time.sleep(0.1)
    return outcome


class Server:
    def __init__(self, folder, workers=2):
        self.log, self.workers = folder / "serve.log", workers
        self.environment = os.environ | {
            "POLARWEB_DATA_DIR": str(folder / "data"),
            "DJANGO_SETTINGS_MODULE": "polarweb.settings",
        }
        self._token = None
        self._browser = build_opener(ProxyHandler({}), HTTPCookieProcessor())

    def __enter__(self):
        command = [*MANAGE, "serve", "--port", "0", "--workers", str(self.workers)]
        with self.log.open("w") as log:
            self.process = subprocess.Popen(command, env=self.environment, stdout=log, stderr=log)
        wait_for(lambda: "Ctrl-C" in self.log.read_text() or self.process.poll() is not None)
        assert self.process.poll() is None, self.log.read_text()
        self.url = re.search(r"running at (\S+)/", self.log.read_text())[1]
        return self

    def __exit__(self, *_):
        self.process.send_signal(signal.SIGINT)
        self.process.wait(30)

    @property
    def sign_in_link(self):
        return re.search(r"works once: (\S+)", self.log.read_text())[1]

    def manage(self, *arguments):
        command = [*MANAGE, *arguments]
        return subprocess.run(
            command, env=self.environment, capture_output=True, text=True, timeout=60
        )

    def api(self, path, body=None):
        self._token = self._token or self.manage("token", "script", "--create").stdout.split()[-1]
        headers = {"Authorization": f"Bearer {self._token}", "Content-Type": "application/json"}
        request = Request(self.url + path, body and json.dumps(body).encode(), headers)
        with self._browser.open(request, timeout=30) as response:
            return json.load(response)

    def page(self, path):
        self._browser.open(self.sign_in_link, timeout=30).close()
        with self._browser.open(self.url + path, timeout=30) as response:
            return response.read().decode()

    def finished(self, run_id):
        wait_for(lambda: self.api(f"/api/runs/{run_id}")["status"] not in ("queued", "running"))
        return self.api(f"/api/runs/{run_id}")
