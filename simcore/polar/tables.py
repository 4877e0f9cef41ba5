"""The `code` and `decoder` tables of any system that uses a polar code."""

import math
import re
from collections import Counter
from collections.abc import Iterator, Mapping
from typing import Annotated, Any, Literal

from pydantic import Field, field_validator

from simcore.interface import Fact
from simcore.polar.crc import NAMED_CRCS, Crc
from simcore.scenario.errors import Problem, echo
from simcore.scenario.fields import Only, Shown
from simcore.scenario.model import Decibels
from simcore.scenario.table import PowerOfTwo, Table

LONGEST_CODE = 65536
LONGEST_5G_CODE = 1024

_CONSTRUCTIONS = {
    "ga": "GA: Gaussian approximation",
    "rca": "RCA: reciprocal channel approximation",
    "pw": "PW: polarisation weight",
    "5g": "5G: the sequence of TS 38.212",
    "explicit": "Explicit: my own positions",
}
_CRCS = {
    name: f"{crc.bits} bits, 0x{crc.polynomial:X}" if crc.bits else "No CRC"
    for name, crc in NAMED_CRCS.items()
}
_DECODERS = {"sc": "SC: successive cancellation", "scl": "SCL: list decoding"}


class _OnlyHexadecimal(Only):
    def holds(self, values: Mapping[str, Any]) -> bool:
        return str(values.get(self.path)).strip().lower().startswith("0x")

    def __str__(self) -> str:
        return f"a hexadecimal {self.path}"


class PolarCode(Table):
    """A system adds the fields that fix the length."""

    k: Annotated[int, Shown(unit="bits")] = Field(
        ge=1,
        le=LONGEST_CODE,
        title="Payload k",
        description="Bits in one codeword, not counting the CRC.",
    )
    construction: Annotated[
        Literal["ga", "rca", "pw", "5g", "explicit"], Shown(labels=_CONSTRUCTIONS)
    ] = Field(
        "ga",
        title="Construction",
        description="How the positions that carry data are chosen. 5G reaches n = 1024.",
    )
    design_snr_db: Annotated[
        Decibels | None,
        Only("code.construction", ("ga", "rca")),
        Shown(unit="dB", blank="redesign at every point"),
    ] = Field(
        None,
        title="Design SNR",
        description="One design for the whole curve, on the axis of the sweep.",
    )
    info_set: Annotated[
        list[int] | None, Only("code.construction", ("explicit",), required=True)
    ] = Field(
        None,
        max_length=LONGEST_CODE,
        title="Information set",
        description="A position for each payload and CRC bit, from 0 to n − 1, in any order. "
        "Positions are in natural order, with no bit reversal.",
    )
    crc: Annotated[str, Shown(labels=_CRCS)] = Field(
        "none",
        title="CRC",
        description="A name such as crc16, or a polynomial such as 0x1021. It counts neither in "
        "k nor in the rate.",
    )
    crc_bits: Annotated[
        int | None, _OnlyHexadecimal("code.crc", (), required=True), Shown(unit="bits")
    ] = Field(
        None,
        ge=1,
        le=32,
        title="CRC length",
        description="The polynomial may be written with or without its leading term.",
    )
    systematic: bool = Field(
        False,
        title="Systematic",
        description="Payload and CRC appear in the codeword itself, which lowers the BER.",
    )

    @field_validator("crc")
    @classmethod
    def _is_name_or_polynomial(cls, crc: str) -> str:
        plain = crc.strip().lower()
        if re.fullmatch(r"0x[0-9a-f]{1,16}", plain):
            return crc.strip()
        if plain not in NAMED_CRCS:
            raise ValueError(
                f"{echo(crc)} is not a CRC. Use one of {', '.join(NAMED_CRCS)}, "
                "or a polynomial such as 0x1021."
            )
        return plain

    @property
    def check(self) -> Crc:
        if self.crc_bits is None:
            return NAMED_CRCS[self.crc]
        return Crc(self.crc_bits, int(self.crc, 16) & ~(1 << self.crc_bits))

    @property
    def uses_snr(self) -> bool:
        return self.construction in ("ga", "rca")

    def design_point(self, x: float) -> float:
        """Where on the sweep's axis the code for point `x` is designed."""
        return x if self.design_snr_db is None else self.design_snr_db

    def key(self, x: float) -> str:
        return repr(self.design_point(x)) if self.uses_snr else "any"

    def facts(self, n: int) -> dict[str, Fact]:
        return {
            "n": Fact("Length", n, "bits"),
            "k": Fact("Payload", self.k, "bits"),
            "rate": Fact("Rate", self.k / n),
            "crc_bits": Fact("CRC", self.check.bits, "bits"),
        }

    def counters(self) -> dict[str, str]:
        return {"undetected_errors": "Undetected"} if self.check.bits else {}

    def summary(self) -> str:
        parts = ["explicit" if self.construction == "explicit" else self.construction.upper()]
        parts += [f"CRC-{self.check.bits}"] if self.check.bits else []
        parts += ["systematic"] if self.systematic else []
        return ", ".join(parts)

    def problems(self, n: int) -> Iterator[Problem]:
        crc = self.check
        if crc.polynomial >> crc.bits:
            yield Problem("code.crc", f"{self.crc} does not fit in crc_bits = {crc.bits}.")
        elif crc.bits and crc.polynomial % 2 == 0:
            yield Problem(
                "code.crc",
                f"{self.crc} has no constant term, so it may be in reversed or Koopman notation. "
                "Put the highest power first, as 0x1021 does for D^16 + D^12 + D^5 + 1.",
            )
        if self.k + crc.bits > n:
            load = f"{self.k} payload bits" + (f" and {crc.bits} CRC bits" if crc.bits else "")
            yield Problem("code.k", f"{load} do not fit in n = {n}. Lower k or lengthen the code.")
        elif self.info_set is not None:
            yield from _info_set_problems(self.info_set, n, self.k + crc.bits)
        if self.construction == "5g" and n > LONGEST_5G_CODE:
            yield Problem(
                "code.construction",
                f"The 5G sequence ends at n = {LONGEST_5G_CODE}, and n is {n}. Use ga, rca or pw.",
            )


