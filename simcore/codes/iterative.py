"""What the decoders that pass LLRs along a graph have in common."""

from typing import Annotated, Literal

from pydantic import Field

from simcore.codes.check_rule import WithCheckRule
from simcore.codes.parts import Iterations
from simcore.scenario.fields import Only, Shown

_LDPC = Only("code.family", ("nr-ldpc",))
_SCHEDULES = Shown(
    labels={"layered": "Layered", "flooding": "Flooding"},
    helps={
        "layered": "Each row of the base graph builds on what the rows before it have just found. "
        "This needs about half as many iterations as flooding.",
        "flooding": "All checks work from the messages of the iteration before, as in Sionna.",
    },
)


class Iterative(WithCheckRule):
    @property
    def work_unit(self) -> str:
        return "iterations"


class BeliefPropagation(Iterative):
    """One name and one set of fields serve the polar and the LDPC decoder."""

    name = "bp"
    families = ("polar", "nr-ldpc")

    iterations: Iterations = Field(
        20,
        description="BP runs at most this many iterations. It stops once a polar code's CRC "
        "passes, or once all checks of an LDPC code hold.",
    )
    schedule: Annotated[Literal["layered", "flooding"], _LDPC, _SCHEDULES] = Field(
        "layered", description="The checks of the LDPC code are updated in this order."
    )
    scale: Annotated[float, _LDPC, Only("decoder.check_node", ("min-sum",))] = Field(
        0.75,
        ge=0.1,
        le=1,
        title="Min-sum scale",
        description="Each check's messages are multiplied by this, since min-sum overrates them.",
    )
