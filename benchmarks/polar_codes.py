"""The C++ library ant-uni-bremen/polar-codes as a peer for SC, through its simulator `pcsim`."""

import csv
import tempfile
from pathlib import Path
from typing import Any

from benchmarks.cases import Case
from benchmarks.contenders import Contender
from benchmarks.programs import Counts, quickest, run_program

_MOST_WARM_UP = 1000  # Before each SNR, pcsim sends an eighth more frames, up to this many.
_SNRS = 5  # It always sweeps four others before ours. SC takes about as long at each.


def polar_codes_side(binary: Path, case: Case) -> Contender | None:
    """It designs codes by Bhattacharyya's bound, so its code and its FER differ from ours."""
    scenario: Any = case.scenario
    if scenario.decoder.kind != "sc" or scenario.decoder.check_node == "exact":
        return None
    (n, k, _), (x,) = scenario.sizes, scenario.sweep.points
    shared = f"single -n {n} -r {k / n} -l 1 -e none --snr-max {x} --snr-count 8"
    shared += f" -d {x - 3.01}"  # Its design takes Z = exp(−2 Es/N0).

    def run(settings: str, frames: int) -> Counts:
        with tempfile.TemporaryDirectory() as folder:
            each = frames // _SNRS + 1
            _, seconds = run_program(binary, f"{settings} -w {n * each} -o", f"{folder}/counts")
            *_, point = csv.DictReader(Path(folder, "counts_single.csv").read_text().splitlines())
        sent = _SNRS * (each + min(each // 8, _MOST_WARM_UP))
        return Counts(sent, seconds, int(point["Runs"]), int(point["Errors"]))

    return quickest("polar-codes", [f"{shared} -p {bits}" for bits in (32, 8)], run)
