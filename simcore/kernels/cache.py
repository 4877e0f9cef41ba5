"""Compiled kernels on disk, in place of numba's own cache.

Each variant of a kernel has one file, named after all that its code depends on. There is no index,
in which two processes could swap two variants' code. A file begins with its checksum, so a damaged
one is compiled again. The cache only saves time: no fault in it fails a run.
"""

import fcntl
import hashlib
import logging
import os
import pickle
import shutil
import sys
import tempfile
import time
from collections.abc import Callable
from contextlib import ExitStack, suppress
from functools import cache, partial
from pathlib import Path
from typing import Any

import llvmlite
import numba
from numba.core import compiler, serialize, sigutils
from numba.core.caching import NullCache
from numba.core.compiler_lock import global_compiler_lock
from numba.core.registry import cpu_target
from platformdirs import user_cache_path

from simcore.kernels.sources import fingerprint

FOLDER = Path(os.environ.get("NUMBA_CACHE_DIR") or user_cache_path("simcore")) / "simcore-kernels"
KEPT_DAYS = 30
_CHECKSUM_BYTES = 32
_SIGNATURE = 3  # Its place among the parts into which numba takes a compiled kernel.
_TOOLS = numba.__version__, llvmlite.__version__, sys.implementation.cache_tag

logger = logging.getLogger(__name__)


class KernelCache(NullCache):
    lock_suffix = ".lock"

    def __init__(self, dispatcher: Any) -> None:
        self._dispatcher, function = dispatcher, dispatcher.py_func
        self._name, module = function.__name__, function.__module__
        # Read now, while the sources are surely those that were imported.
        self._identity = module, function.__qualname__, fingerprint(module)

    @classmethod
    def attach(cls, dispatcher: Any) -> None:
        dispatcher._cache = kept = cls(dispatcher)
        dispatcher.compile = partial(kept._compile_once, dispatcher.compile)

    def load_overload(self, signature: Any, context: Any) -> Any:
        path = self._path(signature)
        try:
            content = path.read_bytes()
        except OSError:
            return None
        checksum, payload = content[:_CHECKSUM_BYTES], content[_CHECKSUM_BYTES:]
        if checksum != _checksum(path, payload):
            logger.warning("The compiled kernel %s is damaged, so it is compiled again.", path)
            return None
        with suppress(OSError):
            path.touch()
        context.refresh()
        parts = pickle.loads(payload)
        # A named tuple that a script defines is stored as a copy, and comes back as another type.
        if parts[_SIGNATURE].args != sigutils.normalize_signature(signature)[0]:
            return None
        return compiler.CompileResult._rebuild(context, *parts)

    def save_overload(self, signature: Any, compiled: Any) -> None:
        if compiled.library.has_dynamic_globals:  # Its addresses hold only in this process.
            return
        path, payload = self._path(signature), serialize.dumps(compiled._reduce())
        draft = path.with_suffix(f".{os.getpid()}")
        try:
            FOLDER.mkdir(parents=True, exist_ok=True)
            draft.write_bytes(_checksum(path, payload) + payload)
            draft.replace(path)
        except OSError as error:
            _warn_unwritable(error.strerror)
        else:
            _clear_unused()

    def _compile_once(self, compile: Callable[[Any], Any], signature: Any) -> Any:
        """A process waits only for another that is compiling this very variant.

        It locks a caller before its callees, and so no two processes wait for each other.
        """
        with global_compiler_lock, ExitStack() as held:
            known = sigutils.normalize_signature(signature)[0] in self._dispatcher.overloads
            if not known and not (path := self._path(signature)).exists():
                with suppress(OSError):
                    FOLDER.mkdir(parents=True, exist_ok=True)
                    lock = held.enter_context(path.with_suffix(KernelCache.lock_suffix).open("w"))
                    fcntl.flock(lock, fcntl.LOCK_EX)
            return compile(signature)

    def _path(self, signature: Any) -> Path:
        arguments, _ = sigutils.normalize_signature(signature)
        processor = self._dispatcher.targetctx.codegen().magic_tuple()
        key = repr((self._identity, _TOOLS, processor, [*map(_spelled, arguments)]))
        return FOLDER / f"{self._name}-{hashlib.sha256(key.encode()).hexdigest()[:24]}.kernel"


def give_way() -> None:
    """From now on this process may be slow or frozen, so only others that give way wait for it."""
    KernelCache.lock_suffix = ".idle-lock"


def marker(sources: str) -> Path:
    """A file in the cache that stands for these sources, on these tools and this processor."""
    key = repr((sources, _TOOLS, cpu_target.target_context.codegen().magic_tuple()))
    return FOLDER / f"{hashlib.sha256(key.encode()).hexdigest()[:24]}.marker"


def can_keep_kernels() -> bool:
    try:
        FOLDER.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryFile(dir=FOLDER) as trial:
            trial.write(b"A full disk still takes an empty file.")
    except OSError as error:
        _warn_unwritable(error.strerror)
        return False
    return True


def _spelled(kind: Any) -> object:
    """numba's name for a named tuple's type leaves out its module and its fields."""
    if isinstance(kind, numba.types.CPointer):
        return "pointer", _spelled(kind.dtype)
    if not isinstance(kind, numba.types.BaseTuple):
        return str(kind)
    named = isinstance(kind, numba.types.BaseNamedTuple)
    origin = (kind.instance_class.__module__, kind.fields) if named else ()
    return str(kind), origin, [*map(_spelled, kind.types)]


def _checksum(path: Path, payload: bytes) -> bytes:
    return hashlib.sha256(path.name.encode() + payload).digest()


@cache
def _warn_unwritable(cause: str) -> None:
    logger.warning(
        "Compiled kernels cannot be kept in %s (%s), so each process compiles its own. "
        "Set NUMBA_CACHE_DIR to a folder that can be written.",
        FOLDER,
        cause,
    )


@cache
def _clear_unused() -> None:
    """Once in a process. Version 0.1.0 kept a folder with a lock for each state of its sources."""
    oldest = time.time() - KEPT_DAYS * 86400
    for path in [*FOLDER.iterdir(), *FOLDER.parent.glob("[0-9a-f]" * 16 + "/lock")]:
        with suppress(OSError):  # Another process may be clearing too.
            if path.stat().st_mtime < oldest:
                path.unlink() if path.parent == FOLDER else shutil.rmtree(path.parent)
