from collections.abc import Iterator
from typing import Annotated, Literal

from pydantic import Field

from simcore.polar.tables import LONGEST_CODE, Decoder, PolarCode
from simcore.scenario.errors import Problem
from simcore.scenario.fields import Shown
from simcore.scenario.model import Scenario, Sweep
from simcore.scenario.table import PowerOfTwo, Table


class AwgnSweep(Sweep):
    axis: Annotated[
        Literal["ebn0_db", "esn0_db"], Shown(labels={"ebn0_db": "Eb/N0", "esn0_db": "Es/N0"})
    ] = Field(
        title="Axis",
        description="Es is the energy of a symbol. Eb is the energy per payload bit, so the CRC "
        "counts as overhead.",
    )


class _Length(Table):
    n: Annotated[PowerOfTwo, Shown(unit="bits")] = Field(
        ge=2, le=LONGEST_CODE, title="Length n", description="Coded bits per frame: a power of two."
    )


class AwgnCode(PolarCode, _Length):
    pass


class AwgnChannel(Table):
    modulation: Annotated[Literal["bpsk"], Shown(labels={"bpsk": "BPSK"})] = Field(
        "bpsk", description="BPSK sends 0 as +1."
    )
    fading: Annotated[Literal["none"], Shown(labels={"none": "None"})] = Field(
        "none", description="The channel only adds white Gaussian noise."
    )


class PolarAwgnScenario(Scenario):
    system: Literal["polar-awgn"] = Field(title="System")
    sweep: AwgnSweep = Field(title="Sweep")
    code: AwgnCode = Field(title="Code")
    decoder: Decoder = Field(default_factory=Decoder, title="Decoder")
    channel: AwgnChannel = Field(default_factory=AwgnChannel, title="Channel")

    def summary(self) -> str:
        return f"{self.decoder.summary()} ({self.code.n}, {self.code.k}), {self.code.summary()}"

    def problems(self) -> Iterator[Problem]:
        return self.code.problems(self.code.n)
