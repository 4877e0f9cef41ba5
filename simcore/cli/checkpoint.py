"""A file that holds a run's result so far, and from which the same command goes on."""

import base64
import json
import os
import shutil
import sys
import zlib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from simcore.engine.local import LocalRun
from simcore.engine.plan import Progress
from simcore.engine.resume import progress_in, scenario_of
from simcore.scenario.errors import Problem, ScenarioError, refusal
from simcore.scenario.files import LARGEST_FILE
from simcore.scenario.model import Scenario

_LARGEST_CHECKPOINT = 64 * LARGEST_FILE


class Checkpoint:
    """It holds what `--json` prints, and under `codes` the designs that were slow to make."""

    def __init__(self, path: Path) -> None:
        """Reads the file, unless it is missing or empty."""
        self._name, self._path = path, Path(os.path.realpath(path))
        self._saved: dict[str, Any] | None = None
        self._failing = False
        self.earlier = self._read()

    def scenario(self) -> Scenario:
        try:
            return scenario_of(self.earlier)
        except ScenarioError as error:
            raise self._unfit(str(error)) from None

    def resumed(self, scenario: Scenario, other: Mapping[float, Progress]) -> LocalRun:
        """A run that goes on from the file, or from `other` at the points where that is further."""
        if self.earlier is None:
            return LocalRun(scenario, other)
        try:
            own = progress_in(self.earlier, scenario)
            codes = _unpacked(self.earlier["codes"]) if "codes" in self.earlier else {}
        except ScenarioError as error:
            raise self._unfit(str(error)) from None
        further = {x: p for x, p in other.items() if p.next_fold > own.get(x, Progress()).next_fold}
        local = LocalRun(scenario, {**other, **own, **further})
        local.codes.restore(codes)
        self._keep_unused(own.keys() & local.progress.keys())
        return local

    def save(self, local: LocalRun) -> None:
        """The file is replaced whole, so a kill at any moment leaves this save or the last."""
        state = local.result() | {"codes": local.codes.slow}
        if state == self._saved:
            return
        written = {name: value for name, value in state.items() if name != "codes"}
        written |= {"codes": _packed(state["codes"])} if state["codes"] else {}
        draft = self._path.with_name(f".{self._path.name[:100]}.{os.getpid()}")
        try:
            with draft.open("w", encoding="utf-8") as file:
                file.write(json.dumps(written, allow_nan=False) + "\n")
                file.flush()
                os.fsync(file.fileno())
            draft.replace(self._path)
        except OSError as error:
            if os.path.lexists(draft):
                draft.unlink()
            raise OSError(error.errno, error.strerror, str(self._name)) from None
        self._saved = state

    def try_to_save(self, local: LocalRun) -> bool:
        """A full disk must not end a run that can still print its result. It is reported once."""
        try:
            self.save(local)
        except OSError as error:
            if not self._failing:
                print(f"Cannot write {self._name}: {error.strerror}.", file=sys.stderr)
            self._failing = True
        else:
            self._failing = False
        return not self._failing

    def _read(self) -> Any:
        if not os.path.lexists(self._path):
            return None
        if not self._path.is_file():
            raise refusal("--checkpoint", f"{self._name} is not a plain file. Name another.")
        if not os.access(self._path, os.W_OK):  # Replacing it would get round that.
            raise refusal("--checkpoint", f"{self._name} is write-protected. Name another file.")
        with self._path.open("rb") as file:
            content = file.read(_LARGEST_CHECKPOINT)
        try:
            return dict(json.loads(content)) if content.strip() else None
        except (ValueError, TypeError, RecursionError):
            raise self._unfit("It is damaged, or is no checkpoint.") from None

    def _keep_unused(self, used: set[float]) -> None:
        """Fewer points or lower limits would overwrite counts that someone may still want."""
        if any(p["folded"] and p["x"] not in used for p in self.earlier["resume"]["points"]):
            names = (self._path.with_name(f"{self._path.name}.{i}") for i in range(1, sys.maxsize))
            copy = shutil.copyfile(self._path, next(n for n in names if not os.path.lexists(n)))
            note = f"This run cannot use all the counts in {self._name}, so {copy} keeps them."
            print(note, file=sys.stderr)

    def _unfit(self, cause: str) -> ScenarioError:
        outcome = f"{self._name} does not fit this run, and is left as it is. Name another file."
        return ScenarioError([Problem("--checkpoint", outcome), Problem("", cause)])


def _packed(codes: dict[str, Any]) -> str:
    """zlib's checksum keeps a damaged code from the kernels, which trust their input."""
    return base64.b64encode(zlib.compress(json.dumps(codes).encode(), 1)).decode()


def _unpacked(text: Any) -> dict[str, Any]:
    try:
        return dict(json.loads(zlib.decompress(base64.b64decode(text))))
    except (ValueError, TypeError, zlib.error):
        raise refusal("", "Its designs are damaged.") from None
