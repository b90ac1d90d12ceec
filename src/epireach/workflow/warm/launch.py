"""Start the warm process for the length of a run."""

import atexit
import os
import secrets
import socket
import subprocess
import sys
from contextlib import suppress

from epireach.workflow.warm import client

COLD_VARIABLE = "EPIREACH_COLD_JOBS"
PYTHON = [sys.executable, "-I", "-S", client.__file__]  # stands before a job's script
_THREAD_VARIABLES = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "NUMEXPR_NUM_THREADS")


def _stop(server: subprocess.Popen[bytes]) -> None:
    with suppress(subprocess.TimeoutExpired):
        server.communicate(timeout=5)


def start_warm_process() -> None:
    """Only on Linux: a Mac's system libraries are not safe to fork. Without it, each job starts Python afresh."""
    os.environ.pop(client.ADDRESS_VARIABLE, None)
    if sys.platform != "linux" or os.environ.get(COLD_VARIABLE):
        return
    address = f"epireach-{secrets.token_hex(16)}"
    with suppress(OSError), socket.socket(socket.AF_UNIX) as listener:
        listener.bind("\0" + address)  # an abstract name, which leaves no file behind
        listener.listen(socket.SOMAXCONN)
        server = subprocess.Popen(
            [sys.executable, "-P", "-m", "epireach.workflow.warm.server", str(listener.fileno())],
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            pass_fds=[listener.fileno()],
            env=os.environ | dict.fromkeys(_THREAD_VARIABLES, "1"),  # a library's threads would not survive a fork
        )
        atexit.register(_stop, server)
        os.environ[client.ADDRESS_VARIABLE] = address
