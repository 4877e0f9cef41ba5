"""A MIMO detector as a block."""

import math
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, cast

import numpy as np
from numpy.typing import ArrayLike

from simcore.blocks.checks import (
    common_shape,
    finite,
    numbers,
    positive,
    refuse_any,
    with_length,
    within_range,
)
from simcore.blocks.modem import modulation_named
from simcore.kernels.arrays import Array
from simcore.kernels.lazy import LazyModule
from simcore.mimo.detector import Cancelling, FrameShape, Iterating
from simcore.scenario.errors import ScenarioError, refusal
from simcore.scenario.loading import parse_scenario

if TYPE_CHECKING:
    from simcore.blocks import symbol_kernels as kernels
    from simcore.systems.mimo_2d.scenario import Mimo2dScenario
else:
    kernels = LazyModule("simcore.blocks.symbol_kernels")

_MOST_STREAMS, _GAINS_AT_ONCE = 256, 2048
# A link that every detector fits.
_LINK = {
    "system": "mimo-2d",
    "sweep": {"axis": "snr_db", "values": [0]},
    "channel": {"streams": 1},
    "code": {"scheme": "1d", "time_length": 2, "k": 1},
    "decoder": {"kind": "scan"},
}


class Detector:
    """A MIMO detector, for your own arrays.

    Args:
        detector: the table of that name in a `mimo-2d` scenario.
        modulation: as for `Modem`.

    >>> channel = np.array([[1, 0.5], [0.2j, 1], [0.3, -0.4]])  # Three antennas, two streams.
    >>> sent = np.array([1 - 1j, -1 + 1j]) / 2**0.5
    >>> llrs = Detector({"kind": "mmse"}, "qpsk").detect(channel @ sent, channel, 0.1)
    >>> (llrs < 0).tolist()
    [False, True, True, False]
    """

    def __init__(self, detector: Mapping[str, Any] | None = None, modulation: str = "bpsk") -> None:
        table = dict(detector) if isinstance(detector, Mapping) else detector
        scenario = cast("Mimo2dScenario", parse_scenario(_LINK | {"detector": table}))
        self._part, self._modulation = scenario.chosen_detector, modulation_named(modulation)
        if isinstance(self._part, Cancelling):
            fault = f"{self._part.name} decodes codewords, and this block has no decoder."
            raise refusal("detector.kind", f"{fault} Use mmse, and subtract what you decode.")
        if scenario.rounds > 1:
            fault = f"{scenario.rounds} rounds need a decoder, and this block has none."
            raise refusal("detector.rounds", f"{fault} Remove this, and give detect your priors.")

    def detect(
        self,
        received: ArrayLike,
        channel: ArrayLike,
        noise_variance: ArrayLike,
        priors: ArrayLike | None = None,
    ) -> Array:
        """The LLRs, (..., S m) float32, of the S symbols x in received = channel x + noise.

        Args:
            received: (..., L) complex, for L antennas.
            channel: (..., L, S) complex, for S streams. The leading axes broadcast.
            noise_variance: of the complex noise at one antenna. It is one number, or (...).
            priors: (..., S m): LLRs known beforehand, for mmse or ml, which clip them at ±30. The
                result is then extrinsic: it leaves out each bit's own prior.

        >>> Detector().detect([[0.5], [-1]], [[1]], noise_variance=2).round(3).tolist()  # 4 y / N0
        [[1.0], [-2.0]]
        """
        gains, turned = _triangular_form(received, channel, noise_variance)
        streams, shape = turned.shape[-1], turned.shape[:-1]
        bits, use = streams * self._modulation.bits, FrameShape(self._modulation, streams, 1, 1)
        if problems := list(self._part.problems(use)):
            raise ScenarioError(problems)
        known = None if priors is None else self._checked_priors(priors, bits)
        if known is not None:
            shape = common_shape(received=shape, priors=known.shape[:-1])
            known = np.broadcast_to(known, (*shape, bits)).reshape(-1, bits)
        gains = np.broadcast_to(gains, (*shape, streams, streams)).reshape(-1, streams, streams)
        turned = np.broadcast_to(turned, (*shape, streams)).reshape(-1, streams)
        at_once = max(min(math.ceil(len(turned) / 8), _GAINS_AT_ONCE // streams**2), 1)
        llrs = kernels.detect(self._part, use._replace(time_length=at_once), gains, turned, known)
        return llrs.reshape(*shape, bits)

    def _checked_priors(self, priors: ArrayLike, bits: int) -> Array:
        if not isinstance(self._part, Iterating):
            raise ValueError(f"priors: {self._part.name} takes none. Use mmse or ml.")
        known = with_length("priors", numbers("priors", priors), "S m", bits)
        refuse_any("priors", known, np.isnan(known), "It must be a number.")
        return known.astype(np.promote_types(known.dtype, np.float32))

    def __repr__(self) -> str:
        return f"<simcore.Detector: {self._part.name}, {self._modulation.label}>"


def _triangular_form(
    received: ArrayLike, channel: ArrayLike, noise_variance: ArrayLike
) -> tuple[Array, Array]:
    """R and Qᴴ y over the noise's spread, as the kernels take them. R has a real diagonal."""
    h, variance = finite("channel", channel), positive("noise_variance", noise_variance)
    if h.ndim < 2 or not 1 <= h.shape[-1] <= min(h.shape[-2], _MOST_STREAMS):
        raise ValueError(
            f"channel has the shape {h.shape}. Its last axes must be (antennas, streams), with "
            f"1 to {_MOST_STREAMS} streams and no fewer antennas."
        )
    y = with_length("received", finite("received", received), "L", h.shape[-2])
    common_shape(received=y.shape[:-1], channel=h.shape[:-2], noise_variance=variance.shape)
    with np.errstate(all="ignore"):
        (q, r), scale = np.linalg.qr(h), 1 / np.sqrt(variance)[..., None, None]
        gains, turned = r * scale, q.conj().mT @ y[..., None] * scale
    within_range(gains, turned)
    return gains, turned[..., 0]
