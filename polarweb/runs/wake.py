"""Wake-ups. They carry no work, so one that is lost or doubled does no harm."""

import logging

from django.db import transaction

from polarweb.celery import app
from polarweb.runs.models import Worker

WORK_TASK = "polarweb.work"
_EXPIRY_SECONDS = 5

logger = logging.getLogger(__name__)


def wake_queue(node: str) -> str:
    return f"wake.{node}"


def wake(*nodes: str) -> None:
    try:
        for node in nodes:
            app.send_task(WORK_TASK, queue=wake_queue(node), expires=_EXPIRY_SECONDS)
    except Exception as error:  # Each broker has its own. An idle worker's pulse tries again.
        logger.warning("Could not wake a worker: %s", error)


def wake_idle_workers() -> None:
    idle = Worker.objects.alive().filter(busy=False).values_list("node", flat=True)
    transaction.on_commit(lambda: wake(*idle))
