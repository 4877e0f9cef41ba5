"""Vectors of narrow integers, for fixed-point arithmetic.

An array of rows (·, 8) is read and written in *spans*: as many whole rows as fill a `Width`.
"""

from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from simcore.kernels.simd.memory import LANES
from simcore.kernels.simd.vector import VectorType, emit_llvm_call


def _emit_place(context: Any, builder: Any, array: Any, values: Any, content: Any) -> Any:
    """A pointer to `content` at a row of an array, or at a position of a bit-sliced word."""
    data = context.make_array(array)(context, builder, values[0]).data
    offset = builder.mul(values[1], values[1].type(LANES if array.ndim == 2 else 1))
    return builder.bitcast(builder.gep(data, [offset]), content.as_pointer())


@intrinsic
def load_span(_: Any, array: Any, row: Any, width: Any) -> Any:
    """From this row on, in the array's own type."""
    span = VectorType(array.dtype, 2**width.count)

    def lower(context: Any, builder: Any, _: Any, values: Any) -> Any:
        place = _emit_place(context, builder, array, values, context.get_value_type(span))
        return builder.load(place, align=LANES)

    return span(array, types.int64, width), lower


@intrinsic
def store_span(_: Any, array: Any, row: Any, vector: Any) -> Any:
    """Integers are cut to the array's type."""

    def lower(context: Any, builder: Any, _: Any, values: Any) -> Any:
        span = context.get_value_type(VectorType(array.dtype, vector.count))
        place = _emit_place(context, builder, array, values, span)
        builder.store(builder.trunc(values[2], span), place, align=LANES)
        return context.get_dummy_value()

    return types.none(array, types.int64, vector), lower


@intrinsic
def load_mask(_: Any, word: Any, position: Any, width: Any) -> Any:
    """The bits of a bit-sliced word, from this position on, as a mask for a span."""
    mask = VectorType(types.boolean, 2**width.count)

    def lower(context: Any, builder: Any, _: Any, values: Any) -> Any:
        place = _emit_place(context, builder, word, values, ir.IntType(mask.count))
        return builder.bitcast(builder.load(place, align=1), context.get_value_type(mask))

    return mask(word, types.int64, width), lower


@intrinsic
def store_mask(_: Any, word: Any, position: Any, mask: Any) -> Any:
    def lower(context: Any, builder: Any, _: Any, values: Any) -> Any:
        packed = builder.bitcast(values[2], ir.IntType(mask.count))
        builder.store(packed, _emit_place(context, builder, word, values, packed.type), align=1)
        return context.get_dummy_value()

    return types.none(word, types.int64, mask), lower


@intrinsic
def saturating_add(_: Any, x: Any, y: Any) -> Any:
    """x + y, held within the range of the lanes' type."""

    def lower(_context: Any, builder: Any, _: Any, values: Any) -> Any:
        return emit_llvm_call(builder, "sadd.sat", values[0].type, *values)

    return x(x, y), lower
