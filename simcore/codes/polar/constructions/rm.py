"""Reed–Muller profiles: Li, Shen and Tse, "A RM-Polar Codes", arXiv:1407.5483, 2014."""

import numpy as np

from simcore.codes.parts import DesignChannel
from simcore.codes.polar.construction import Construction, places_in
from simcore.codes.polar.constructions.pw import polarisation_weights
from simcore.interface import OnProgress
from simcore.kernels.arrays import Floats
from simcore.registry import register


@register
class ReedMuller(Construction):
    name = "rm"
    short_name = "RM"
    label = "RM: Reed–Muller"
    help = (
        "RM takes the positions with the most ones in their binary digits, which gives the "
        "largest distance. It needs no SNR, but it needs a stronger decoder than SC."
    )
    rank = 8

    def merits(self, n: int, count: int, channel: DesignChannel, progress: OnProgress) -> Floats:
        return reed_muller_merits(n)


def reed_muller_merits(n: int) -> Floats:
    """By the number of ones in each position, and then by polarisation weight.

    >>> reed_muller_merits(32).argsort()[-6:].tolist()
    [15, 23, 27, 29, 30, 31]
    """
    return places_in(np.lexsort((polarisation_weights(n), np.bitwise_count(np.arange(n)))), n)
