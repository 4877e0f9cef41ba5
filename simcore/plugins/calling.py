"""Calling people's functions, and checking what they return."""

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from simcore.blocks.checks import as_bits, numbers, refuse_any
from simcore.kernels.arrays import Array

if TYPE_CHECKING:
    from simcore.blocks.codec import Codec


def name_of(function: Callable[..., Any]) -> str:
    """Also of a partial, or of an object that can be called, such as a PyTorch module."""
    inner = function.func if isinstance(function, partial) else function
    return str(getattr(inner, "__name__", type(inner).__name__))


def decided_by(function: Callable[..., Any], llrs: Array, codec: "Codec") -> Array:
    """From LLRs, (batch, n) float32, which it may spoil, the payloads, (batch, k) uint8."""
    wanted = len(llrs), codec.k
    if not len(llrs):
        return np.zeros(wanted, np.uint8)
    return as_bits(*_returned(function, function(llrs, codec), wanted, "(batch, k)"))


def numbers_from(
    function: Callable[..., Any], wanted: tuple[int, ...], axes: str, *arguments: Any
) -> Array:
    """As float64. They may be infinite."""
    name, array = _returned(function, function(*arguments), wanted, axes)
    refuse_any(name, array, np.isnan(array), "It must be a number.")
    return array.astype(np.float64)


def _returned(
    function: Callable[..., Any], result: Any, wanted: tuple[int, ...], axes: str
) -> tuple[str, Array]:
    name = f"{name_of(function)}(…)"
    if result is None:
        raise ValueError(f"{name} returned nothing. It must return an array of the shape {axes}.")
    if (array := numbers(name, result)).shape != wanted:
        raise ValueError(f"{name} has the shape {array.shape}, but must have {axes} = {wanted}.")
    return name, array
