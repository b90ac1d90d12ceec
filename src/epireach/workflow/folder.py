"""The working folder: room to write, and one run at a time."""

import atexit
import errno
import shutil
import socket
import tempfile
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from filelock import FileLock, Timeout

from epireach.errors import InputError
from epireach.locations import LEAST_FREE_BYTES

_LOCK = Path(".snakemake/epireach.lock")  # the system releases it when its process dies
_OWNER = Path(".snakemake/epireach.host")  # outlives a run only if that was killed
_NO_LOCKS = {errno.ENOLCK, errno.ENOSYS, errno.ENOTSUP, errno.EOPNOTSUPP}  # as from NFS and Lustre


def check_room(folders: Iterable[Path]) -> None:
    """Snakemake deletes a job's old outputs before it starts, so find out first whether new ones can be written."""
    for folder in {next(path for path in (folder, *folder.parents) if path.exists()) for folder in folders}:
        try:
            tempfile.TemporaryFile(dir=folder).close()
        except OSError as error:
            raise InputError(
                f"Cannot write in {folder.absolute()}: {error.strerror}. Mend that, or choose another folder with "
                "--directory. No result was changed."
            ) from error
        if (free := shutil.disk_usage(folder).free) < LEAST_FREE_BYTES:
            raise InputError(
                f"The disk of {folder.absolute()} is full: {free / 1e6:.0f} MB are free. Make room and run the same "
                "command again. No result was changed."
            )


def clear_dead_lock() -> None:
    """Remove Snakemake's lock if a run of ours on this host left it behind. Another host's may still be alive."""
    with suppress(OSError):  # no such run
        if _OWNER.read_text() == socket.gethostname() and (lock := _acquired()):
            shutil.rmtree(".snakemake/locks", ignore_errors=True)
            _OWNER.unlink()
            lock.release()


def _acquired() -> FileLock | None:
    lock = FileLock(_LOCK, timeout=0, fallback_to_soft=False)  # a soft lock would outlive a killed run
    try:
        lock.acquire()
    except Timeout:
        raise InputError(
            f"Another run is working in {Path.cwd()}. Wait for it to end, or choose another folder with --directory."
        ) from None
    except OSError as error:
        if error.errno not in _NO_LOCKS:
            raise
        return None  # Snakemake's own lock must do
    return lock


def claim_folder() -> None:
    if lock := _acquired():
        _OWNER.write_text(socket.gethostname())
        atexit.register(lock.release)
        atexit.register(_OWNER.absolute().unlink, missing_ok=True)
