"""The numba decorators."""

from collections.abc import Callable
from typing import Any, TypeVar

import numba
from numba.core.registry import cpu_target
from numba.core.types.misc import unliteral

from simcore.kernels.cache import KernelCache

F = TypeVar("F", bound=Callable[..., Any])

# Kernels allocate nothing, so they need no reference counts.
_OPTIONS = {"error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}


def preload() -> None:
    """Do now the set-up that numba would otherwise leave until the first kernel is needed."""
    cpu_target.target_context.refresh()


def kernel(function: F, **options: bool) -> F:
    """Compile on first use and keep on disk. Other threads run while a kernel does."""
    return _compiled(function, nogil=True, **options)


def inline(function: F) -> F:
    """A piece of a kernel. It has no Python entry point: calling it from Python crashes."""
    piece = _compiled(function, forceinline=True, no_cpython_wrapper=True)
    for_types = piece.get_call_template
    # numba would compile it again for each constant argument, which LLVM folds anyway.
    piece.get_call_template = lambda args, named: for_types([*map(unliteral, args)], named)
    return piece


def _compiled(function: Any, **options: bool) -> Any:
    # The name is all that tells two closures' machine code apart, once both are loaded from disk.
    held = (cell.cell_contents for cell in function.__closure__ or ())
    function.__qualname__ += "".join(f"_{getattr(value, '__qualname__', value)}" for value in held)
    dispatcher = numba.njit(**_OPTIONS, **options)(function)
    KernelCache.attach(dispatcher)
    return dispatcher
