"""Operations for which LLVM needs a hint, or the name of a processor's own instruction.

Every route gives the same result.
"""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from simcore.kernels.simd.lanes import MAGNITUDE, SIGN
from simcore.kernels.simd.vector import (
    INT32,
    VectorType,
    emit_broadcast,
    emit_constant,
    emit_llvm_call,
)

_LEAST_MAGNITUDE = INT32(0b0010)  # Of vrangeps, with the sign of the first operand.
_PRESENT_ROUNDING = INT32(4)


def has_feature(context: Any, feature: str) -> bool:
    return f"+{feature}" in context.codegen().magic_tuple()[2].split(",")


def emit_split(builder: Any, vector: Any, lanes: int) -> list[Any]:
    parts = (range(first, first + lanes) for first in range(0, vector.type.count, lanes))
    return [builder.shuffle_vector(vector, vector, emit_constant(part)) for part in parts]


def emit_joined(builder: Any, parts: list[Any]) -> Any:
    while len(parts) > 1:
        both, pairs = emit_constant(range(2 * parts[0].type.count)), iter(parts)
        parts = [builder.shuffle_vector(low, next(pairs), both) for low in pairs]
    return parts[0]


def emit_instruction(builder: Any, name: str, *arguments: Any) -> Any:
    """Its result has the type of its first argument."""
    signature = ir.FunctionType(arguments[0].type, [argument.type for argument in arguments])
    return builder.call(cgutils.get_or_insert_function(builder.module, signature, name), arguments)


@intrinsic
def signed_minimum(_: Any, x: Any, y: Any) -> Any:
    """min(|x|, |y|) with the sign of x y, for floats that are not NaN."""

    def lower(context: Any, builder: Any, _: Any, values: Any) -> Any:
        signs, magnitudes = (emit_constant([mask] * x.count) for mask in (SIGN, MAGNITUDE))
        a, b = (builder.bitcast(value, signs.type) for value in values)
        if has_feature(context, "avx512dq") and has_feature(context, "avx512vl"):
            parts = (emit_split(builder, value, min(x.count, 16)) for value in values)
            pairs = zip(*parts, strict=True)
            least = emit_joined(builder, [_emit_range(builder, *pair) for pair in pairs])
            result = builder.xor(builder.bitcast(least, signs.type), builder.and_(b, signs))
        else:  # The magnitudes of floats order as integers do.
            sizes = builder.and_(a, magnitudes), builder.and_(b, magnitudes)
            least = emit_llvm_call(builder, "smin", signs.type, *sizes)
            result = builder.or_(least, builder.and_(builder.xor(a, b), signs))
        return builder.bitcast(result, values[0].type)

    return x(x, y), lower


def _emit_range(builder: Any, x: Any, y: Any) -> Any:
    lanes = x.type.count
    rest = ir.IntType(lanes)(-1), *[_PRESENT_ROUNDING] * (lanes == 16)
    name = f"llvm.x86.avx512.mask.range.ps.{32 * lanes}"
    return emit_instruction(builder, name, x, y, _LEAST_MAGNITUDE, x, *rest)


@intrinsic
def keep_rolled(_: Any) -> Any:
    """In a loop, stops LLVM from unrolling it, which slows one that mostly has a few turns."""

    def lower(context: Any, builder: Any, *_: Any) -> Any:
        builder.asm(ir.FunctionType(ir.VoidType(), []), "", "", [], side_effect=True)
        return context.get_dummy_value()

    return types.none(), lower


@intrinsic
def negate_where(_: Any, x: Any, bits: Any) -> Any:
    """−x in the lanes whose bit is set in the integer `bits`, for up to 32 floats."""

    def lower(context: Any, builder: Any, _: Any, values: Any) -> Any:
        if has_feature(context, "avx512f"):
            packed = builder.trunc(values[1], ir.IntType(x.count))
            mask = builder.bitcast(packed, ir.VectorType(ir.IntType(1), x.count))
            return builder.select(mask, builder.fneg(values[0]), values[0])
        words = VectorType(types.int32, x.count)
        copies = emit_broadcast(context, builder, values[1], types.int64, words)
        shifted = builder.shl(copies, emit_constant(range(31, 31 - x.count, -1)))
        signs = builder.and_(shifted, emit_constant([SIGN] * x.count))
        flipped = builder.xor(builder.bitcast(values[0], signs.type), signs)
        return builder.bitcast(flipped, values[0].type)

    return x(x, types.int64), lower
