"""Do in the warm process what Numba would do in each job."""

import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from numba.core.caching import IndexDataCacheFile
from numba.core.dispatcher import Dispatcher
from numba.core.registry import cpu_target

_seen: set[Path] = set()


def _kernels() -> Iterator[Any]:
    for name, module in list(sys.modules.items()):
        for value in vars(module).values() if name.startswith("epireach.") else ():
            if isinstance(value, Dispatcher) and value.__module__ == name and value.stats.cache_path:
                yield value


def prepare_numba() -> None:
    cpu_target.target_context.refresh()


def load_kept_kernels() -> None:
    """The machine code that is on the disk for this processor."""
    for kernel in _kernels():
        cache = kernel._cache
        folder = Path(cache.cache_path).parent
        for index in sorted(set(folder.glob(f"{cache._impl.filename_base}.*.nbi")) - _seen):
            if not any(folder.glob(f"{index.stem}.*.nbc")):  # a job is still writing it
                continue
            _seen.add(index)
            for key in IndexDataCacheFile(str(folder), index.stem, None)._load_index():
                if key == cache._index_key(key[0], kernel.targetctx.codegen()):
                    kernel.compile(key[0])
