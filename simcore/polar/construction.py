"""Choosing the information set."""

from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from simcore.polar.ga import ga_snrs
from simcore.polar.rca import rca_log_snrs
from simcore.polar.tables import PolarCode


def information_set(code: PolarCode, n: int, snr: float) -> list[int]:
    """The rising positions of payload and CRC, for BPSK at the linear Es/N0 `snr`."""
    if code.info_set is not None:
        return sorted(code.info_set)
    # A stable sort leaves the higher of two tied positions nearer the reliable end.
    worst_first = np.argsort(_reliabilities(code.construction, n, snr), kind="stable")
    return sorted(worst_first[-(code.k + code.check.bits) :].tolist())


def bit_channel_snrs(code: PolarCode, n: int, snr: float) -> NDArray[np.float64]:
    """Linear Es/N0 of each u_i: by RCA for that construction, and by GA for every other."""
    return np.exp(rca_log_snrs(n, snr)) if code.construction == "rca" else ga_snrs(n, snr)


def _reliabilities(construction: str, n: int, snr: float) -> NDArray[np.float64]:
    if construction == "ga":
        return ga_snrs(n, snr)
    if construction == "rca":
        return rca_log_snrs(n, snr)
    if construction == "pw":
        places = np.arange(n.bit_length() - 1)
        return (np.arange(n)[:, None] >> places & 1) @ 2 ** (places / 4)
    sequence = np.loadtxt(Path(__file__).with_name("sequence_5g.txt"), dtype=int).ravel()
    return np.argsort(sequence[sequence < n]).astype(np.float64)
