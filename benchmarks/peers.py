"""simcore beside other simulators, which take turns on one core. None is a dependency."""

import importlib
import json
import re
import resource
import subprocess
import sys
from collections.abc import Callable, Iterator
from pathlib import Path
from statistics import median
from typing import Any

from benchmarks.cases import Case
from benchmarks.contenders import Contender, kernels
from benchmarks.tables import Row, fer_cell, print_table, three_figures

_FAST = "-C POLAR -t 1 -e 1000000000 --ter-freq 0 --sim-no-colors --enc-fb-gen-method GA"
_FAST += " --src-implem FAST --chn-implem FAST --mdm-implem FAST"
_QUANTISED = {32: "", 16: "--qnt-implem FAST", 8: "--qnt-implem FAST"}
_CRCS = {8: "--crc-poly 0x93 --crc-size 8", 16: "--crc-type 16-CCITT", 32: "--crc-type 32-GZIP"}
_TRIAL_SECONDS = 0.15

Peer = Callable[[Case], Contender | None]


class Aff3ct:
    """A process for each turn. Its start-up, measured apart, is not counted against it."""

    def __init__(self, binary: Path, all_zero: bool = False) -> None:
        self._binary, self._source = binary, "--src-type AZCW" if all_zero else ""

    def __call__(self, case: Case) -> Contender | None:
        decoder = case.scenario.decoder  # type: ignore[attr-defined]
        if decoder.check_node == "exact" or decoder.kind == "bp":
            return None
        trials = [trial for settings in self._settings(case) if (trial := self._try(settings))]
        speed, start_up, settings = max(trials)
        print(
            f"AFF3CT's quickest: {' '.join(settings.removeprefix(_FAST).split())}", file=sys.stderr
        )
        return Contender(lambda seconds: self._run(settings, speed * seconds, start_up))

    def _settings(self, case: Case) -> Iterator[str]:
        scenario: Any = case.scenario
        code, decoder, (x,) = scenario.code, scenario.decoder, scenario.sweep.points
        n, k, crc_bits = scenario.sizes
        shared = f"{_FAST} {self._source} -N {n} -K {k + crc_bits} -m {x} -M {x}"
        if crc_bits:
            shared += f" --crc-implem FAST {_CRCS[crc_bits]}"
        if code.design_snr_db is not None:
            sigma = (2 * k / n * 10 ** (code.design_snr_db / 10)) ** -0.5
            shared += f" --enc-fb-noise {sigma:.6f}"
        for bits, quantiser in _QUANTISED.items():
            yield from (f"{shared} -p {bits} {quantiser} {way}" for way in _decoders(decoder, bits))

    def _try(self, settings: str) -> tuple[float, float, str] | None:
        """None for settings that this build refuses."""
        try:
            frames, (_, _, start_up) = 64, self._run(settings, 1, 0)
            while (outcome := self._run(settings, frames, start_up))[2] < _TRIAL_SECONDS:
                frames = int(frames * min(1.3 * _TRIAL_SECONDS / max(outcome[2], 1e-3), 30))
        except (subprocess.CalledProcessError, IndexError):
            return None
        return outcome[0] / outcome[2], start_up, settings

    def _run(self, settings: str, frames: float, start_up: float) -> tuple[int, int, float]:
        command = [str(self._binary), *settings.split(), "-n", str(int(frames) + 1)]
        before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
        printed = subprocess.run(command, capture_output=True, text=True, check=True).stdout
        seconds = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before
        cells = re.split(r"\|+", [line for line in printed.splitlines() if line[:1] == " "][-1])
        return int(float(cells[2])), int(float(cells[4])), seconds - start_up


def _decoders(decoder: Any, bits: int) -> list[str]:
    """AFF3CT's ways to do the same. It has only naive forms of SCAN and SC-flip."""
    fast, naive = "--dec-implem FAST --dec-simd", "--dec-implem NAIVE --dec-type"
    if decoder.kind == "sc":
        return [f"{fast} INTRA", *(f"{fast} INTER -F {width // bits}" for width in (128, 256, 512))]
    if decoder.kind == "scan":
        return [f"{naive} SCAN --dec-ite {decoder.iterations}"]
    if decoder.kind == "sc-flip":
        return [f"{naive} SCF --dec-flips {decoder.flips} {form}" for form in ("", "--enc-no-sys")]
    kind = "SCL" if decoder.kind == "scl" else "ASCL"
    return [f"{fast} INTRA -L {decoder.list_size} --dec-type {kind}{end}" for end in ("", "_MEM")]


def sionna(python: Path) -> Peer:
    """Its polar decoders have only exact check nodes. Its process stays up, to warm up once."""

    def start(case: Case) -> Contender | None:
        scenario: Any = case.scenario
        if scenario.decoder.check_node != "exact" and scenario.code.family != "nr-ldpc":
            return None
        chain = Path(__file__).with_name("sionna_chain.py")
        arguments = json.dumps(scenario.by_path()), str(scenario.n)
        return Contender.of_process([str(python), str(chain), *arguments])

    return start


def prototype(folder: Path) -> Peer:
    """The numba prototype that these kernels grew from: a folder with its polar.py and simd.py."""
    sys.path.insert(0, str(folder))
    polar = importlib.import_module("polar")

    def start(case: Case) -> Contender | None:
        scenario: Any = case.scenario
        code, decoder, (x,) = scenario.code, scenario.decoder, scenario.sweep.points
        if decoder.check_node == "exact" or decoder.kind not in ("sc", "scl", "adaptive-scl"):
            return None
        adaptive = decoder.kind == "adaptive-scl"
        paths = 1 if decoder.kind == "sc" else decoder.list_size
        simulation = polar.Simulation(code.n, code.k, x, paths, adaptive, tuple(code.check))
        groups, done = max(2**17 // (code.n * paths), 4), [0]
        simulation.run(0, 1)

        def step() -> tuple[int, int]:
            done[0] += groups
            return 8 * groups, simulation.run(done[0], groups)[0]

        return Contender.of_steps(step)

    return start


def compare(cases: list[Case], peers: dict[str, Peer], seconds: float, rounds: int) -> None:
    header = "case", "peer", "frames/s", "its frames/s", "ratio", "FER", "its FER"
    print_table(header, (row for case in cases for row in _rows(case, peers, seconds, rounds)))


def _rows(case: Case, peers: dict[str, Peer], seconds: float, rounds: int) -> Iterator[Row]:
    ours, others = (
        kernels(case),
        {name: side for name, peer in peers.items() if (side := peer(case))},
    )
    for _ in range(rounds if others else 0):
        for side in (ours, *others.values()):
            side.run_for(seconds)
    for name, other in others.items():
        speeds = (three_figures(median(side.speeds)) for side in (ours, other))
        fers = (fer_cell(side.errors, side.frames) for side in (ours, other))
        yield case.scenario.name, name, *speeds, ours.ratio_to(other), *fers
