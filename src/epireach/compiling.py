"""Numba's compiler, with a cache that cannot go stale and needs no writable install."""

from collections.abc import Callable
from typing import Any, TypeVar

import numba

from epireach.kernel_cache import keep_on_disk

Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(function: Function, allocates: bool = True) -> Function:
    """Compile a function that Python calls, and keep the machine code between runs.

    Never use fastmath here: it makes results depend on the processor.
    """
    compiled = numba.njit(nogil=True, error_model="numpy", _nrt=allocates)(function)
    if compiled is not function:  # as it is under NUMBA_DISABLE_JIT
        keep_on_disk(compiled)
    return compiled


def lean_kernel(function: Function) -> Function:
    """A kernel that does not allocate, and so pays for no reference counts."""
    return kernel(function, allocates=False)


_INNER = {"_nrt": False, "error_model": "numpy", "no_cpython_wrapper": True, "no_cfunc_wrapper": True}


def inner(function: Function) -> Function:
    """Compile a function that only kernels call. It may not allocate, and so pays for no reference counts."""
    return numba.njit(**_INNER)(function)


def inline(function: Function) -> Function:
    """Like `inner`, for a few lines in a hot loop: they are always compiled into the caller."""
    return numba.njit(**_INNER, forceinline=True)(function)


def pasted(function: Function) -> Function:
    """For the upper levels of a large kernel. Numba optimises all that a function calls anew for each level."""
    return numba.njit(**_INNER, inline="always")(function)
