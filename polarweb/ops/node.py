"""A node: one Celery worker with its pool, which lives as long as the command that started it."""

import fcntl
import logging
import os
import signal
import socket
import subprocess
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from django.conf import settings
from django.core.management import CommandError
from django.utils.text import slugify

from polarweb.runs.wake import wake_queue
from polarweb.workers.leases import forget_node
from polarweb.workers.tasks import NODE_VARIABLE

MOST_PROCESSES = 1024
_WATCH_SECONDS = 1

logger = logging.getLogger(__name__)


@contextmanager
def running_node(role: str, processes: int) -> Iterator[None]:
    """Runs the pool around a block, which Ctrl-C and SIGTERM both end quietly."""
    if not 0 <= processes <= MOST_PROCESSES:
        raise CommandError(f"--workers: {processes} is not from 0 to {MOST_PROCESSES}.")
    node, stopping = slugify(f"{socket.gethostname()}-{role}"), threading.Event()
    with _only_one(node, role):
        forget_node(node)
        for ending in (signal.SIGINT, signal.SIGTERM):
            signal.signal(ending, signal.default_int_handler)
        watcher = threading.Thread(target=_keep_pool, args=(node, processes, stopping), daemon=True)
        watcher.start()
        try:
            with suppress(KeyboardInterrupt):
                yield
        finally:
            for ending in (signal.SIGINT, signal.SIGTERM):
                signal.signal(ending, signal.SIG_IGN)
            stopping.set()
            watcher.join()
            forget_node(node)


@contextmanager
def _only_one(node: str, role: str) -> Iterator[None]:
    with (settings.DATA_DIR / f"{node}.lock").open("w") as lock:
        try:
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise CommandError(
                f"`{role}` is already running on {settings.DATA_DIR}. "
                "Stop it, or set POLARWEB_DATA_DIR to another folder."
            ) from None
        yield


def _keep_pool(node: str, processes: int, stopping: threading.Event) -> None:
    while processes and not stopping.is_set():
        with _start_celery(node, processes) as celery:
            while not stopping.wait(_WATCH_SECONDS) and celery.poll() is None:
                pass
            # Every result is stored in one transaction, so there is nothing to wind down.
            with suppress(ProcessLookupError, PermissionError):
                os.killpg(celery.pid, signal.SIGKILL)
        if not stopping.is_set():
            logger.warning("Celery ended with status %s. Starting it again.", celery.returncode)


def _start_celery(node: str, processes: int) -> subprocess.Popen[bytes]:
    command = [sys.executable, "-m", "celery", "--quiet", "--app", "polarweb.celery", "worker"]
    command += ["--concurrency", str(processes), "--queues", wake_queue(node), "--hostname", node]
    command += ["--without-mingle", "--without-gossip", "--without-heartbeat"]
    environment = {"OPENBLAS_NUM_THREADS": "1", **os.environ, NODE_VARIABLE: node}
    return subprocess.Popen(command, stdin=subprocess.PIPE, env=environment, start_new_session=True)
