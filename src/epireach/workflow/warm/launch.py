"""Start the warm process for the length of a run."""

import atexit
import os
import secrets
import select
import socket
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import NoReturn

from epireach.workflow.warm import client

COLD_VARIABLE = "EPIREACH_COLD_JOBS"
PYTHON = [sys.executable, "-I", "-S", client.__file__]  # stands before a job's script
# A library's threads would not survive a fork.
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "NUMEXPR_NUM_THREADS"), "1")
_STOP_SECONDS = 5
_forked: list[str] = []  # the address of the process that `shared_imports` has made


def _is_wanted() -> bool:
    """Only on Linux: a Mac's system libraries are not safe to fork. Without it, each job starts Python afresh."""
    return sys.platform == "linux" and not os.environ.get(COLD_VARIABLE)


@contextmanager
def _listening() -> Iterator[tuple[socket.socket, str]]:
    address = f"epireach-{secrets.token_hex(16)}"
    with socket.socket(socket.AF_UNIX) as listener:
        listener.bind("\0" + address)  # an abstract name, which leaves no file behind
        listener.listen(socket.SOMAXCONN)
        yield listener, address


def _stop_spawned(server: subprocess.Popen[bytes]) -> None:
    with suppress(subprocess.TimeoutExpired):
        server.communicate(timeout=_STOP_SECONDS)


def _spawn() -> str:
    with _listening() as (listener, address):
        server = subprocess.Popen(
            [sys.executable, "-P", "-m", "epireach.workflow.warm.server", str(listener.fileno())],
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            pass_fds=[listener.fileno()],
            env=os.environ | _ONE_THREAD,
        )
    atexit.register(_stop_spawned, server)
    return address


def _become_server(listener: socket.socket, line: socket.socket) -> NoReturn:
    """With the streams and the search path of a spawned one."""
    try:
        from epireach.workflow.warm.server import serve

        nowhere = os.open(os.devnull, os.O_WRONLY)
        for number, stream in enumerate([line.fileno(), nowhere, nowhere]):
            os.dup2(stream, number)
        if not sys.flags.safe_path:
            del sys.path[0]
        serve(listener)
    finally:
        os._exit(1)


def _stop_forked(server: int, line: socket.socket) -> None:
    with suppress(OSError):
        line.shutdown(socket.SHUT_WR)
        if select.select([line], [], [], _STOP_SECONDS)[0]:  # its end closes as it exits
            os.waitpid(server, 0)


def _fork() -> str:
    with _listening() as (listener, address):
        ours, theirs = socket.socketpair()
        sys.stdout.flush()
        if not (server := os.fork()):
            ours.close()
            _become_server(listener, theirs)
    theirs.close()
    atexit.register(_stop_forked, server, ours)
    return address


@contextmanager
def shared_imports() -> Iterator[None]:
    """Fork the warm process at the end of the block, so that it need not repeat the block's imports."""
    if not _is_wanted() or "numpy" in sys.modules or not (sys.stdin and sys.stdout and sys.stderr):
        yield
        return
    before = {name: os.environ[name] for name in _ONE_THREAD if name in os.environ}
    os.environ.update(_ONE_THREAD)
    try:
        yield
        with suppress(OSError):
            _forked.append(_fork())
    finally:
        for name in _ONE_THREAD:
            del os.environ[name]
        os.environ.update(before)


def start_warm_process() -> None:
    """Send the jobs that start from now on to it."""
    os.environ.pop(client.ADDRESS_VARIABLE, None)
    if _is_wanted():
        with suppress(OSError):
            os.environ[client.ADDRESS_VARIABLE] = _forked[0] if _forked else _spawn()
