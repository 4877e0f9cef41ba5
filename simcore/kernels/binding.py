"""Kernels bound to their buffers, which is how the stages of a link are joined.

Every `BoundKernel` has the same type, whatever its kernel and its buffers are. So a system is
compiled once for all codes, decoders and detectors, and each of those once for all systems.
"""

import weakref
from functools import reduce
from typing import Any, NamedTuple

import numba
import numpy as np
from numba import types
from numba.core.registry import cpu_target
from numba.extending import intrinsic

from simcore.kernels.arrays import Array
from simcore.kernels.indirect import address_for, address_of, call
from simcore.kernels.jit import inline, kernel


class BoundKernel(NamedTuple):
    entry: int  # The address of `_enter`, as compiled for these arguments.
    context: int  # The address of `memory`.
    memory: Array  # Holds the kernel's address and its bound arguments.


UNBOUND = BoundKernel(0, 0, np.zeros(0, np.int64))  # A kernel may test `entry`, but not call it.


def bind(function: Any, *bound: Any, later: tuple[Any, ...] = ()) -> BoundKernel:
    """Like `functools.partial`, for a kernel that returns nothing.

    Args:
        later: examples of the further arguments, which each call gives.

    >>> from simcore.kernels.sliced import new_words, transform
    >>> word = new_words(4)
    >>> word[3] = 1
    >>> run(bind(transform, word, later=(word,)), (word,))
    >>> word[:4].tolist()
    [1, 1, 1, 1]
    """
    content = address_of(function, *bound, *later), bound
    kind, target = numba.typeof(content), cpu_target.target_context
    memory = np.zeros(target.get_abi_sizeof(target.get_data_type(kind)) // 8 + 1, np.int64)
    _store(memory, content)
    # `memory` holds only raw pointers to the arrays, so they must be kept alive along with it.
    weakref.finalize(memory, len, bound)
    entry = address_for(_enter, types.CPointer(kind), numba.typeof(later))
    return BoundKernel(entry, memory.ctypes.data, memory)


def in_order(*steps: BoundKernel) -> BoundKernel:
    """One that calls each of these, which take no further arguments."""
    return reduce(lambda first, second: bind(_both, first, second), steps)


def doing_nothing() -> BoundKernel:
    """Unlike `UNBOUND`, it may be called."""
    return bind(_nothing)


@inline
def invoke(bound: BoundKernel, later: tuple[Any, ...]) -> None:
    """Call it from a kernel. Nothing checks that `later` is like the examples given to `bind`."""
    call(bound.entry, (bound.context, later))


@kernel
def run(bound: BoundKernel, later: tuple[Any, ...]) -> None:
    """`invoke`, from Python."""
    invoke(bound, later)


@kernel
def _nothing() -> None:
    pass


@kernel
def _both(first: BoundKernel, second: BoundKernel) -> None:
    invoke(first, ())
    invoke(second, ())


def _unpack_and_call(context: Any, later: tuple[Any, ...]) -> None:
    address, bound = _load(context)
    call(address, bound + later)


_enter = kernel(_unpack_and_call, no_cpython_wrapper=True)


@kernel
def _store(memory: Array, content: Any) -> None:
    _pack(memory, content)


@intrinsic
def _pack(_: Any, memory: Any, content: Any) -> Any:
    def lower(context: Any, builder: Any, _: Any, values: Any) -> Any:
        data = context.make_array(memory)(context, builder, values[0]).data
        pointer = builder.bitcast(data, context.get_data_type(content).as_pointer())
        context.pack_value(builder, content, values[1], pointer)
        return context.get_dummy_value()

    return types.none(memory, content), lower


@intrinsic
def _load(_: Any, pointer: Any) -> Any:
    def lower(context: Any, builder: Any, _: Any, values: Any) -> Any:
        return context.unpack_value(builder, pointer.dtype, values[0])

    return pointer.dtype(pointer), lower
