"""The decoder `bp`, as it is for an LDPC code. `kernels` cites its papers."""

from simcore.codes.iterative import BeliefPropagation
from simcore.codes.parts import Sizes
from simcore.registry import Capability


class LdpcBp(BeliefPropagation):
    capabilities = (Capability.SOFT_OUTPUT,)

    def summary(self) -> str:
        name = self.with_rule(f"BP-{self.iterations} {self.schedule}")
        return name if self.exact else f"{name} min-sum × {self.scale:g}"

    def word_seconds(self, sizes: Sizes) -> float:
        bits = min(sizes.n, 5 * (sizes.k + sizes.crc_bits) + 100)  # The rest are repeats.
        return 1e-7 + 1e-9 * sizes.n + (2e-9 if self.exact else 6e-10) * bits * self.iterations
