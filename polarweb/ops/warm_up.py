"""While a node's workers are idle, other processes compile the kernels that they will need."""

import os
import signal
import subprocess
import sys
import threading
from contextlib import suppress

from django.db import connection

from polarweb.runs.models import Worker
from polarweb.workers.perform import despite_outages

_MOST_PROCESSES = 4
_WATCH_SECONDS = 0.25


def warm_up(node: str, processes: int, stopping: threading.Event) -> None:
    """They are frozen while a worker is busy. At a low priority they would still share its core."""
    command = [sys.executable, "-m", "simcore.atlas.warm_up", str(min(processes, _MOST_PROCESSES))]
    environment = os.environ | {"OPENBLAS_NUM_THREADS": "1"}
    with subprocess.Popen(command, env=environment, process_group=0) as compiling:
        try:
            while not stopping.wait(_WATCH_SECONDS) and compiling.poll() is None:
                with despite_outages():
                    busy = Worker.objects.filter(node=node, busy=True).exists()
                    os.killpg(compiling.pid, signal.SIGSTOP if busy else signal.SIGCONT)
        finally:
            with suppress(ProcessLookupError, PermissionError):
                os.killpg(compiling.pid, signal.SIGKILL)
            connection.close()
