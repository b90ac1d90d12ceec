"""Numba's compiler, with a cache that cannot go stale and needs no writable install."""

import inspect
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

import numba

from epireach.locations import user_cache
from epireach.source_digest import source_digest

Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(function: Function) -> Function:
    """Compile a function that Python calls, and keep the machine code between runs.

    Numba checks only the function's own file, so the cache folder is named after all that the file imports.
    Never use fastmath here: it makes results depend on the processor.
    """
    config: Any = numba.config
    previous = config.CACHE_DIR
    config.CACHE_DIR = str(user_cache() / "kernels" / source_digest(Path(inspect.getfile(function))))
    try:
        return numba.njit(cache=True, nogil=True, error_model="numpy")(function)
    finally:
        config.CACHE_DIR = previous


def inner(function: Function) -> Function:
    """Compile a function that kernels call. It may not allocate, and so pays for no reference counts."""
    return numba.njit(_nrt=False, error_model="numpy")(function)


def inline(function: Function) -> Function:
    """Like `inner`, for a few lines in a hot loop: they are always compiled into the caller."""
    return numba.njit(_nrt=False, error_model="numpy", forceinline=True)(function)
