"""The reliability sequence of 3GPP TS 38.212, Table 5.3.1.2-1."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from simcore.codes.parts import DesignChannel
from simcore.codes.polar.construction import Construction, places_in
from simcore.interface import OnProgress
from simcore.kernels.arrays import Floats
from simcore.registry import register
from simcore.scenario.errors import Problem

MAX_5G_LENGTH = 1024


@register
class Sequence5g(Construction):
    name = "5g"
    short_name = "5G"
    label = "5G: the sequence of TS 38.212"
    help = "The 5G standard fixes one order of the positions, for lengths up to 1024."
    rank = 4

    def problems(self, n: int, count: int) -> Iterator[Problem]:
        if n > MAX_5G_LENGTH:
            message = f"The 5G sequence ends at n = {MAX_5G_LENGTH}, and n is {n}. Try pw."
            yield Problem("code.construction", message)

    def merits(self, n: int, count: int, channel: DesignChannel, progress: OnProgress) -> Floats:
        return standard_merits(n)


def standard_merits(n: int) -> Floats:
    return places_in(np.loadtxt(Path(__file__).with_suffix(".txt"), dtype=int), n)
