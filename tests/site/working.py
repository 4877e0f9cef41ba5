from polarweb.runs.curves import Curve
from polarweb.workers.process import WorkerProcess


def work_off(run=None):
    """Do all waiting work in this process, and return the run's result."""
    WorkerProcess("test").work()
    if run:
        run.refresh_from_db()
        return Curve(run).result()
    return None
