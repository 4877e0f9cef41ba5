"""The cache of compiled kernels, seen from fresh processes that share it."""

import fcntl
import json
import os
import subprocess
import sys
import time
from pathlib import Path

import pytest

SOURCES = {
    "__init__": "",
    "steps": "STEP = 1",
    "callee": """
from simcore.kernels.jit import inline, kernel
from . import steps

@inline
def raised(x):
    return x + steps.STEP

def times(factor):
    @kernel
    def scale(x):
        return factor * x
    return scale
""",
    "caller": """
from simcore.kernels.jit import kernel
from toy.callee import raised

@kernel
def doubled(x):
    return 2 * raised(x)

@kernel
def seven():
    return raised(2) + raised(3)
""",
    "apart": """
from simcore.kernels.jit import kernel

@kernel
def negated(x):
    return -x

@kernel
def negate_first(pair):
    pair.first[0] = -pair.first[0]
""",
}
PAIR = """
from typing import NamedTuple
import numpy as np
from simcore.kernels.binding import bind, run
from toy.apart import negate_first

class Pair(NamedTuple):
    first: np.ndarray
    second: int

def through_pair(x):
    pair = Pair(np.array([x]), 0)
    run(bind(negate_first, pair), ())
    return int(pair.first[0])
"""
SCRIPT = """
import json
from numba.core import event
from simcore.kernels.jit import kernel
from toy.apart import negated
from toy.callee import times
from toy.caller import doubled, seven
with event.install_recorder("numba:compile") as recorder:
    values = [%s]
names = {event.data["dispatcher"].__name__ for _, event in recorder.buffer}
print(json.dumps([values, sorted(names & {"doubled", "negated", "scale"})]))
"""


class Toy:
    def __init__(self, root):
        self.root, self.cache = root, root / "cache"
        (root / "toy").mkdir()
        for name, source in SOURCES.items():
            (root / f"toy/{name}.py").write_text(source)

    def start(self, calls):
        path = os.pathsep.join([str(self.root), str(Path(__file__).parents[2])])
        environment = {"NUMBA_CACHE_DIR": str(self.cache), "PYTHONPATH": path}
        command = [sys.executable, "-B", "-c", SCRIPT % calls]
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
        return subprocess.Popen(command, cwd=self.root, env=os.environ | environment, **pipes)

    def finish(self, process):
        """The calls' values, and the kernels that were compiled for them."""
        output, self.log = process.communicate(timeout=120)
        assert process.returncode == 0, self.log
        return json.loads(output)

    def run(self, calls):
        return self.finish(self.start(calls))

    def files(self, pattern):
        return sorted(self.cache.glob(f"*/{pattern}"))


@pytest.fixture
def toy(tmp_path):
    return Toy(tmp_path)


@pytest.mark.slow
def test_an_edit_recompiles_the_kernels_that_rest_on_it_and_no_others(toy):
    assert toy.run("doubled(1), negated(1)") == [[4, -1], ["doubled", "negated"]]

    (toy.root / "toy/steps.py").write_text("STEP = 5")

    assert toy.run("doubled(1), negated(1)") == [[12, -1], ["doubled"]]


@pytest.mark.slow
def test_a_piece_is_compiled_once_for_all_constants_and_processes(toy):
    toy.run("doubled(1)")
    (piece,) = toy.files("raised*.kernel")
    made = piece.stat().st_ino

    assert toy.run("seven()") == [[7], []]
    assert [path.stat().st_ino for path in toy.files("raised*.kernel")] == [made]


@pytest.mark.slow
def test_variants_that_are_saved_at_once_keep_their_own_code(toy):
    calls = ["times(2)(3), negated(3)", "times(5)(3), negated(0.5)"]
    for process in [*map(toy.start, calls)]:
        toy.finish(process)

    assert toy.run(", ".join(calls)) == [[6, -3, 15, -0.5], []]


@pytest.mark.slow
def test_named_tuples_that_differ_only_in_their_modules_keep_their_own_code(toy):
    for name in ("one", "other"):
        (toy.root / f"{name}.py").write_text(PAIR)
    assert toy.run("__import__('one').through_pair(3)")[0] == [-3]
    assert toy.run("__import__('other').through_pair(4)")[0] == [-4]

    (toy.root / "one.py").rename(toy.root / "moved.py")

    assert toy.run("__import__('moved').through_pair(5)")[0] == [-5]


@pytest.mark.slow
def test_a_named_tuple_of_a_script_works_each_time_that_the_script_runs(toy):
    call = f"exec({PAIR!r}, globals()) or through_pair(3)"

    assert [toy.run(call)[0] for _ in range(2)] == [[-3], [-3]]


@pytest.mark.slow
def test_a_process_waits_only_for_the_variant_that_another_compiles(toy):
    toy.run("doubled(1)")
    (compiled,), (lock,) = toy.files("doubled*.kernel"), toy.files("doubled*.lock")
    code = compiled.read_bytes()
    compiled.unlink()

    with lock.open("w") as held:  # As the process that compiles it would.
        fcntl.flock(held, fcntl.LOCK_EX)
        waiting = toy.start("doubled(1)")
        assert toy.run("doubled(0.5), negated(1)") == [[3.0, -1], ["doubled", "negated"]]
        assert waiting.poll() is None
        compiled.write_bytes(code)

    assert toy.finish(waiting) == [[4], []]


@pytest.mark.slow
def test_damaged_kernels_are_compiled_again(toy):
    calls = "doubled(1), negated(1), times(2)(1)"
    toy.run(calls)
    cut, changed, piece, swapped = toy.files("*.kernel")
    piece.write_bytes(b"")
    swapped.write_bytes(cut.read_bytes())
    cut.write_bytes(cut.read_bytes()[:999])
    changed.write_bytes(changed.read_bytes().replace(b"ELF", b"ELK"))

    assert toy.run(calls) == [[4, -1, 2], ["doubled", "negated", "scale"]]
    assert toy.log.count("is damaged") == 4
    assert toy.run(calls) == [[4, -1, 2], []]


@pytest.mark.slow
def test_a_folder_that_cannot_be_written_costs_one_warning(toy):
    toy.cache.write_text("A file in its place stops even root.")

    assert toy.run("doubled(1), negated(1)")[0] == [4, -1]
    assert toy.log.count("Set NUMBA_CACHE_DIR") == 1


@pytest.mark.slow
def test_only_our_own_unused_kernels_are_cleared(toy):
    toy.run("doubled(1), negated(1)")
    released, foreign = toy.cache / "0123456789abcdef/lock", toy.cache / "mine_0123/f.nbi"
    for path in (released, foreign):
        path.parent.mkdir()
        path.touch()
    for path in toy.files("*"):
        os.utime(path, (time.time() - 31 * 86400,) * 2)

    toy.run("doubled(1), times(2)(1)")

    assert [path.name.partition("-")[0] for path in toy.files("*.kernel")] == ["doubled", "scale"]
    assert foreign.exists()
    assert not released.parent.exists()
