"""A whole system in one file: BPSK with no code. docs/architecture.md says how to plug it in."""

from typing import Any, Literal

import numpy as np
from pydantic import Field

from simcore.interface import Axis, Chunk, Code, Fact, Link, OnProgress, System, Tally
from simcore.scenario.model import Scenario, Sweep
from simcore.scenario.table import Table


class UncodedSweep(Sweep):
    axis: Literal["ebn0_db"] = Field(description="Energy per bit over the noise density.")


class Frame(Table):
    bits: int = Field(100, ge=1, le=10_000, description="Bits in a frame.")


class UncodedScenario(Scenario):
    system: Literal["uncoded"]
    sweep: UncodedSweep
    frame: Frame = Field(default_factory=Frame)


class Uncoded(System[UncodedScenario]):
    name = "uncoded"
    title = "Uncoded BPSK"
    description = "Hard decisions on white Gaussian noise."
    model = UncodedScenario
    results_version = 1

    def facts(self, scenario: UncodedScenario) -> dict[str, Fact]:
        return {"rate": Fact("Rate", 1.0)}

    def axes(self, scenario: UncodedScenario) -> dict[str, Axis]:
        return {"ebn0_db": Axis("ebn0", "E_{b}/N_{0}", 0.0)}

    def frame_seconds(self, scenario: UncodedScenario) -> float:
        return 2e-8 * scenario.frame.bits

    def code_key(self, scenario: UncodedScenario, x: float) -> str:
        return "none"

    def build(self, scenario: UncodedScenario, x: float, progress: OnProgress) -> Code:
        return {}

    def describe(
        self, scenario: UncodedScenario, code: Code, x: float, progress: OnProgress
    ) -> dict[str, Any]:
        return {}

    def link(self, scenario: UncodedScenario, code: Code, x: float) -> Link:
        threshold = np.sqrt(2 * self.reference_snr(scenario, x))

        def simulate(chunk: Chunk) -> Tally:
            rng = np.random.default_rng(int.from_bytes(chunk.entropy))
            noise = rng.standard_normal((chunk.frames, scenario.frame.bits))
            errors = (noise > threshold).sum(axis=1)
            return {
                "frames": chunk.frames,
                "frame_errors": int(np.count_nonzero(errors)),
                "bits": noise.size,
                "bit_errors": int(errors.sum()),
                "bit_errors_squared": int((errors**2).sum()),
            }

        return simulate


system = Uncoded()
