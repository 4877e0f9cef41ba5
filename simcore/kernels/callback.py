"""Calling Python from a kernel.

An exception cannot pass through machine code. It waits for `raise_waiting`, and until then the
function is not called again.
"""

import ctypes
import threading
import weakref
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from simcore.kernels.binding import BoundKernel, bind
from simcore.kernels.jit import kernel

_thread = threading.local()


def calling_back(function: Callable[[], None]) -> BoundKernel:
    def guarded() -> None:
        if "error" not in vars(_thread):
            try:
                function()
            except BaseException as error:
                _thread.error = error

    pointer = ctypes.CFUNCTYPE(None)(guarded)
    bound = bind(_call, ctypes.cast(pointer, ctypes.c_void_p).value)
    weakref.finalize(bound.memory, id, pointer)  # Its machine code must live as long as the kernel.
    return bound


def raise_waiting() -> None:
    if (error := vars(_thread).pop("error", None)) is not None:
        raise error


@kernel
def _call(address: int) -> None:
    _call_c(address)


@intrinsic
def _call_c(_: Any, address: Any) -> Any:
    def lower(_context: Any, builder: Any, _: Any, values: Any) -> Any:
        prototype = ir.FunctionType(ir.VoidType(), [])
        builder.call(builder.inttoptr(values[0], prototype.as_pointer()), [])

    return types.void(types.int64), lower
