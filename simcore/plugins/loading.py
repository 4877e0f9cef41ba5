"""Importing plug-ins. One that is broken is left out with a warning, so that the rest still run."""

import os
import sys
import warnings
from collections.abc import Callable, Iterator
from functools import partial
from importlib import import_module
from importlib.metadata import entry_points
from pathlib import Path

FOLDER_VARIABLE = "SIMCORE_PLUGINS"


class PluginWarning(UserWarning):
    pass


def importers() -> Iterator[tuple[str, Callable[[], object]]]:
    """Where each plug-in lies, and the function that imports it."""
    for entry in entry_points(group="simcore.parts"):
        yield entry.value, entry.load
    if not (named := os.environ.get(FOLDER_VARIABLE)):
        return
    if not (folder := Path(named).expanduser().resolve()).is_dir():
        return leave_out(named, f"{FOLDER_VARIABLE} must name a folder.")
    sys.path.append(str(folder))  # So that its files can import each other.
    for path in sorted(folder.glob("[!._]*.py")):
        yield str(path), partial(_import_file, path)


def leave_out(plugin: str, reason: str) -> None:
    warnings.warn(f"The plug-in {plugin} is left out. {reason}", PluginWarning, stacklevel=2)


def _import_file(path: Path) -> None:
    found = getattr(import_module(path.stem), "__file__", None)
    if not (found and path.samefile(found)):
        raise ImportError(f"Python has another module named {path.stem}. Rename the file.")
