"""Compiled kernels on the disk. This is the one file that uses the private names of Numba's cache.

Numba's own cache goes stale when an imported file changes, numbers its files without a lock, and raises where a file
is damaged or the disk is full. Here each file stands alone and carries its checksum, and a fault costs only time.
"""

import hashlib
import inspect
import logging
import pickle
import sys
import uuid
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import numba
from numba.core import caching, compiler, registry, serialize

from epireach.errors import InputError
from epireach.locations import readable_caches, user_cache
from epireach.source_digest import source_digest

_CHECKSUM_BYTES = 32
_dispatchers: list[Any] = []


@cache
def _say_once(message: str) -> None:
    logging.getLogger(__name__).warning("%s", message)


def _require(owner: Any, *names: str) -> None:
    if missing := [name for name in names if not hasattr(owner, name)]:
        raise InputError(
            f"Numba {numba.__version__} has no `{missing[0]}`, which epireach needs to keep its compiled kernels. "
            "Install epireach again with pip, which chooses a version of Numba that it supports."
        )


def _short_digest(*parts: object) -> str:
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:16]


def _read(path: Path) -> tuple[Any, Any] | None:
    """A file's signature and machine code, or None if it is absent or damaged."""
    try:
        content = path.read_bytes()
    except OSError:
        return None
    checksum, body = content[:_CHECKSUM_BYTES], content[_CHECKSUM_BYTES:]
    if hashlib.sha256(body).digest() != checksum:  # damaged machine code could crash, or compute wrongly
        _say_once(f"Warning: a compiled kernel in {path.parents[1]} is damaged, so it is not used.")
        return None
    return pickle.loads(body)


class KernelCache(caching.NullCache):
    """One file for each processor, signature and version of Python and Numba.

    The folder is named after the source and all that it imports, so a new clone need not compile.
    """

    def __init__(self, function: Any) -> None:
        source = Path(inspect.getfile(function))
        self._folder = Path("kernels", source_digest(source))
        self._name = f"{source.stem}.{function.__name__}-{function.__code__.co_firstlineno}"
        self._closure = [cell.cell_contents for cell in function.__closure__ or ()]
        self._writable, self._readable = user_cache(), readable_caches()
        self._tried: set[Path] = set()

    def _prefix(self, codegen: Any) -> str:
        closure = serialize.dumps(self._closure) if self._closure else b""
        versions = numba.__version__, sys.implementation.cache_tag
        return f"{self._name}.{_short_digest(versions, codegen.magic_tuple(), closure)}"

    def _path(self, signature: Any, codegen: Any) -> Path:
        return self._folder / f"{self._prefix(codegen)}.{_short_digest(signature)}.nbc"

    def load_overload(self, signature: Any, context: Any) -> Any:
        context.refresh()
        for root in self._readable:
            if (kept := _read(root / self._path(signature, context.codegen()))) and kept[0] == signature:
                return compiler.CompileResult._rebuild(context, *kept[1])
        _say_once("Compiling kernels, which can take a minute. They are kept for later runs.")
        return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        if compiled.lifted or compiled.library.has_dynamic_globals:  # it holds this process's addresses
            _say_once(f"Warning: the kernel {self._name} cannot be kept, so each run compiles it.")
            return
        path, body = self._writable / self._path(signature, compiled.codegen), (signature, compiled._reduce())
        content, scratch = serialize.dumps(body), path.with_suffix(f".{uuid.uuid4().hex[:8]}.part")
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            scratch.write_bytes(hashlib.sha256(content).digest() + content)
            scratch.replace(path)
        except OSError as error:
            with suppress(OSError):
                scratch.unlink()
            _say_once(
                f"Warning: compiled kernels cannot be kept in {self._writable} ({error.strerror}), so they will be "
                "compiled again. Make room there, or name another folder in EPIREACH_CACHE."
            )

    def new_signatures(self, context: Any) -> Iterator[Any]:
        """The signatures whose machine code has come onto the disk, for this processor, since the last call."""
        pattern = f"{self._prefix(context.codegen())}.*.nbc"
        paths = {path for root in self._readable for path in (root / self._folder).glob(pattern)}
        for path in sorted(paths - self._tried):
            self._tried.add(path)
            if kept := _read(path):
                yield kept[0]


def keep_on_disk(dispatcher: Any) -> None:
    """Make a function from `numba.njit` look for its machine code in the cache before it compiles."""
    _require(dispatcher, "_cache")
    _require(compiler.CompileResult, "_reduce", "_rebuild")
    dispatcher._cache = KernelCache(dispatcher.py_func)
    _dispatchers.append(dispatcher)


def prepare_numba() -> None:
    """Do the set-up that Numba leaves until the first call of a kernel."""
    registry.cpu_target.target_context.refresh()


def load_kept_kernels() -> None:
    """Load the machine code that the cache has for the kernels imported so far. Nothing is compiled."""
    for dispatcher in _dispatchers:
        for signature in dispatcher._cache.new_signatures(dispatcher.targetctx):
            dispatcher.compile(signature)
