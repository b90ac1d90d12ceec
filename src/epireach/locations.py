"""Where the workflow's files and the caches are, in a checkout and in an installed package."""

import atexit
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


def is_writable(folder: Path) -> bool:
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return False
    return True


@cache
def user_cache() -> Path:
    """The first writable one of $EPIREACH_CACHE, the user's cache folder and a temporary folder."""
    chosen = os.environ.get("EPIREACH_CACHE")
    for folder in ([Path(chosen).absolute()] if chosen else []) + [platformdirs.user_cache_path("epireach")]:
        if is_writable(folder):
            return folder
    # Private and new: compiled code must not be loaded from a place that others can write to.
    temporary = tempfile.mkdtemp(prefix="epireach-")
    atexit.register(shutil.rmtree, temporary, ignore_errors=True)
    os.environ["EPIREACH_CACHE"] = temporary  # so that the jobs of one run share it
    return Path(temporary)


def download_cache() -> Path:
    """Where downloads are kept: data/cache in a checkout, else inside the user's cache."""
    in_checkout = WORKFLOW / "data" / "cache"
    if not _IS_INSTALLED and "EPIREACH_CACHE" not in os.environ and is_writable(in_checkout):
        return in_checkout
    return user_cache() / "downloads"


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
