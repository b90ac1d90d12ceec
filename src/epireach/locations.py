"""Where the workflow's files and the caches are, in a checkout and in an installed package."""

import atexit
import logging
import os
import shutil
import tempfile
from functools import cache
from pathlib import Path

import platformdirs

PACKAGE = Path(__file__).resolve().parent
_IS_INSTALLED = (PACKAGE / "packaged").is_dir()
# The folder that holds the Snakefile, rules/, scripts/, config/ and data/.
WORKFLOW = PACKAGE / "packaged" if _IS_INSTALLED else PACKAGE.parents[1]

CACHE_VARIABLE = "EPIREACH_CACHE"
# Where a process has had to write instead. Its children share that folder, and do not repeat its warning.
_SPARE_VARIABLE = "EPIREACH_SPARE_CACHE"
LEAST_FREE_BYTES = 20_000_000


def _why_not_writable(folder: Path, free_bytes: int = 0) -> str | None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryFile(dir=folder, buffering=0) as probe:
            probe.write(b"0")  # a quota shows only on writing
        return "The disk is full" if shutil.disk_usage(folder).free < free_bytes else None
    except OSError as error:
        return error.strerror or str(error)


def is_writable(folder: Path) -> bool:
    return _why_not_writable(folder) is None


def _chosen_cache() -> Path | None:
    chosen = os.environ.get(CACHE_VARIABLE)
    return Path(chosen).expanduser().absolute() if chosen else None


def _inherited_cache() -> Path | None:
    """Compiled code must not be loaded from a folder of that name which someone else has made on another node."""
    spare = os.environ.get(_SPARE_VARIABLE)
    if not (spare and Path(spare).is_dir()):
        return None
    is_ours = not hasattr(os, "geteuid") or Path(spare).stat().st_uid == os.geteuid()
    return Path(spare) if is_ours and is_writable(Path(spare)) else None


@cache
def user_cache() -> Path:
    """The first of $EPIREACH_CACHE, the user's cache folder and a temporary folder that is writable and has room."""
    chosen, usual = _chosen_cache(), platformdirs.user_cache_path("epireach")
    if not (reason := _why_not_writable(chosen or usual, LEAST_FREE_BYTES)):
        return chosen or usual
    if inherited := _inherited_cache():
        return inherited
    if chosen and not _why_not_writable(usual, LEAST_FREE_BYTES):
        spare, where = usual, str(usual)
    else:
        spare = Path(tempfile.mkdtemp(prefix="epireach-"))  # private and new, so that nobody else can write to it
        where = "a temporary folder, for this run only"
        atexit.register(shutil.rmtree, spare, ignore_errors=True)
    logging.getLogger(__name__).warning(
        "Warning: cannot write in the cache %s (%s). What it holds is still used, and new kernels and downloads go to "
        "%s. To choose their place, name a writable folder in %s.",
        chosen or usual,
        reason,
        where,
        CACHE_VARIABLE,
    )
    os.environ[_SPARE_VARIABLE] = str(spare)
    return spare


def readable_caches() -> list[Path]:
    """The folders in which kept files are sought: `user_cache`, and the one that it stands in for."""
    return list(dict.fromkeys([user_cache(), _chosen_cache() or platformdirs.user_cache_path("epireach")]))


def _checkout_cache() -> list[Path]:
    return [] if _IS_INSTALLED or _chosen_cache() else [WORKFLOW / "data" / "cache"]


def download_cache() -> Path:
    """Where downloads are written: data/cache in a checkout, else inside the user's cache."""
    return next(filter(is_writable, _checkout_cache()), None) or user_cache() / "downloads"


def readable_download_caches() -> list[Path]:
    """The folders in which downloads are sought, some of which may be read-only."""
    written = download_cache()
    if written in _checkout_cache():
        return [written]
    return [*(folder / "downloads" for folder in readable_caches()), *_checkout_cache()]


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
