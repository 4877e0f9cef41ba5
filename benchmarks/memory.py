"""The peak memory of a worker process that designs, describes and simulates one point."""

import os
import resource
import sys
import tempfile
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from typing import Any

from benchmarks.cases import Case, changed


def peak_megabytes(case: Case) -> float:
    """In a fresh process, after another has filled the cache of compiled code."""
    fields = changed(case, case.scenario.name, {"stop.max_frames": 8}).scenario.to_dict()
    with ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1) as pool:
        return [pool.submit(_work, fields).result() for _ in range(2)][-1]


def _work(fields: dict[str, Any]) -> float:
    with tempfile.TemporaryDirectory() as folder:
        os.environ.update(POLARWEB_DATA_DIR=folder, DJANGO_SETTINGS_MODULE="polarweb.settings")
        import django

        django.setup()
        import polarweb.workers.tasks  # noqa: F401
        import simcore

        simcore.design(fields)
        simcore.run(fields, jobs=1)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return peak / 1e6 * (1 if sys.platform == "darwin" else 1024)
