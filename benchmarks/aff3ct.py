"""AFF3CT as a peer, with the quickest of its settings for each case."""

import itertools
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from benchmarks.cases import Case
from benchmarks.contenders import Contender
from benchmarks.programs import Counts, quickest, run_program

_FAST = "-C POLAR -t 1 -e 1000000000 --ter-freq 0 --sim-no-colors --enc-fb-gen-method GA"
_FAST += " --src-implem FAST --chn-implem FAST --mdm-implem FAST"
_CRCS = {8: "--crc-poly 0x93 --crc-size 8", 16: "--crc-type 16-CCITT", 32: "--crc-type 32-GZIP"}


def aff3ct_side(binary: Path, all_zero: bool, case: Case) -> Contender | None:
    decoder = case.scenario.decoder  # type: ignore[attr-defined]
    if decoder.check_node == "exact" or decoder.kind == "bp":
        return None
    seeds = itertools.count(1)  # With its default seed, every turn would send the same frames.

    def run(settings: str, frames: int) -> Counts:
        done, seconds = run_program(binary, f"{settings} -n {frames} --sim-seed {next(seeds)}")
        if 'Unknown argument "-p"' in done.stderr:
            raise ValueError("This build has only 32 bits, and would use them instead.")
        *_, line = (line for line in done.stdout.splitlines() if line[:1] == " ")
        cells = re.split(r"\|+", line)
        sent = int(float(cells[2]))
        return Counts(sent, seconds, sent, int(float(cells[4])))

    return quickest("AFF3CT", _settings(case, all_zero), run)


def _settings(case: Case, all_zero: bool) -> Iterator[str]:
    scenario: Any = case.scenario
    code, decoder, (x,) = scenario.code, scenario.decoder, scenario.sweep.points
    n, k, crc_bits = scenario.sizes
    shared = f"{_FAST} -N {n} -K {k + crc_bits} -m {x} -M {x}"
    if all_zero:
        shared += " --src-type AZCW"
    if crc_bits:
        shared += f" --crc-implem FAST {_CRCS[crc_bits]}"
    if code.design_snr_db is not None:
        sigma = (2 * k / n * 10 ** (code.design_snr_db / 10)) ** -0.5
        shared += f" --enc-fb-noise {sigma:.6f}"
    for bits in (32, 16, 8):
        precision = f"-p {bits} --qnt-implem FAST" if bits < 32 else ""
        yield from (f"{shared} {precision} {way}" for way in _decoders(decoder, bits))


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
