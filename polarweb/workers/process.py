"""One worker process: the loop that does the work, and the pulse that vouches for it."""

import logging
import os
import time

from django.db import Error as DatabaseError
from django.db import connection
from django.db.models.functions import Now

from polarweb.runs.models import LEASE, Batch, Worker
from polarweb.runs.wake import wake, wake_idle_workers
from polarweb.workers.claim import Claim, Unwanted, claim, waiting_points
from polarweb.workers.leases import extend_lease, free_expired_leases
from polarweb.workers.store import store_code, store_description, store_failure, store_tallies
from simcore.engine.batch import simulate_batch
from simcore.systems import system_of

PULSE_SECONDS = 2
_SHIFT_SECONDS = 30
_FORGET_AFTER = 60 * LEASE

logger = logging.getLogger(__name__)


class WorkerProcess:
    def __init__(self, node: str) -> None:
        self.node, self.name = node, f"{node}/{os.getpid()}"
        self._busy = False
        self._in_hand: Claim | None = None

    def work(self) -> None:
        """Claim, simulate and store until nothing is left, or it is time to hand back to Celery."""
        until = time.monotonic() + _SHIFT_SECONDS
        try:
            self._busy = True
            self._report()
            while claimed := claim(self.name):
                self._in_hand = claimed
                if waiting_points().exists():
                    wake_idle_workers()
                perform(claimed)
                if time.monotonic() > until:
                    wake(self.node)
                    break
        finally:
            self._busy, self._in_hand = False, None
            self._report()

    def pulse(self) -> None:
        self._report()
        if claimed := self._in_hand:
            watch = claimed.watch
            done = {"share": watch.share, "history": list(watch.history)}
            watch.unwanted = not extend_lease(claimed.batch_id, self.name, **done)
        free_expired_leases()
        if not self._busy and waiting_points().exists():
            wake(self.node)

    def keep_pulsing(self) -> None:
        parent = os.getppid()
        while os.getppid() == parent:
            try:
                self.pulse()
            except DatabaseError as error:
                logger.warning("Could not reach the database: %s", error)
                connection.close()
            time.sleep(PULSE_SECONDS)
        os._exit(1)  # Only Linux ends a pool's processes along with their parent.

    def _report(self) -> None:
        if not Worker.objects.filter(name=self.name).update(busy=self._busy, seen=Now()):
            Worker.objects.filter(seen__lt=Now() - _FORGET_AFTER).delete()
            Worker.objects.get_or_create(
                name=self.name, defaults={"node": self.node, "seen": Now()}
            )


def perform(claimed: Claim) -> None:
    plan, system = claimed.plan, system_of(claimed.plan.scenario)
    try:
        if claimed.code is None:
            store_code(claimed, system.build(plan.scenario, plan.x, claimed.watch.report))
        elif claimed.chunks.start == Batch.DESCRIBE:
            keys = system.describe(plan.scenario, claimed.code, plan.x, claimed.watch.report)
            store_description(claimed, keys)
        else:
            tallies = simulate_batch(plan, claimed.code, claimed.chunks, claimed.earlier)
            store_tallies(claimed, tallies)
    except Unwanted:
        pass
    except DatabaseError:
        raise  # No fault of the run's: its lease runs out, and the batch is done again.
    except Exception as error:
        logger.exception("Run %s failed", claimed.run_id)
        store_failure(claimed, error)
