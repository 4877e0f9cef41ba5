"""Vectors of narrow integers, for fixed-point arithmetic.

An array of rows, (·, 8), is read and written in *spans* of eight rows. A span's mask is an int64,
which is also eight positions of a bit-sliced word.
"""

from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from simcore.kernels.simd.memory import LANES
from simcore.kernels.simd.vector import VectorType, emit_constant, emit_llvm_call

SPAN_ROWS = 8


def _emit_place(context: Any, builder: Any, array: Any, values: Any) -> Any:
    span = context.get_value_type(VectorType(array.dtype, SPAN_ROWS * LANES))
    data = context.make_array(array)(context, builder, values[0]).data
    return builder.gep(builder.bitcast(data, span.as_pointer()), [values[1]])


@intrinsic
def load_span(_: Any, array: Any, span: Any) -> Any:
    """In the array's own type."""

    def lower(context: Any, builder: Any, _: Any, values: Any) -> Any:
        return builder.load(_emit_place(context, builder, array, values), align=LANES)

    return VectorType(array.dtype, SPAN_ROWS * LANES)(array, types.int64), lower


@intrinsic
def store_span(_: Any, array: Any, span: Any, integers: Any) -> Any:
    """They are cut to the array's type."""

    def lower(context: Any, builder: Any, _: Any, values: Any) -> Any:
        place = _emit_place(context, builder, array, values)
        builder.store(builder.trunc(values[2], place.type.pointee), place, align=LANES)
        return context.get_dummy_value()

    return types.none(array, types.int64, integers), lower


@intrinsic
def halves(_: Any, vector: Any) -> Any:
    """The lower lanes, and the upper."""
    half = vector.count // 2
    result = types.UniTuple(VectorType(vector.dtype, half), 2)

    def lower(context: Any, builder: Any, _: Any, values: Any) -> Any:
        picks = (emit_constant(range(first, first + half)) for first in (0, half))
        parts = [builder.shuffle_vector(values[0], values[0], pick) for pick in picks]
        return context.make_tuple(builder, result, parts)

    return result(vector), lower


@intrinsic
def to_mask(_: Any, bits: Any, like: Any) -> Any:
    """The inverse of `to_byte`, with as many lanes as the vector `like`."""
    mask = VectorType(types.boolean, like.count)

    def lower(context: Any, builder: Any, _: Any, values: Any) -> Any:
        packed = builder.trunc(values[0], ir.IntType(mask.count))
        return builder.bitcast(packed, context.get_value_type(mask))

    return mask(types.int64, like), lower


@intrinsic
def saturating_add(_: Any, x: Any, y: Any) -> Any:
    """x + y, held within the range of the lanes' type."""

    def lower(_context: Any, builder: Any, _: Any, values: Any) -> Any:
        return emit_llvm_call(builder, "sadd.sat", values[0].type, *values)

    return x(x, y), lower
