"""The fields that name a CRC."""

import re
from collections.abc import Iterator, Mapping
from typing import Annotated, Any

from pydantic import AfterValidator, Field

from simcore.codes.crc import NAMED_CRCS, Crc
from simcore.interface import Counter
from simcore.scenario.errors import Problem, echo
from simcore.scenario.fields import Only, Shown
from simcore.scenario.table import Table

_CRCS = {
    name: f"{crc.bits} bits, 0x{crc.polynomial:X}" if crc.bits else "No CRC"
    for name, crc in NAMED_CRCS.items()
}


# Those of CRC-8, CRC-12, CRC-16-IBM and CRC-32C join our own.
_WELL_KNOWN = {
    *NAMED_CRCS.values(),
    *(Crc(8, polynomial) for polynomial in (0x07, 0x9B, 0xD5)),
    Crc(12, 0x80F),
    Crc(16, 0x8005),
    Crc(32, 0x1EDC6F41),
}


def crc_counters(crc_bits: int) -> dict[str, Counter]:
    return {"undetected_errors": Counter("Undetected", rate="undetected_rate")} if crc_bits else {}


def bits_in_words(k: int, crc_bits: int) -> str:
    """
    >>> bits_in_words(64, 0), bits_in_words(64, 6)
    ('64 payload bits', '64 payload bits and 6 CRC bits')
    """
    return f"{k} payload bits" + (f" and {crc_bits} CRC bits" if crc_bits else "")


class _OnlyHexadecimal(Only):
    def holds(self, values: Mapping[str, Any]) -> bool:
        return str(values.get(self.path)).strip().lower().startswith("0x")

    def __str__(self) -> str:
        return f"a hexadecimal {self.path}"


def _name_or_polynomial(crc: str) -> str:
    plain = crc.strip().lower()
    if re.fullmatch(r"0x[0-9a-f]{1,16}", plain):
        return crc.strip()
    if plain not in NAMED_CRCS:
        raise ValueError(
            f"{echo(crc)} is not a CRC. Use one of {', '.join(NAMED_CRCS)}, "
            "or a polynomial such as 0x1021."
        )
    return plain


CrcName = Annotated[
    str,
    AfterValidator(_name_or_polynomial),
    Shown(labels=_CRCS),
    Field(
        title="CRC",
        description="A cyclic redundancy check (CRC) is added to the payload, and lets a list "
        "decoder pick the right path. Give a name such as crc16, or a polynomial such as 0x1021. "
        "The CRC counts neither in k nor in the rate.",
    ),
]


class CrcFields(Table):
    crc: CrcName = "none"
    crc_bits: Annotated[
        int | None, _OnlyHexadecimal("code.crc", (), required=True), Shown(unit="bits")
    ] = Field(
        None,
        ge=1,
        le=32,
        title="CRC length",
        description="The CRC has this many bits, which is the degree of its polynomial. You may "
        "write the polynomial with or without its leading term.",
    )

    @property
    def check(self) -> Crc:
        if self.crc_bits is None:
            return NAMED_CRCS.get(self.crc, Crc(0, 0))  # A polynomial alone is refused later.
        return Crc(self.crc_bits, int(self.crc, 16) & ~(1 << self.crc_bits))

    def crc_problems(self) -> Iterator[Problem]:
        crc = self.check
        if crc.polynomial >> crc.bits:
            yield Problem("code.crc", f"{self.crc} does not fit in crc_bits = {crc.bits}.")
        elif crc.bits and crc.polynomial % 2 == 0:
            yield Problem(
                "code.crc",
                f"{self.crc} has no constant term, so it may be in reversed or Koopman notation. "
                "Put the highest power first, as 0x1021 does for D^16 + D^12 + D^5 + 1.",
            )

    def crc_warnings(self) -> Iterator[Problem]:
        """Such spellings pass as another polynomial when they happen to have a constant term."""
        crc = self.check
        if crc in _WELL_KNOWN:
            return
        meant = {
            "reversed": int(f"{crc.polynomial:0{crc.bits}b}"[::-1], 2),
            "Koopman": (crc.polynomial << 1 | 1) ^ 1 << crc.bits,
        }
        for notation, polynomial in meant.items():
            if (known := Crc(crc.bits, polynomial)) in _WELL_KNOWN:
                yield Problem(
                    "code.crc",
                    f"{self.crc} is read as {crc.in_powers}. In {notation} notation it would be "
                    f"the well-known {known.in_powers}. If you meant that, write 0x{polynomial:X}.",
                )
