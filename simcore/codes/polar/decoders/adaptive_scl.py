"""Li, Shen and Tse, "An Adaptive Successive Cancellation List Decoder for Polar Codes with Cyclic
Redundancy Check", IEEE Commun. Lett., 2012.
"""

from simcore.codes.polar.cancellation import CAPABILITIES, Cancellation, CrcTries, ListSize
from simcore.registry import register


@register
class AdaptiveScl(Cancellation):
    name = "adaptive-scl"
    label = "Adaptive SCL: longer lists until the CRC passes"
    help = (
        "Adaptive SCL tries SC, and then lists of 2, 4 and so on, until the CRC passes. It is "
        "quicker than SCL, and with a short CRC it errs more."
    )
    rank = 3
    capabilities = CAPABILITIES
    needs_crc = "stops when the CRC passes"

    list_size: ListSize = 8
    crc_tries: CrcTries = None

    @property
    def list_sizes(self) -> list[int]:
        return [2**step for step in range(self.list_size.bit_length())]

    @property
    def cost_in_lanes(self) -> int:
        """Most frames end with SC, and a failed one tries all."""
        return 1 + super().cost_in_lanes // 4

    @property
    def work_unit(self) -> str:
        return "paths"

    def summary(self) -> str:
        return self.with_rule(f"Adaptive SCL-{self.list_size}")
