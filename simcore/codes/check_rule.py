"""The choice between min-sum and the exact check node, which most decoders offer."""

from typing import Annotated, Literal

from pydantic import Field

from simcore.codes.parts import Decoder
from simcore.scenario.fields import Shown

CheckNode = Annotated[
    Literal["min-sum", "exact"],
    Shown(
        labels={"min-sum": "Min-sum", "exact": "Exact"},
        helps={
            "min-sum": "Min-sum is a quick approximation, which AFF3CT uses too.",
            "exact": "The exact rule, which Sionna uses too, is slower and errs a little less.",
        },
    ),
    Field(title="Check node", description="This rule combines two LLRs into that of their sum."),
]


class WithCheckRule(Decoder):
    check_node: CheckNode = "min-sum"

    @property
    def exact(self) -> bool:
        return self.check_node == "exact"

    def with_rule(self, name: str) -> str:
        return f"{name} exact" if self.exact else name
