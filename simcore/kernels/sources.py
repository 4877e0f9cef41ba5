"""Which sources a module rests on. numba itself misses an edit to a callee in another file."""

import ast
import hashlib
import sys
from collections.abc import Callable
from functools import cache
from importlib.util import resolve_name
from pathlib import Path


def fingerprint(module: str) -> str:
    """Of a module, and all that it imports at its top from `simcore` and from its own package."""
    packages = "simcore", module.partition(".")[0]
    return _digest(module, lambda name: name.partition(".")[0] in packages)


def own_fingerprint(module: str) -> str:
    """Of a module, and all that it imports at its top from its own package, or else its folder."""
    package = module.partition(".")[0]

    def is_own(name: str) -> bool:
        loose = not any(hasattr(sys.modules.get(top), "__path__") for top in (package, name))
        return name.partition(".")[0] == package or (loose and _folder(name) == _folder(module))

    return _digest(module, is_own)


def _folder(module: str) -> Path | None:
    file = getattr(sys.modules.get(module), "__file__", None)
    return Path(file).resolve().parent if file else None


def _digest(module: str, follows: Callable[[str], bool]) -> str:
    reached, waiting = set(), [module]
    while waiting:
        if (name := waiting.pop()) not in reached and follows(name):
            reached.add(name)
            waiting += _read(name)[1]
    return hashlib.sha256(b"".join(_read(name)[0] for name in sorted(reached))).hexdigest()


@cache
def _read(module: str) -> tuple[bytes, list[str]]:
    """The digest of a module that has been imported, and the names of those that it imports."""
    file = getattr(sys.modules.get(module), "__file__", None)
    source, imported = Path(file).read_bytes() if file else b"", []
    for statement in ast.parse(source).body:
        if isinstance(statement, ast.Import):
            imported += [alias.name for alias in statement.names]
        elif isinstance(statement, ast.ImportFrom):
            origin = "." * statement.level + (statement.module or "")
            origin = resolve_name(origin, sys.modules[module].__package__)
            inner = (f"{origin}.{alias.name}" for alias in statement.names)
            imported += [name if name in sys.modules else origin for name in inner]
    return hashlib.sha256(source.replace(b"\r\n", b"\n")).digest(), imported