def _info_set_problems(info_set: list[int], n: int, needed: int) -> Iterator[Problem]:
    if outside := [position for position in info_set if not 0 <= position < n]:
        message = f"{echo(outside[0])} is not a position. They run from 0 to {n - 1}."
    elif repeated := [position for position, times in Counter(info_set).items() if times > 1]:
        message = f"Position {repeated[0]} comes twice. Each may be used once."
    elif len(info_set) != needed:
        message = f"{len(info_set)} positions are given, but payload and CRC need {needed}."
    else:
        return
    yield Problem("code.info_set", message)


class Decoder(Table):
    kind: Annotated[Literal["sc", "scl"], Shown(labels=_DECODERS)] = Field(
        "sc",
        title="Decoder",
        description="SC ignores the CRC. SCL returns the best path that passes it, or else the "
        "best of all.",
    )
    list_size: Annotated[
        PowerOfTwo, Only("decoder.kind", ("scl",), harmless=1), Shown(unit="paths")
    ] = Field(8, ge=1, le=256, title="List size", description="A power of two.")
    check_node: Annotated[
        Literal["min-sum", "exact"], Shown(labels={"min-sum": "Min-sum", "exact": "Exact"})
    ] = Field(
        "min-sum",
        title="Check node",
        description="Min-sum is AFF3CT's rule. Exact, as in Sionna, is slower and errs less.",
    )

    @property
    def paths(self) -> int:
        return 1 if self.kind == "sc" else self.list_size

    def summary(self) -> str:
        name = "SC" if self.kind == "sc" else f"SCL-{self.list_size}"
        return f"{name} exact" if self.check_node == "exact" else name

    def word_seconds(self, n: int) -> float:
        """A rough time to make and decode one codeword. Chunk sizes, and so counts, rest on it."""
        lanes = 1 if self.paths == 1 else 3 * max(self.paths, 8)
        per_step = 8e-10 if self.check_node == "exact" else 1e-10
        return 2e-8 + n * math.log2(n) * lanes * per_step
