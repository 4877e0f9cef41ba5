"""Tal and Vardy, "List Decoding of Polar Codes", IEEE Trans. Inf. Theory, 2015."""

from simcore.codes.polar.cancellation import CAPABILITIES, CrcTries, ListSize
from simcore.codes.polar.fixed_point import FixedPoint
from simcore.registry import register


@register
class Scl(FixedPoint):
    name = "scl"
    label = "SCL: list decoding"
    help = (
        "SCL follows several paths at once. It returns the likeliest one that passes the CRC, or "
        "else the likeliest of all."
    )
    rank = 2
    capabilities = CAPABILITIES

    list_size: ListSize = 8
    crc_tries: CrcTries = None

    @property
    def list_sizes(self) -> list[int]:
        return [self.list_size]

    def summary(self) -> str:
        return self.with_rule(f"SCL-{self.list_size}")
