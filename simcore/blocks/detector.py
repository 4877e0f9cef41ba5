"""A MIMO detector as a block."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, cast

import numpy as np
from numpy.typing import ArrayLike

from simcore.blocks.checks import common_shape, finite, positive, with_length, within_range
from simcore.kernels.arrays import Array
from simcore.kernels.lazy import LazyModule
from simcore.scenario.loading import parse_scenario

if TYPE_CHECKING:
    from simcore.blocks import symbol_kernels as kernels
    from simcore.systems.mimo_2d.scenario import Mimo2dScenario
else:
    kernels = LazyModule("simcore.blocks.symbol_kernels")

_MOST_STREAMS = 256


class Detector:
    """A MIMO detector of BPSK symbols, for your own arrays.

    Args:
        detector: the table of that name in a `mimo-2d` scenario.

    >>> channel = np.array([[1, 0.5], [0.2j, 1], [0.3, -0.4]])  # Three antennas, two streams.
    >>> llrs = Detector({"kind": "mmse"}).detect(channel @ [1, -1], channel, noise_variance=0.1)
    >>> (llrs < 0).tolist()
    [False, True]
    """

    def __init__(self, detector: Mapping[str, Any] | None = None) -> None:
        link = {"channel": {"streams": 1}, "code": {"time_length": 2, "k": 1}}
        table = dict(detector) if isinstance(detector, Mapping) else detector
        fields = {"system": "mimo-2d", "sweep": {"axis": "snr_db", "values": [0]}}
        scenario = parse_scenario(fields | link | {"detector": table})
        self._part = cast("Mimo2dScenario", scenario).chosen_detector

    def detect(self, received: ArrayLike, channel: ArrayLike, noise_variance: ArrayLike) -> Array:
        """The LLRs, (..., S) float32, of the symbols x = ±1 in received = channel x + noise.

        Args:
            received: (..., L) complex, for L antennas.
            channel: (..., L, S) complex, for S streams. The leading axes broadcast.
            noise_variance: of the complex noise at one antenna. It is one number, or (...).

        >>> Detector().detect([[0.5], [-1]], [[1]], noise_variance=2).round(3).tolist()  # 4 y / N0
        [[1.0], [-2.0]]
        """
        h, variance = finite("channel", channel), positive("noise_variance", noise_variance)
        if h.ndim < 2 or not 1 <= h.shape[-1] <= min(h.shape[-2], _MOST_STREAMS):
            raise ValueError(
                f"channel has the shape {h.shape}. Its last axes must be (antennas, streams), with "
                f"1 to {_MOST_STREAMS} streams and no fewer antennas."
            )
        y, streams = (
            with_length("received", finite("received", received), "L", h.shape[-2]),
            h.shape[-1],
        )
        shape = common_shape(
            received=y.shape[:-1], channel=h.shape[:-2], noise_variance=variance.shape
        )
        with np.errstate(all="ignore"):  # The kernels take the triangular form, with unit noise.
            (q, r), scale = np.linalg.qr(h), 1 / np.sqrt(variance)[..., None, None]
            gains, turned = r * scale, q.conj().mT @ y[..., None] * scale
        within_range(gains, turned)
        gains = np.broadcast_to(gains, (*shape, streams, streams)).reshape(-1, streams, streams)
        turned = np.broadcast_to(turned, (*shape, streams, 1)).reshape(-1, streams)
        return kernels.detect(self._part, gains, turned).reshape(*shape, streams)

    def __repr__(self) -> str:
        return f"<simcore.Detector: {self._part.name}>"
