"""What people pass to a block is checked here, since kernels trust their input."""

import numpy as np
from numpy.typing import ArrayLike

from simcore.kernels.arrays import Array


def numbers(name: str, given: ArrayLike, *, real: bool = True) -> Array:
    """An array of a numeric type. It may share its memory with what was given."""
    if np.ma.is_masked(given):
        raise ValueError(f"{name} has masked entries. Fill them first.")
    try:
        array = np.asarray(given)
        if array.dtype == object:
            array = np.array(array.tolist())
    except ValueError as error:
        raise ValueError(f"{name} is not an array with rows of equal length: {error}") from None
    if array.dtype.kind not in ("biuf" if real else "biufc"):
        wanted = "real numbers" if real else "numbers"
        example = f", such as {array.ravel()[:1].tolist()[0]!r:.40}" if array.size else ""
        raise ValueError(f"{name} must hold {wanted}, but it holds {array.dtype}{example}.")
    return array


def with_length(name: str, array: Array, symbol: str, length: int) -> Array:
    if array.shape[-1:] != (length,):
        raise ValueError(
            f"{name} has the shape {array.shape}, but its last axis must have {symbol} = {length} "
            "entries."
        )
    return array


def as_bits(name: str, given: ArrayLike) -> Array:
    """As uint8."""
    array = numbers(name, given)
    whole = array.dtype.kind != "f"
    if array.size and not (whole and array.min() >= 0 and array.max() <= 1):
        refuse_any(name, array, (array != 0) & (array != 1), "A bit must be 0 or 1.")
    return array.astype(np.uint8, copy=False)


def finite(name: str, given: ArrayLike) -> Array:
    """As complex128."""
    with np.errstate(over="ignore"):
        array = numbers(name, given, real=False).astype(np.complex128)
    refuse_any(name, np.asarray(given), ~np.isfinite(array), "It must be finite.")
    return array


def positive(name: str, given: ArrayLike) -> Array:
    """As float64."""
    with np.errstate(over="ignore"):
        array = numbers(name, given).astype(np.float64)
    refuse_any(name, array, ~((array > 0) & (array < np.inf)), "It must be finite and above 0.")
    return array


def common_shape(**shapes: tuple[int, ...]) -> tuple[int, ...]:
    try:
        return np.broadcast_shapes(*shapes.values())
    except ValueError:
        listed = ", ".join(f"{shape} of {name}" for name, shape in shapes.items())
        raise ValueError(f"These shapes do not broadcast to one: {listed}.") from None


def refuse_any(name: str, array: Array, faulty: Array, rule: str) -> None:
    if faulty.any():
        raise first_fault(name, array, faulty, rule)


def first_fault(name: str, array: Array, faulty: Array, rule: str) -> ValueError:
    place = np.unravel_index(faulty.argmax(), array.shape)
    index = f"[{', '.join(map(str, place))}]" if place else ""
    return ValueError(f"{name}{index} is {array[place]}. {rule}")


def within_range(*over_noise: Array) -> None:
    """Amplitudes, in units of the noise's. Beyond this their squares would overflow float32."""
    if not all((abs(array) < 1e9).all() for array in over_noise):
        raise ValueError("The signal is over 180 dB above noise_variance. Raise noise_variance.")
