"""Local jobs end with the process that started them, even if that was killed.

That process holds a named pipe open for writing. The system closes it however the process ends, and the jobs see that.
"""

import atexit
import os
import shutil
import tempfile
import threading
import time
from contextlib import suppress
from pathlib import Path

_VARIABLE = "EPIREACH_LIFELINE"
_SECONDS = 0.1  # between a job's looks at the pipe


def hold_lifeline() -> None:
    """Tie the jobs that start from now on to this process. Without named pipes, jobs still refuse wrong inputs."""
    with suppress(OSError, AttributeError):
        folder = tempfile.mkdtemp(prefix="epireach-run-")
        atexit.register(shutil.rmtree, folder, ignore_errors=True)
        os.mkfifo(pipe := Path(folder, "lifeline"))
        os.open(pipe, os.O_RDWR)  # never closed, and not inherited by the jobs
        os.environ[_VARIABLE] = str(pipe)


def _exit_if_cut(pipe: int) -> None:
    with suppress(BlockingIOError):  # as long as it is held
        os.read(pipe, 1)
        os._exit(1)


def follow_lifeline() -> None:
    """End this job as soon as its run has ended. Kernels release Python's lock, so a thread can watch."""
    try:
        pipe = os.open(os.environ[_VARIABLE], os.O_RDONLY | os.O_NONBLOCK)
    except (KeyError, OSError):  # a script that runs alone, or on another host
        return

    def watch() -> None:
        while True:
            time.sleep(_SECONDS)
            _exit_if_cut(pipe)

    _exit_if_cut(pipe)
    threading.Thread(target=watch, daemon=True).start()
