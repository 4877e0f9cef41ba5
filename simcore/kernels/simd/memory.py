"""Arrays seen as vectors. The views are raw pointers: unchecked, and valid while the array is."""

import math
from typing import Any, TypeAlias

import numpy as np
from numba import types
from numba.extending import intrinsic
from numpy.typing import ArrayLike, DTypeLike

from simcore.kernels.arrays import Array
from simcore.kernels.simd.vector import VectorType

Rows: TypeAlias = Any
"""A pointer to vectors. Exists only inside compiled code."""

Width: TypeAlias = tuple[int, ...]
"""A lane count that the compiler can see: a tuple's length, its log2, is part of its type."""

LANES = 8
_ALIGNMENT = 1024  # LLVM takes a vector as aligned to its size, and the widest has 256 lanes.
_HUGE_PAGE = 2**21  # NumPy asks Linux for these, and a buffer in them fills the cache evenly.


def width_of(lanes: int) -> Width:
    return (0,) * (lanes.bit_length() - 1)


EIGHT, SIXTEEN = width_of(LANES), width_of(2 * LANES)
# Long loops take four rows at once. That fills the widest registers, and hides others' latency.
SPAN = 4
WIDE = width_of(SPAN * LANES)


def aligned_zeros(shape: tuple[int, ...], dtype: DTypeLike) -> Array:
    size = math.prod(shape) * np.dtype(dtype).itemsize
    alignment = _HUGE_PAGE if size >= _HUGE_PAGE else _ALIGNMENT
    raw = np.zeros(size + alignment, np.uint8)
    start = -raw.ctypes.data % alignment
    return raw[start : start + size].view(dtype).reshape(shape)


def aligned_copy(values: ArrayLike, dtype: DTypeLike) -> Array:
    array = aligned_zeros(np.shape(values), dtype)
    array[...] = values
    return array


def float_buffer(*shape: int) -> Array:
    """Zeroed rows of eight floats."""
    return aligned_zeros((*shape, LANES), np.float32)


def _emit_pointer(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    data = context.make_array(signature.args[0])(context, builder, values[0]).data
    return builder.bitcast(data, context.get_value_type(signature.return_type))


@intrinsic
def float_rows(_: Any, array: Any, width: Any) -> Any:
    """The array's memory as vectors of float32."""
    return types.CPointer(VectorType(types.float32, 2**width.count))(array, width), _emit_pointer


@intrinsic
def int_rows(_: Any, array: Any, width: Any) -> Any:
    """The array's memory as vectors of int32."""
    return types.CPointer(VectorType(types.int32, 2**width.count))(array, width), _emit_pointer


@intrinsic
def scalars(_: Any, array: Any, dtype: Any) -> Any:
    """The array's memory as scalars. Unlike the array, it does not test for negative indices."""
    return types.CPointer(dtype.instance_type)(array, dtype), _emit_pointer


def _emit_span(context: Any, builder: Any, values: Any, vector: VectorType) -> Any:
    return builder.bitcast(
        builder.gep(values[0], [values[1]]), context.get_value_type(vector).as_pointer()
    )


@intrinsic
def load_rows(_: Any, rows: Any, index: Any, width: Any) -> Any:
    """Consecutive rows, from any one on, as one wider vector."""
    wide = VectorType(rows.dtype.dtype, 2**width.count)

    def lower(context: Any, builder: Any, _: Any, values: Any) -> Any:
        return builder.load(_emit_span(context, builder, values, wide), align=4 * LANES)

    return wide(rows, types.int64, width), lower


@intrinsic
def store_rows(_: Any, rows: Any, index: Any, wide: Any) -> Any:
    def lower(context: Any, builder: Any, _: Any, values: Any) -> Any:
        builder.store(values[2], _emit_span(context, builder, values, wide), align=4 * LANES)
        return context.get_dummy_value()

    return types.none(rows, types.int64, wide), lower
