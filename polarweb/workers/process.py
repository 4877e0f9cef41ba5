"""One worker process: the loop that does the work, and the heartbeat that renews its lease."""

import logging
import os
import threading
import time
from collections.abc import Sequence

from django.db import connection
from django.db.models.functions import Now

import simcore
from polarweb.common.storage_errors import warn_now_and_then
from polarweb.runs.models import Worker
from polarweb.runs.models.queues import results_versions
from polarweb.runs.wake import wake, wake_idle_workers
from polarweb.workers.claim import LeasedBatch, claim
from polarweb.workers.leases import extend_lease, give_up_lease
from polarweb.workers.perform import despite_outages, perform
from polarweb.workers.ranking import has_room_for_long, ranked_points, waiting_points
from polarweb.workers.stuck import showing_batch
from simcore.plugins.sources import installed_plugins

HEARTBEAT_SECONDS = 2
_TASK_SECONDS = 30
_CACHE_CHECK_SECONDS = 30

logger = logging.getLogger(__name__)


class WorkerProcess:
    def __init__(self, node: str, queues: Sequence[str] = ()) -> None:
        self.node, self.name, self.queues = node, f"{node}/{os.getpid()}", list(queues)
        self._working = threading.Lock()
        self._current_batch: LeasedBatch | None = None
        self._speed = 0.0
        self._awaits_wake_up = False
        self._cache_check_due = time.monotonic()
        self._keeps_kernels = True

    def work(self) -> None:
        """Claim, simulate and store until nothing is left, or it is time to hand back to Celery."""
        self._awaits_wake_up = False
        self._work()

    def heartbeat(self) -> None:
        self._check_cache()
        self._report()
        if claimed := self._current_batch:
            self._renew_lease(claimed)
        if self._working.locked():
            return
        if ranked_points(self.name, self.queues).exists():
            self._start_working()
        else:
            self._awaits_wake_up = False

    def keep_beating(self) -> None:
        parent = os.getppid()
        while os.getppid() == parent:
            try:
                with despite_outages():
                    self.heartbeat()
            except Exception:  # Without it, the process would lose every lease.
                logger.exception("A heartbeat failed")
            time.sleep(HEARTBEAT_SECONDS)
        os._exit(1)  # Only Linux ends a pool's processes along with their parent.

    def _start_working(self) -> None:
        """By way of Celery if that works. The database alone says what there is to do."""
        unanswered, self._awaits_wake_up = self._awaits_wake_up, True
        if wake(self.node):
            if not unanswered:
                return
            warn_now_and_then("Work waited and no wake-up came, so a worker started by itself.")
        threading.Thread(target=self._work_unwoken, daemon=True).start()

    def _work_unwoken(self) -> None:
        try:
            self._work()
        finally:
            connection.close()

    def _work(self) -> None:
        with despite_outages():  # The heartbeat wakes this process again.
            with self._working:
                try:
                    self._report()
                    self._work_for_a_while()
                finally:
                    self._current_batch, self._speed = None, 0.0
            self._report()

    def _work_for_a_while(self) -> None:
        until = time.monotonic() + _TASK_SECONDS
        while claimed := claim(self.name, self.queues):
            self._current_batch = claimed
            with despite_outages():  # A batch that was dropped here would get the blame.
                if Worker.objects.alive().filter(busy=False).exists() and waiting_points().exists():
                    wake_idle_workers()
            with showing_batch(self.node, claimed.batch_id):
                self._speed = perform(claimed) or self._speed
            self._current_batch = None
            if claimed.monitor.unwanted:
                give_up_lease(claimed.batch_id, self.name)
            if time.monotonic() > until:
                if wake(self.node):
                    return
                until += _TASK_SECONDS

    def _renew_lease(self, claimed: LeasedBatch) -> None:
        monitor = claimed.monitor
        done = {"share": monitor.share, "history": list(monitor.history)}
        long = {"long": True} if monitor.is_long else {}
        if not extend_lease(claimed.batch_id, self.name, **done, **long):
            monitor.unwanted = True
        elif long and monitor.is_cheap_to_redo:
            monitor.unwanted = not has_room_for_long(self.name, before=claimed.batch_id)

    def _check_cache(self) -> None:
        from simcore.kernels.cache import can_keep_kernels  # The site does not load numba.

        if time.monotonic() >= self._cache_check_due:
            self._cache_check_due = time.monotonic() + _CACHE_CHECK_SECONDS
            self._keeps_kernels = can_keep_kernels()

    def _report(self) -> None:
        now = {"busy": self._working.locked(), "speed": self._speed, "seen": Now()}
        now["keeps_kernels"] = self._keeps_kernels
        if not Worker.objects.filter(name=self.name).update(**now):
            place = {"node": self.node, "queues": self.queues}
            versions = {
                "software_version": simcore.__version__,
                "results_versions": results_versions(),
                "plugins": installed_plugins(),
            }
            Worker.objects.get_or_create(name=self.name, defaults=now | place | versions)
