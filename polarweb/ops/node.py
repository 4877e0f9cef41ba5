"""A node: one Celery worker with its pool, which lives as long as the command that started it."""

import logging
import os
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import partial
from typing import NamedTuple

from django.conf import settings
from django.core.management import CommandError, CommandParser
from django.db import connection
from django.db.models.functions import Now

from polarweb.ops.expired import clear_expired
from polarweb.ops.locks import node_name
from polarweb.ops.warm_up import warm_up
from polarweb.runs.models import Queue, Worker
from polarweb.runs.wake import wake_queue
from polarweb.transient.models import StartingNode
from polarweb.workers.leases import forget_node, tidy_up
from polarweb.workers.perform import despite_outages
from polarweb.workers.process import HEARTBEAT_SECONDS
from polarweb.workers.stuck import StuckProcesses
from polarweb.workers.tasks import NODE_VARIABLE, QUEUES_VARIABLE
from simcore.engine.local import usable_cores

MAX_PROCESSES = 1024
_WATCH_SECONDS = 0.5
_START_SECONDS = 60  # A pool that has not reported by then is not starting, but failing.
_CLEARING_SECONDS = 3600

logger = logging.getLogger(__name__)


class Node(NamedTuple):
    name: str
    processes: int
    queues: Sequence[str]


def add_pool_arguments(parser: CommandParser) -> None:
    parser.add_argument(
        "--workers",
        type=int,
        default=usable_cores(),
        help="the number of worker processes (default: one for each core)",
    )
    parser.add_argument(
        "--queues",
        type=lambda names: names.replace(",", " ").split(),
        default=[],
        metavar="A,B",
        help="serve only these queues (default: all of them)",
    )


@contextmanager
def running_node(role: str, processes: int, queues: Sequence[str]) -> Iterator[None]:
    """Runs the pool around a block, which Ctrl-C and SIGTERM both end quietly."""
    if not 0 <= processes <= MAX_PROCESSES:
        raise CommandError(f"--workers: {processes} is not from 0 to {MAX_PROCESSES}.")
    _check_queues(queues)
    stopping = threading.Event()
    with node_name(role) as name:
        node = Node(name, processes, queues)
        upkeep = Upkeep(node)
        with despite_outages():
            forget_node(name)
            upkeep.note_start()
        for ending in (signal.SIGINT, signal.SIGTERM):
            signal.signal(ending, signal.default_int_handler)
        keepers = [partial(_keep_pool, node)]
        keepers += [partial(warm_up, name, processes)] if processes and settings.WARM_UP else []
        threads = [threading.Thread(target=keep, args=(stopping,), daemon=True) for keep in keepers]
        for thread in threads:
            thread.start()
        _repeat(upkeep.tidy, HEARTBEAT_SECONDS, stopping)
        if processes:  # Apart from tidying, which may wait for locks.
            _repeat(StuckProcesses(name).end_overdue, _WATCH_SECONDS, stopping)
        connection.close()  # It would sit idle for weeks.
        try:
            with suppress(KeyboardInterrupt):
                yield
        finally:
            for ending in (signal.SIGINT, signal.SIGTERM):
                signal.signal(ending, signal.SIG_IGN)
            stopping.set()
            for thread in threads:
                thread.join()
            with despite_outages():
                forget_node(name)
                StartingNode.objects.filter(name=name).delete()


def _check_queues(queues: Sequence[str]) -> None:
    known = sorted({"default", *Queue.objects.values_list("name", flat=True)})
    if unknown := [name for name in queues if name not in known]:
        raise CommandError(
            f"--queues: there is no queue named {unknown[0]!r}. Create it in the admin, "
            f"or choose from: {', '.join(known)}."
        )


class Upkeep:
    """What a node does for the database, whether or not it has workers."""

    def __init__(self, node: Node) -> None:
        self.node = node
        self._pool_seen = self._clearing_due = time.monotonic()
        self._interrupted = False

    def tidy(self) -> None:
        if self._interrupted:
            # No lease could be extended in an outage, so workers get time to do that first.
            Worker.objects.exists()
            time.sleep(2 * HEARTBEAT_SECONDS)
        self._interrupted = True
        tidy_up(self.node.name)
        self.note_start()
        self._interrupted = False
        if time.monotonic() >= self._clearing_due:
            self._clearing_due = time.monotonic() + _CLEARING_SECONDS
            clear_expired()

    def note_start(self) -> None:
        """A pool takes seconds to report, and pages should not ask for workers meanwhile."""
        node = self.node
        if not node.processes or Worker.objects.alive().filter(node=node.name).exists():
            self._pool_seen = time.monotonic()
        elif time.monotonic() < self._pool_seen + _START_SECONDS:
            now = {"queues": list(node.queues), "seen": Now()}
            StartingNode.objects.update_or_create(name=node.name, defaults=now)


def _repeat(task: Callable[[], None], seconds: float, stopping: threading.Event) -> None:
    def loop() -> None:
        while not stopping.wait(seconds):
            try:
                with despite_outages():
                    task()
            except Exception:
                logger.exception("Tidying up failed")

    threading.Thread(target=loop, daemon=True).start()


def _keep_pool(node: Node, stopping: threading.Event) -> None:
    """A Celery that keeps ending is started ever less often, since each try fills the log."""
    pause = 0
    while node.processes and not stopping.wait(pause):
        started = time.monotonic()
        with _start_celery(node) as celery:
            while not stopping.wait(_WATCH_SECONDS) and celery.poll() is None:
                pass
            # Every result is stored in one transaction, so there is nothing to wind down.
            with suppress(ProcessLookupError, PermissionError):
                os.killpg(celery.pid, signal.SIGKILL)
        if not stopping.is_set():
            logger.warning("Celery ended with status %s. Starting it again.", celery.returncode)
        lasted = time.monotonic() > started + _START_SECONDS
        pause = 0 if lasted else min(2 * pause + 1, _START_SECONDS)


def _start_celery(node: Node) -> subprocess.Popen[bytes]:
    command = [sys.executable, "-m", "celery", "--quiet", "--app", "polarweb.celery", "worker"]
    command += ["--concurrency", str(node.processes), "--queues", wake_queue(node.name)]
    command += ["--hostname", node.name, "--without-mingle", "--without-gossip"]
    command += ["--without-heartbeat"]
    variables = {NODE_VARIABLE: node.name, QUEUES_VARIABLE: " ".join(node.queues)}
    environment = {"OPENBLAS_NUM_THREADS": "1", **os.environ, **variables}
    return subprocess.Popen(command, stdin=subprocess.PIPE, env=environment, start_new_session=True)
