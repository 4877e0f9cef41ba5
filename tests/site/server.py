"""The real thing: `manage.py serve` with its Celery workers, on a scratch folder."""

import json
import os
import re
import signal
import sqlite3
import subprocess
import sys
import time
from contextlib import closing, contextmanager
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory
from urllib.request import HTTPCookieProcessor, ProxyHandler, Request, build_opener

import psycopg

ROOT = Path(__file__).parents[2]
MANAGE = [sys.executable, str(ROOT / "manage.py")]


def wait_for(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not (outcome := condition()):
        assert time.monotonic() < deadline, f"Gave up waiting for {condition}"
        time.sleep(0.1)
    return outcome


class Server:
    def __init__(self, folder, workers=2, port=0, **environment):
        folder.mkdir(exist_ok=True)
        self.folder, self.log, self.workers = folder, folder / "serve.log", workers
        self.port = port
        variables = {"POLARWEB_DATA_DIR": str(folder / "data"), "DATABASE_URL": ""}
        variables |= {"DJANGO_SETTINGS_MODULE": "polarweb.settings", "POLARWEB_WARM_UP": "0"}
        self.environment = os.environ | variables | environment
        self.account, self._token, self._signed_in = "script", None, False
        self._browser = build_opener(ProxyHandler({}), HTTPCookieProcessor())

    def install(self, module, group="simcore.systems"):
        """Offers the module's `system`, or its parts, as another package would."""
        target = f"{module}:system" if group == "simcore.systems" else module
        package = self.folder / "extra-1.dist-info"
        package.mkdir()
        (package / "METADATA").write_text("Name: extra\nVersion: 1\n")
        (package / "entry_points.txt").write_text(f"[{group}]\nextra = {target}\n")
        self.environment["PYTHONPATH"] = f"{self.folder}:{ROOT}:{ROOT / 'docs/examples'}"
        return self

    @property
    def database(self):
        return self.folder / "data/polarweb.sqlite3"

    def __enter__(self):
        if not (self.environment["DATABASE_URL"] or self.database.parent.exists()):
            self.database.parent.mkdir()
            self.database.write_bytes(_migrated_database())
        return self.serve()

    def serve(self):
        command = [*MANAGE, "serve", "--port", str(self.port), "--workers", str(self.workers)]
        with self.log.open("w") as log:
            self.process = subprocess.Popen(command, env=self.environment, stdout=log, stderr=log)
        wait_for(lambda: "Ctrl-C" in self.log.read_text() or self.process.poll() is not None)
        assert self.process.poll() is None, self.log.read_text()
        self.url = re.search(r"at (http://127.0.0.1:\d+)/", self.log.read_text())[1]
        return self

    @contextmanager
    def worker(self, *arguments, **environment):
        command = [*MANAGE, "worker", "--workers", "1", *arguments]
        with subprocess.Popen(command, env=self.environment | environment) as worker:
            try:
                yield worker
            finally:
                worker.terminate()

    def query(self, sql):
        if url := self.environment["DATABASE_URL"]:
            database = psycopg.connect(url, autocommit=True)
        else:
            database = sqlite3.connect(self.database, timeout=20, isolation_level=None)
        with closing(database):
            cursor = database.execute(sql)
            return cursor.fetchall() if cursor.description else None

    def pool(self):
        """The process numbers of its workers, once all report."""
        wait_for(lambda: self.api("/healthz")["workers"] == self.workers)
        return [
            int(name.rpartition("/")[2]) for (name,) in self.query("select name from runs_worker")
        ]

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
        self._token = (
            self._token or self.manage("token", self.account, "--create").stdout.split()[-1]
        )
        headers = {"Authorization": f"Bearer {self._token}", "Content-Type": "application/json"}
        data = None if body is None else json.dumps(body).encode()
        request = Request(self.url + path, data, headers)
        with self._browser.open(request, timeout=30) as response:
            return json.load(response)

    def page(self, path):
        if not self._signed_in:
            self._browser.open(self.sign_in_link, timeout=30).close()
            self._signed_in = True
        with self._browser.open(self.url + path, timeout=30) as response:
            return response.read().decode()

    def start(self, fields):
        return self.api("/api/runs", fields)["id"]

    def frames(self, run_id):
        return sum(point["frames"] for point in self.api(f"/api/runs/{run_id}")["points"])

    def finished(self, run_id):
        wait_for(lambda: self.api(f"/api/runs/{run_id}")["status"] not in ("queued", "running"))
        return self.api(f"/api/runs/{run_id}")


class SharedServer(Server):
    """It starts once, from nothing, and each test finds it as it was just after that."""

    def __enter__(self):
        self.serve()
        self._admin_token = self.manage("token", "admin").stdout.split()[-1]
        self.pool()
        self.query(f"vacuum into '{self.folder / 'start.sqlite3'}'")
        return self

    def rewind(self):
        self.query("update runs_run set state = 'paused'")
        self.query("delete from runs_batch")
        wait_for(lambda: not self.query("select 1 from runs_worker where busy"))
        tables = self.query("select name from sqlite_master where type = 'table'")
        copies = (
            f"delete from {table}; insert into {table} select * from start.{table};"
            for (table,) in sorted(tables, key=lambda row: row[0] == "sqlite_sequence")
            if table != "runs_worker"
        )
        with closing(sqlite3.connect(self.database, timeout=20)) as database:
            database.execute("attach ? as start", [str(self.folder / "start.sqlite3")])
            database.executescript(f"begin immediate; {''.join(copies)} commit;")
        self.account, self._token, self._signed_in = "admin", self._admin_token, False


@cache
def _migrated_database():
    with TemporaryDirectory() as folder:
        server = Server(Path(folder))
        assert server.manage("migrate").returncode == 0
        return server.database.read_bytes()
