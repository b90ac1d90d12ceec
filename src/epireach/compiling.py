"""Numba's compiler, with a cache that cannot go stale and needs no writable install."""

import hashlib
import inspect
import logging
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

import numba
from numba.core.caching import IndexDataCacheFile

from epireach.locations import user_cache
from epireach.source_digest import source_digest

Function = TypeVar("Function", bound=Callable[..., Any])


@cache
def _announce_once() -> None:
    logging.getLogger(__name__).warning("Compiling kernels, which can take a minute. They are kept for later runs.")


class _SeparateFiles:
    """An index and a data file for each processor, signature and version of Numba.

    Numba numbers the data files of one index without a lock. Two nodes that compile at once both write number 1,
    and the index can be left pointing at the other's machine code.

    The folder is named after the source, so its path and date do not count: a new clone need not compile.
    """

    def __init__(self, folder: str, name: str) -> None:
        self._folder, self._name = folder, name

    def _files(self, key: tuple[Any, ...]) -> IndexDataCacheFile:
        digest = hashlib.sha256(repr((numba.__version__, key)).encode()).hexdigest()[:16]
        return IndexDataCacheFile(self._folder, f"{self._name}.{digest}", None)

    def load(self, key: tuple[Any, ...]) -> Any:
        if (compiled := self._files(key).load(key)) is None:
            _announce_once()
        return compiled

    def save(self, key: tuple[Any, ...], data: Any) -> None:
        Path(self._folder).mkdir(parents=True, exist_ok=True)
        self._files(key).save(key, data)


def kernel(function: Function, allocates: bool = True) -> Function:
    """Compile a function that Python calls, and keep the machine code between runs.

    Numba checks only the function's own file, so the cache folder is named after all that the file imports.
    Never use fastmath here: it makes results depend on the processor.
    """
    config: Any = numba.config
    previous = config.CACHE_DIR
    config.CACHE_DIR = folder = str(user_cache() / "kernels" / source_digest(Path(inspect.getfile(function))))
    try:
        compiled = numba.njit(cache=True, nogil=True, error_model="numpy", _nrt=allocates)(function)
    finally:
        config.CACHE_DIR = previous
    if not config.DISABLE_JIT:
        compiled._cache._cache_file = _SeparateFiles(folder, compiled._cache._impl.filename_base)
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
