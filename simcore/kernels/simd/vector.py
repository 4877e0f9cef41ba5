"""A numba type for LLVM vectors, with the usual operators. A scalar operand fills every lane.

Nothing depends on the auto-vectoriser, and only `native` and `permutation` name an instruction.
Multiplies and adds fuse only where `lanes.fma` says so, so every processor gives the same counts.
"""

import operator
from collections.abc import Callable, Iterable
from typing import Any, TypeAlias

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import lower_builtin, models, register_model, type_callable

Vector: TypeAlias = Any
"""Lanes of float32, of bool, or of integers of up to 32 bits. Exists only inside compiled code."""

Emit: TypeAlias = Callable[[Any, Any, Any], Any]
INT32 = ir.IntType(32)


class VectorType(types.Type):
    def __init__(self, dtype: Any, count: int) -> None:
        self.dtype, self.count = dtype, count
        super().__init__(f"Vector({dtype}x{count})")


@register_model(VectorType)
class _VectorModel(models.PrimitiveModel):
    def __init__(self, manager: Any, vector: VectorType) -> None:
        lane = manager.lookup(vector.dtype).get_value_type()
        super().__init__(manager, vector, ir.VectorType(lane, vector.count))


def emit_constant(values: Iterable[int]) -> Any:
    lanes = list(values)
    return ir.Constant(ir.VectorType(INT32, len(lanes)), lanes)


def emit_broadcast(context: Any, builder: Any, value: Any, have: Any, want: VectorType) -> Any:
    """A scalar is cast to the lane's type first, so that nothing widens to 64 bits."""
    if isinstance(have, VectorType):
        return value
    empty = context.get_value_type(want)(ir.Undefined)
    first = builder.insert_element(empty, context.cast(builder, value, have, want.dtype), INT32(0))
    return builder.shuffle_vector(first, first, emit_constant([0] * want.count))


def emit_llvm_call(builder: Any, name: str, result: Any, *arguments: Any) -> Any:
    vector = arguments[0].type
    signature = ir.FunctionType(result, [argument.type for argument in arguments])
    full_name = f"llvm.{name}.v{vector.count}{vector.element.intrinsic_name}"
    function = cgutils.get_or_insert_function(builder.module, signature, full_name)
    return builder.call(function, arguments)


def minimum(x: Vector, y: Vector) -> Vector:
    """The lesser in each lane."""


def maximum(x: Vector, y: Vector) -> Vector:
    """The greater in each lane."""


def unsigned_minimum(x: Vector, y: Vector) -> Vector:
    """The lesser in each lane, with the bits read as unsigned."""


def _define(
    function: Any, on_int: Emit | None, on_float: Emit | None = None, *, compares: bool = False
) -> None:
    @type_callable(function)
    def type_call(_: Any) -> Any:
        def result_type(x: Any, y: Any) -> VectorType | None:
            vector = x if isinstance(x, VectorType) else y
            if isinstance(vector, VectorType) and all(
                operand == vector or isinstance(operand, types.Number) for operand in (x, y)
            ):
                return VectorType(types.boolean, vector.count) if compares else vector
            return None

        return result_type

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        vector = next(operand for operand in signature.args if isinstance(operand, VectorType))
        x, y = (
            emit_broadcast(context, builder, value, operand, vector)
            for value, operand in zip(values, signature.args, strict=True)
        )
        emit = on_float if vector.dtype == types.float32 else on_int
        if emit is None:
            raise TypeError(f"{function.__name__} is not defined for {vector}")
        return emit(builder, x, y)

    for other in (VectorType, types.Number):
        lower_builtin(function, VectorType, other)(lower)
    lower_builtin(function, types.Number, VectorType)(lower)


def _llvm(name: str) -> Emit:
    return lambda builder, x, y: emit_llvm_call(builder, name, x.type, x, y)


def _integers(relation: str) -> Emit:
    return lambda builder, x, y: builder.icmp_signed(relation, x, y)


def _floats(relation: str) -> Emit:
    return lambda builder, x, y: builder.fcmp_ordered(relation, x, y)


def _choose(relation: str) -> Emit:
    return lambda builder, x, y: builder.select(builder.fcmp_ordered(relation, x, y), x, y)


_Builder = ir.IRBuilder
for _name, _on_int, _on_float in [
    ("add", _Builder.add, _Builder.fadd),
    ("sub", _Builder.sub, _Builder.fsub),
    ("mul", _Builder.mul, _Builder.fmul),
    ("truediv", None, _Builder.fdiv),
    ("and", _Builder.and_, None),
    ("or", _Builder.or_, None),
    ("xor", _Builder.xor, None),
    ("lshift", _Builder.shl, None),
    ("rshift", _Builder.lshr, None),  # Shifts zeros in.
]:
    _define(getattr(operator, f"__{_name}__"), _on_int, _on_float)
    _define(getattr(operator, f"__i{_name}__"), _on_int, _on_float)
_define(operator.lt, _integers("<"), _floats("<"), compares=True)
_define(operator.gt, _integers(">"), _floats(">"), compares=True)
_define(operator.eq, _integers("=="), _floats("=="), compares=True)
_define(operator.ne, _integers("!="), compares=True)
_define(minimum, _llvm("smin"), _choose("<"))
_define(maximum, _llvm("smax"), _choose(">"))
_define(unsigned_minimum, _llvm("umin"))
