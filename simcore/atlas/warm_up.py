"""Compiling the presets' kernels before anyone asks. Its argument is the number of processes."""

import gc
import hashlib
import os
import sys
from contextlib import suppress
from multiprocessing import get_context
from pathlib import Path
from typing import cast

import simcore
from simcore.atlas.outcomes import shipped_whole
from simcore.atlas.presets import all_presets
from simcore.engine.simulator import Simulator
from simcore.interface import Chunk, Code
from simcore.kernels import cache
from simcore.kernels.jit import preload
from simcore.kernels.seeds import entropy
from simcore.systems import system_of

_OBJECTS_BETWEEN_COLLECTIONS = 200_000  # At Python's own rate, these take a tenth of the time.


class _Begun(Exception):
    """A design that reports some progress has compiled its kernels."""


def warm_up(processes: int) -> None:
    """Workers serve the newest run first, so a preset's first point is of its last curve."""
    preload()
    cache.give_way()
    if (done := cache.marker(_sources())).exists() or not cache.can_keep_kernels():
        return
    presets = sorted(all_presets().values(), key=lambda preset: not preset.featured)
    first = [(preset.id, True) for preset in presets if preset.featured]
    parent = os.getppid()
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    # These curves share kernels. With all under way, no core idles while one waits for another.
    for jobs, at_once in (first, len(first)), ([(p.id, False) for p in presets], processes):
        # A process for each preset gives the compiler's memory back.
        with get_context("fork").Pool(at_once, maxtasksperchild=1) as pool:
            for _ in pool.imap_unordered(compile_preset, jobs):
                if os.getppid() != parent:
                    return
    done.touch()


def compile_preset(job: tuple[str, bool]) -> None:
    preset_id, first_point_only = job
    preset = all_presets()[preset_id]
    for outcome in shipped_whole(preset)[-1 if first_point_only else 0 :]:
        scenario, (x, design) = outcome.scenario, next(iter(outcome.designs.items()))
        system, code = system_of(scenario), cast(Code, design)
        with suppress(_Begun):
            code = system.build(scenario, x, _until_begun)
        if not preset.design_only:
            Simulator(scenario, code, x)([Chunk(0, entropy("warm-up"))])
        if not first_point_only:
            with suppress(_Begun):
                system.describe(scenario, code, x, _until_begun)


def _until_begun(share: float, _history: object = ()) -> None:
    if 0 < share < 1:
        raise _Begun


def _sources() -> str:
    paths = sorted(Path(simcore.__file__).parent.rglob("*.py"))
    return hashlib.sha256(b"".join(path.read_bytes() for path in paths)).hexdigest()


if __name__ == "__main__":
    os.nice(19)
    warm_up(int(sys.argv[1]))
