"""Moving values between lanes.

For indices that are known only at run time, LLVM has no portable instruction, and seldom finds the
processor's own. So `permute` names it. Every route gives the same result.
"""

from typing import Any

from numba.core import cgutils
from numba.extending import intrinsic

from simcore.kernels.simd.native import emit_instruction, emit_joined, emit_split, has_feature
from simcore.kernels.simd.vector import INT32, VectorType, emit_constant

# By the feature that has it: a register's lanes, and the instruction that permutes them.
_NATIVE = {"avx512f": (16, "llvm.x86.avx512.permvar.si.512"), "avx2": (8, "llvm.x86.avx2.permd")}
_MAX_REGISTERS = 4  # Across registers the cost is their square. Beyond this, memory is quicker.


@intrinsic
def permute(_: Any, vector: Any, sources: Any) -> Any:
    """Lane i of the result is lane sources[i] of `vector`. Two such vectors may be `joined`."""

    def lower(context: Any, builder: Any, _: Any, values: Any) -> Any:
        lanes, indices = sources.count, values[1]
        if vector.count > lanes and has_feature(context, "avx512f"):
            upper = builder.add(indices, emit_constant([lanes] * lanes))
            lanes, indices = 2 * lanes, emit_joined(builder, [indices, upper])
        parts = emit_split(builder, values[0], lanes)
        return emit_joined(builder, [_emit_permute(context, builder, x, indices) for x in parts])

    return vector(vector, sources), lower


def _emit_permute(context: Any, builder: Any, vector: Any, sources: Any) -> Any:
    for feature, (lanes, name) in _NATIVE.items():
        if has_feature(context, feature) and lanes <= vector.type.count <= _MAX_REGISTERS * lanes:
            words = builder.bitcast(vector, sources.type)
            return builder.bitcast(_emit_native(builder, words, sources, lanes, name), vector.type)
    return _emit_lookups(builder, vector, sources)


def _emit_native(builder: Any, vector: Any, sources: Any, lanes: int, name: str) -> Any:
    tables, results = emit_split(builder, vector, lanes), []
    for indices in emit_split(builder, sources, lanes):
        result = emit_instruction(builder, name, tables[0], indices)
        for number, table in enumerate(tables[1:], 1):
            reached = builder.icmp_signed(">=", indices, emit_constant([number * lanes] * lanes))
            moved = emit_instruction(builder, name, table, indices)
            result = builder.select(reached, moved, result)
        results.append(result)
    return emit_joined(builder, results)


def _emit_lookups(builder: Any, vector: Any, sources: Any) -> Any:
    table, indices = (cgutils.alloca_once_value(builder, x) for x in (vector, sources))
    result = cgutils.alloca_once(builder, vector.type)

    def lane(slot: Any, index: Any) -> Any:
        first = builder.bitcast(slot, slot.allocated_type.element.as_pointer())
        return builder.gep(first, [index])

    with cgutils.for_range(builder, INT32(vector.type.count)) as loop:
        source = builder.load(lane(indices, loop.index))
        builder.store(builder.load(lane(table, source)), lane(result, loop.index))
    return builder.load(result)


@intrinsic
def swap_blocks(_: Any, vector: Any, width: Any) -> Any:
    """Each block of `width` lanes changes places with its neighbour."""

    def lower(_context: Any, builder: Any, _: Any, values: Any) -> Any:
        sources = emit_constant(lane ^ 2**width.count for lane in range(vector.count))
        return builder.shuffle_vector(values[0], values[0], sources)

    return vector(vector, width), lower


@intrinsic
def joined(_: Any, low: Any, high: Any) -> Any:
    """The inverse of `integers.halves`."""

    def lower(_context: Any, builder: Any, _: Any, values: Any) -> Any:
        return emit_joined(builder, list(values))

    return VectorType(low.dtype, 2 * low.count)(low, high), lower
