"""Promises about the package as a whole. Most need a fresh interpreter."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

from simcore.scenario.reference import markdown
from simcore.systems import all_systems

ROOT = Path(__file__).parents[2]

COUNT_COMPILED = """
import json, simcore
from numba.core import event
from tests.scenarios import awgn, counts, mimo
with event.install_recorder("numba:compile") as recorder:
    points = [simcore.run(fields)["points"][0] for fields in (%s)]
print(json.dumps({"compiled": len(recorder.buffer), "counts": counts(points)}))
"""


def python(*arguments, **environment):
    command = [sys.executable, *arguments]
    return subprocess.check_output(command, cwd=ROOT, env=os.environ | environment, text=True)


def test_simcore_imports_no_django_and_needs_no_numba_to_design():
    design = "simcore.design('docs/examples/mimo-2d.toml')"
    script = f"import sys, simcore.cli.commands; {design}; print(*sys.modules)"

    assert not {"django", "celery", "numba"} & set(python("-c", script).split())


def test_no_source_of_simcore_names_the_site():
    for source in ROOT.glob("simcore/**/*.py"):
        imports = [line for line in source.read_text().splitlines() if "import " in line]
        assert not [i for i in imports if any(x in i for x in ("django", "celery", "polarweb"))]


def test_the_site_names_no_system():
    for source in [*ROOT.glob("polarweb/**/*.py"), *ROOT.glob("templates/**/*.html")]:
        text = source.read_text().replace("_", "-")
        assert not [name for name in all_systems() if name in text], source


@pytest.mark.slow
def test_another_process_and_another_code_compile_nothing():
    python("-c", COUNT_COMPILED % "awgn(), mimo()")
    others = "awgn(code__n=512, code__k=400, code__crc='crc6'), mimo(code__scheme='1d', code__k=9)"

    assert json.loads(python("-c", COUNT_COMPILED % others))["compiled"] == 0


def test_the_field_reference_is_current():
    assert (ROOT / "docs/scenario-fields.md").read_text() == markdown(), "Run `make docs`."


@pytest.mark.slow
def test_the_benchmark_prints_both_sides():
    *_, row = python(
        "-m", "benchmarks", "kernels", "SC (128", "--seconds", "0.05", "--rounds", "1"
    ).splitlines()

    *_, ours, plain, _ = (cell.split() for cell in row.split("|"))
    assert abs(float(ours[0]) - float(plain[0])) < 2 * (float(ours[2]) + float(plain[2]))
