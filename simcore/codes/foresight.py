"""The designs that a decoder may look at before a run starts, since they take only moments."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from simcore.codes.polar.construction import Approximating
from simcore.engine.finding import first_points
from simcore.interface import unwatched
from simcore.kernels.arrays import Array
from simcore.systems import system_of

if TYPE_CHECKING:
    from simcore.codes.fields import CodedScenario


def foreseen_sets(scenario: "CodedScenario") -> Iterator[Array]:
    """The information sets with which a run starts, as flags. Each is designed on demand."""
    family, system = scenario.family, system_of(scenario)
    if not family.uses_snr:
        points = [0.0]
    elif isinstance(construction := getattr(family, "construction", None), Approximating):
        fixed = construction.design_snr_db
        points = first_points(scenario) if fixed is None else [fixed]
    else:
        return
    for x in points:
        if info_set := system.build(scenario, x, unwatched).get("info_set"):
            yield np.isin(np.arange(scenario.mother_length), info_set)
