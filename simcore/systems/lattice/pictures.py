"""What a lattice's pages show beside its curve."""

import math
from typing import Any

from simcore import formatting
from simcore.interface import Point
from simcore.panels import Lines, Panel, Series, Values
from simcore.systems.lattice.design import design_noise
from simcore.systems.lattice.scenario import LatticeCode

GENERATOR_FILE = "generator.csv"


def design_values(code: LatticeCode, design: dict[str, Any]) -> Values:
    rows = [(f"Payload k{level}", f"{k:,} bits") for level, k in enumerate(design["k"])]
    rows.append(("log₂ of the volume", f"{design['log2_volume']:,}"))
    if "design_vnr_db" in design:
        rows += [
            ("Target word error rate", formatting.target_rate(code.target_wer)),
            ("Design VNR", f"{formatting.two_places(design['design_vnr_db'])} dB"),
            ("1 / σ² of the top level there", f"{design['design_top_snr_db']:.2f} dB"),
        ]
    return Values("The lattice", "", rows, {GENERATOR_FILE: "Generator matrix (CSV)"})


def curve_panels(code: LatticeCode, axis_label: str, points: list[Point]) -> list[Panel]:
    designed = [point for point in points if point["design"]]
    panels: list[Panel] = []
    if measured := [point for point in points if point["frames"]]:
        panels.append(_errors_by_level(code, axis_label, measured))
    if designed and code.family == "polar":
        panels.append(_rho(code, [point["design"] for point in designed]))
    return panels


def _errors_by_level(code: LatticeCode, axis_label: str, points: list[Point]) -> Lines:
    series = []
    for level in range(code.levels + code.top_level):
        name = f"Level {level}" if level < code.levels else "Top level"
        rates = {p["x"]: p["level_errors"][level] / p["frames"] for p in points}
        series.append(Series(name, {x: rate for x, rate in rates.items() if rate}, "points", level))
        predicted = {
            p["x"]: p["design"]["level_wer"][level] for p in points if "level_wer" in p["design"]
        }
        floor = 0.1 / max(point["frames"] for point in points)
        series.append(Series("", {x: p for x, p in predicted.items() if p > floor}, "guide", level))
    note = "Failed frames, by the first level that was wrong."
    if any(line.points for line in series[1::2]):
        note += " Dotted lines are predicted for SC, with the levels below right."
    return Lines(
        "Errors by level", note, f"{axis_label} (dB)", "Share of all frames", series, log=True
    )


def _rho(code: LatticeCode, designs: list[dict[str, Any]]) -> Lines:
    rho = {-10 * math.log10(design["sigma2"]): design["rho"] for design in designs}
    levels = {
        -10 * math.log10(design_noise(code, level)): k / code.n
        for level, k in enumerate(designs[0]["k"])
    }
    return Lines(
        "The function ρ",
        "The largest rate at which one level meets its share of the target. Marks are the "
        "lattice's own levels, each at its design noise.",
        "1 / σ² (dB)",
        "Rate ρ",
        [Series("", rho, "line"), Series("", levels, "marks")],
    )
