"""Arıkan, "Channel Polarization", IEEE Trans. Inf. Theory, 2009."""

from simcore.codes.polar.cancellation import CAPABILITIES
from simcore.codes.polar.fixed_point import FixedPoint
from simcore.registry import register


@register
class Sc(FixedPoint):
    name = "sc"
    label = "SC: successive cancellation"
    help = "SC decides each bit once, in order. It is the quickest, and it ignores the CRC."
    rank = 1
    capabilities = CAPABILITIES

    def summary(self) -> str:
        return self.with_rule("SC")
