"""A Redis and a PostgreSQL of the tests' own, on loopback, which they may kill at will."""

import glob
import os
import shutil
import signal
import socket
import subprocess
import sys
import tempfile
from pathlib import Path

import psycopg
import redis

from tests.site.server import wait_for


def _program(name):
    places = os.pathsep.join([os.environ["PATH"], *glob.glob("/usr/lib/postgresql/*/bin")])
    path = shutil.which(name, path=places)
    assert path, f"No {name}. Install it, for example: apt-get install redis-server postgresql"
    return path


class _Service:
    user = None

    def __enter__(self):
        self.folder = Path(tempfile.mkdtemp(prefix="polarweb-service-"))
        with socket.create_server(("127.0.0.1", 0)) as free:
            self.port = free.getsockname()[1]
        self.prepare()
        self.start()
        return self

    def __exit__(self, *_):
        self.crash()
        shutil.rmtree(self.folder)

    def prepare(self):
        pass

    def spawn(self, name, *arguments):
        quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
        command = [_program(name), *map(str, arguments)]
        return subprocess.Popen(command, cwd=self.folder, user=self.user, **quiet)


class Redis(_Service):
    @property
    def url(self):
        return f"redis://127.0.0.1:{self.port}"

    def start(self):
        options = "--bind", "127.0.0.1", "--port", self.port, "--save", ""
        self.process = self.spawn("redis-server", *options)
        wait_for(self._answers)

    def crash(self):
        self.process.kill()
        self.process.wait()

    def flush(self):
        with redis.from_url(self.url) as client:
            client.flushall()

    def _answers(self):
        with socket.socket() as probe:
            return probe.connect_ex(("127.0.0.1", self.port)) == 0


class Postgres(_Service):
    user = "nobody" if os.geteuid() == 0 else None  # It refuses to run as root.

    @property
    def url(self):
        return f"postgres://polarweb@127.0.0.1:{self.port}/postgres"

    def prepare(self):
        if self.user:
            shutil.chown(self.folder, self.user)
        options = "--username=polarweb", "--auth=trust", "--encoding=UTF8", "--no-sync"
        assert self.spawn("initdb", *options, self.folder).wait() == 0

    def start(self):
        options = "-h", "127.0.0.1", "-p", self.port, "-k", self.folder, "-N", 200
        self.process = self.spawn("postgres", "-D", self.folder, *options)
        wait_for(self._answers)

    def crash(self):
        self.process.send_signal(signal.SIGQUIT)  # No checkpoint: the next start must recover.
        self.process.wait()

    def _answers(self):
        try:
            psycopg.connect(self.url).close()
        except psycopg.OperationalError:
            return False
        return True


if __name__ == "__main__":  # Runs pytest, with the site's in-process tests on PostgreSQL.
    with Postgres() as database:
        environment = os.environ | {"TEST_DATABASE_URL": database.url}
        sys.exit(subprocess.call([sys.executable, "-m", "pytest", *sys.argv[1:]], env=environment))
