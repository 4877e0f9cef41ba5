"""Between arrays with a frame in each row, and rows with a frame in each lane."""

from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from simcore.kernels.simd.memory import LANES
from simcore.kernels.simd.vector import emit_constant

_ROW = ir.VectorType(ir.FloatType(), LANES)


@intrinsic
def scalars_at(_: Any, address: Any, dtype: Any) -> Any:
    """`scalars`, for an array that is known only by its address."""
    pointer = types.CPointer(dtype.instance_type)

    def lower(context: Any, builder: Any, _: Any, values: Any) -> Any:
        return builder.inttoptr(values[0], context.get_value_type(pointer))

    return pointer(types.int64, dtype), lower


@intrinsic
def transpose_square(_: Any, source: Any, rows: Any, target: Any, columns: Any) -> Any:
    """Copy 8 × 8 floats, transposed, as float32. Neither side need be aligned.

    Args:
        source, target: pointers to scalars.
        rows, columns: for each side, the place of its first line and the step between its lines.
    """

    def lower(_context: Any, builder: Any, _: Any, values: Any) -> Any:
        lines = [builder.load(line, align=1) for line in _lines(builder, *values[:2])]
        if source.dtype != types.float32:
            lines = [builder.fptrunc(line, _ROW) for line in lines]
        for span in (1, 2, 4):
            _swap_blocks(builder, lines, span)
        for line, place in zip(lines, _lines(builder, *values[2:]), strict=True):
            builder.store(line, place, align=1)

    places = types.UniTuple(types.int64, 2)
    return types.void(source, places, target, places), lower


def _lines(builder: Any, pointer: Any, places: Any) -> list[Any]:
    first, step = (builder.extract_value(places, i) for i in (0, 1))
    starts = (builder.add(first, builder.mul(step, step.type(line))) for line in range(LANES))
    kind = ir.VectorType(builder.load(pointer).type, LANES).as_pointer()
    return [builder.bitcast(builder.gep(pointer, [start]), kind) for start in starts]


def _swap_blocks(builder: Any, lines: list[Any], span: int) -> None:
    """In each square of twice the span, the two blocks off its diagonal change places."""
    upper = emit_constant(i + LANES - span if i & span else i for i in range(LANES))
    lower = emit_constant(i + LANES if i & span else i + span for i in range(LANES))
    for top in (line for line in range(LANES) if not line & span):
        pair = lines[top], lines[top + span]
        lines[top] = builder.shuffle_vector(*pair, upper)
        lines[top + span] = builder.shuffle_vector(*pair, lower)
