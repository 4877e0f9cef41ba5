"""Ctrl-C and SIGTERM, which stop a run at once and lose nothing that it has counted."""

import signal
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import contextmanager

_POLL_SECONDS, _SAVE_SECONDS = 0.05, 2.0


@contextmanager
def noting_signals() -> Iterator[list[int]]:
    """Gives the list of those that come. They raise nothing, so none can cut a write short."""
    noted: list[int] = []
    heeded = (s for s in (signal.SIGINT, signal.SIGTERM) if signal.getsignal(s) != signal.SIG_IGN)
    before = {s: signal.signal(s, lambda number, _: noted.append(number)) for s in heeded}
    try:
        yield noted
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)


def until_signal(work: Callable[[], None], signals: list[int], save: Callable[[], object]) -> bool:
    """Whether `work` ended before any signal. If not, it is still running.

    It gets a thread of its own, since neither a kernel nor the compiler can be interrupted.
    Meanwhile `save` is called every few seconds.
    """
    pool = ThreadPoolExecutor(1)
    working, due = pool.submit(work), time.monotonic() + _SAVE_SECONDS
    pool.shutdown(wait=False)
    while not wait([working], _POLL_SECONDS).done:
        if signals:
            return False
        if time.monotonic() >= due:
            save()
            due = time.monotonic() + _SAVE_SECONDS
    working.result()
    return True
