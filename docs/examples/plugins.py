"""A construction and a detector as plug-ins. docs/plugins.md says how to install them."""

from typing import Annotated, Any

import numpy as np
from numpy.typing import NDArray
from pydantic import Field

import simcore

Beta = Annotated[float, Field(gt=1, le=2, description="Digit j of a position weighs beta^j.")]


@simcore.construction_plugin
def beta_expansion(n: int, count: int, beta: Beta = 2**0.25) -> NDArray[Any]:
    """It ranks each position by its binary digits, as PW does, but with any base."""
    places = np.arange(n.bit_length() - 1)
    return (np.arange(n)[:, None] >> places & 1) @ beta**places


@simcore.detector_plugin
def regularised(
    received: NDArray[Any], channel: NDArray[Any], modem: simcore.Modem, ridge: float = 1.0
) -> NDArray[Any]:
    """A linear filter. A ridge of 1 gives MMSE, and one near 0 gives zero forcing."""
    adjoint = channel.conj().mT
    inverse = np.linalg.inv(adjoint @ channel + ridge * np.eye(channel.shape[-1]))
    weights = inverse @ adjoint
    gains = (weights @ channel).diagonal(axis1=1, axis2=2).real[:, None]
    errors = inverse.diagonal(axis1=1, axis2=2).real[:, None]
    return modem.demap(received @ weights.mT, noise_variance=gains * errors, gain=gains)
