"""Modules of kernels are imported on first use, so that the site starts without numba."""

import threading
from importlib import import_module
from typing import Any

preparing = threading.RLock()  # Threads cannot safely share importing and compiling.


class LazyModule:
    def __init__(self, name: str) -> None:
        self._name = name

    def __getattr__(self, attribute: str) -> Any:
        if attribute.startswith("__"):  # Tools that inspect a module's names ask for these.
            raise AttributeError(attribute)
        return getattr(import_module(self._name), attribute)
