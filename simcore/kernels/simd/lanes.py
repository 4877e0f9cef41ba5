"""Vector operations that have no operator: casts, masks and reductions."""

from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from simcore.kernels.simd.vector import (
    INT32,
    Emit,
    VectorType,
    emit_broadcast,
    emit_constant,
    emit_llvm_call,
)

SIGN = -(1 << 31)
MAGNITUDE = (1 << 31) - 1


def _lanewise(dtype: Any, emit: Emit) -> Any:
    @intrinsic
    def operation(_: Any, vector: Any) -> Any:
        result = VectorType(dtype, vector.count)

        def lower(context: Any, builder: Any, _: Any, values: Any) -> Any:
            return emit(builder, values[0], context.get_value_type(result))

        return result(vector), lower

    return operation


def _reduction(name: str) -> Any:
    @intrinsic
    def operation(_: Any, vector: Any) -> Any:
        def lower(_context: Any, builder: Any, _: Any, values: Any) -> Any:
            return emit_llvm_call(builder, f"vector.reduce.{name}", INT32, values[0])

        return types.int32(vector), lower

    return operation


as_bits = _lanewise(types.int32, ir.IRBuilder.bitcast)
as_floats = _lanewise(types.float32, ir.IRBuilder.bitcast)
to_floats = _lanewise(types.float32, ir.IRBuilder.sitofp)
to_integers = _lanewise(types.int32, ir.IRBuilder.fptosi)
sqrt = _lanewise(types.float32, lambda builder, x, to: emit_llvm_call(builder, "sqrt", to, x))
lane_numbers = _lanewise(types.int32, lambda _builder, _, to: emit_constant(range(to.count)))
least, greatest = _reduction("smin"), _reduction("smax")
bits_of_any = _reduction("or")


@intrinsic
def splat(_: Any, scalar: Any, width: Any) -> Any:
    """The scalar in every lane, as float32 or int32."""
    dtype = types.float32 if isinstance(scalar, types.Float) else types.int32
    result = VectorType(dtype, 2**width.count)

    def lower(context: Any, builder: Any, _: Any, values: Any) -> Any:
        return emit_broadcast(context, builder, values[0], scalar, result)

    return result(scalar, width), lower


@intrinsic
def where(_: Any, mask: Any, chosen: Any, otherwise: Any) -> Any:
    """`chosen`, which may be a scalar, in the lanes of `mask`; `otherwise` in the rest."""

    def lower(context: Any, builder: Any, _: Any, values: Any) -> Any:
        vector = emit_broadcast(context, builder, values[1], chosen, otherwise)
        return builder.select(values[0], vector, values[2])

    return otherwise(mask, chosen, otherwise), lower


@intrinsic
def to_byte(_: Any, mask: Any) -> Any:
    """An integer whose bit f is lane f of a mask: a byte for each row of eight."""

    def lower(_context: Any, builder: Any, _: Any, values: Any) -> Any:
        return builder.zext(builder.bitcast(values[0], ir.IntType(mask.count)), ir.IntType(64))

    return types.int64(mask), lower


@intrinsic
def lane_count(_: Any, vector: Any) -> Any:
    return types.int64(vector), lambda *_: ir.IntType(64)(vector.count)


@intrinsic
def byte_signs(_: Any, byte: Any) -> Any:
    """Eight lanes of int32: lane f has bit f of `byte` as its sign bit, and no other."""

    def lower(context: Any, builder: Any, _: Any, values: Any) -> Any:
        copies = emit_broadcast(context, builder, values[0], byte, VectorType(types.uint8, 32))
        words = builder.bitcast(copies, ir.VectorType(INT32, 8))
        shifted = builder.shl(words, emit_constant(range(7, -1, -1)))
        return builder.and_(shifted, emit_constant([SIGN] * 8))

    return VectorType(types.int32, 8)(byte), lower


@intrinsic
def any_lane(_: Any, mask: Any) -> Any:
    def lower(_context: Any, builder: Any, _: Any, values: Any) -> Any:
        packed = builder.bitcast(values[0], ir.IntType(mask.count))
        return builder.icmp_unsigned("!=", packed, packed.type(0))

    return types.boolean(mask), lower


@intrinsic
def first_lane(_: Any, mask: Any) -> Any:
    """The number of the lowest true lane. There must be one."""

    def lower(_context: Any, builder: Any, _: Any, values: Any) -> Any:
        packed = builder.bitcast(values[0], ir.IntType(mask.count))
        zeros = builder.cttz(packed, ir.IntType(1)(1))
        return builder.zext(zeros, INT32) if mask.count < 32 else builder.trunc(zeros, INT32)

    return types.int32(mask), lower


@intrinsic
def popcount(_: Any, word: Any) -> Any:
    return types.int64(types.uint64), lambda _context, builder, _, values: builder.ctpop(values[0])


@intrinsic
def gather_pairs(_: Any, pointer: Any, indices: Any) -> Any:
    """pointer[i] and pointer[i + 1], floats, for the i in each lane. No index may be negative."""
    result = types.UniTuple(VectorType(types.float32, indices.count), 2)

    def lower(context: Any, builder: Any, _: Any, values: Any) -> Any:
        pair = ir.DoubleType()  # One load takes both.
        pairs = ir.VectorType(pair, indices.count)(ir.Undefined)
        # Indices leave the vector two at a time, since each such move is slow.
        twos = builder.bitcast(values[1], ir.VectorType(ir.IntType(64), indices.count // 2))
        for number, lane in enumerate(map(INT32, range(indices.count))):
            two = builder.extract_element(twos, INT32(number // 2))
            index = builder.and_(
                builder.lshr(two, two.type(32 * (number % 2))), two.type(2**32 - 1)
            )
            place = builder.bitcast(builder.gep(values[0], [index]), pair.as_pointer())
            pairs = builder.insert_element(pairs, builder.load(place, align=4), lane)
        floats = builder.bitcast(pairs, ir.VectorType(ir.FloatType(), 2 * indices.count))
        picks = (emit_constant(range(first, 2 * indices.count, 2)) for first in (0, 1))
        halves = [builder.shuffle_vector(floats, floats, pick) for pick in picks]
        return context.make_tuple(builder, result, halves)

    return result(pointer, indices), lower


@intrinsic
def fma(_: Any, x: Any, y: Any, z: Any) -> Any:
    """x y + z, rounded once. `y` and `z` may be scalars.

    Unlike a fusion left to the compiler, it rounds alike on every processor. One that lacks the
    instruction calls the C library, slowly.
    """

    def lower(context: Any, builder: Any, _: Any, values: Any) -> Any:
        vectors = [
            emit_broadcast(context, builder, *operand, x)
            for operand in zip(values, (x, y, z), strict=True)
        ]
        return emit_llvm_call(builder, "fma", vectors[0].type, *vectors)

    return x(x, y, z), lower
