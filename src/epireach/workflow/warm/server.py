"""The warm process. It imports what a job's script does, and forks the job. It ends when its standard input does.

No job runs in it, so none can leave anything behind for another.
"""

import gc
import logging
import marshal
import os
import runpy
import select
import signal
import socket
import sys
import threading
import traceback
from contextlib import suppress
from pathlib import Path
from typing import NoReturn

from epireach.workflow.reruns.code_digest import code_digest
from epireach.workflow.warm.client import TAKEN, is_same_user

_ON_INTERRUPT = signal.getsignal(signal.SIGINT)


class _Imports:
    def __init__(self) -> None:
        self._scripts, self._versions = set[str](), dict[str, int]()
        self._note_versions()

    def _note_versions(self) -> None:
        for name, module in list(sys.modules.items()):
            if name.startswith("epireach") and module.__file__:
                self._versions.setdefault(module.__file__, Path(module.__file__).stat().st_mtime_ns)

    def _load(self, script: str) -> None:
        runpy.run_path(script)
        code_digest(Path(script))  # for the stamps
        self._note_versions()

    def are_ready(self, script: str) -> bool:
        """Not once the library has been edited: a result is stamped with the code that is on the disk."""
        try:
            if is_new := script not in self._scripts:
                self._load(script)
                self._scripts.add(script)
            if "numba" in sys.modules:
                from epireach.kernel_cache import load_kept_kernels, prepare_numba

                prepare_numba() if is_new else load_kept_kernels()  # a script that runs once loads only its own
            gc.freeze()
            return all(Path(file).stat().st_mtime_ns == time for file, time in self._versions.items())
        except (Exception, SystemExit):  # the job will meet the same fault by itself, and report it
            return False


def _run_script(arguments: list[str]) -> NoReturn:
    status = 1
    try:
        signal.signal(signal.SIGINT, _ON_INTERRUPT)
        gc.enable()
        sys.argv, sys.stdin = arguments, open(0, closefd=False)  # noqa: SIM115
        runpy.run_path(arguments[0], run_name="__main__")
        status = 0
    except SystemExit as stop:
        if isinstance(stop.code, str):
            print(stop.code, file=sys.stderr)
        status = 1 if isinstance(stop.code, str) else stop.code or 0
    except BaseException:
        traceback.print_exc()
    finally:
        with suppress(OSError):
            logging.shutdown()
            sys.stdout.flush()
        os._exit(status)


def _supervise(connection: socket.socket, arguments: list[str]) -> None:
    """The job and its client end together, whichever is killed."""
    connection.sendall(TAKEN)
    if not (job := os.fork()):
        connection.close()
        _run_script(arguments)

    has_ended = threading.Event()

    def stop_with_client() -> None:
        with suppress(OSError):
            connection.recv(1)
        if not has_ended.is_set():
            with suppress(ProcessLookupError):
                os.kill(job, signal.SIGKILL)

    threading.Thread(target=stop_with_client, daemon=True).start()
    status = os.waitpid(job, 0)[1]
    has_ended.set()
    connection.sendall(b"%d" % os.waitstatus_to_exitcode(status))


def _take_job(connection: socket.socket, listener: socket.socket, imports: _Imports) -> None:
    streams = socket.recv_fds(connection, 1, 3)[1]
    try:
        with connection.makefile("rb") as request:
            arguments, folder, environment = marshal.load(request)
        if imports.are_ready(arguments[0]) and not os.fork():
            try:
                listener.close()
                for number, stream in enumerate(streams):
                    os.dup2(stream, number)
                os.chdir(folder)
                os.environ.clear()
                os.environ.update(environment)
                _supervise(connection, arguments)
            finally:
                os._exit(0)
    finally:
        for stream in streams:
            os.close(stream)


def serve(listener: socket.socket) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    gc.disable()
    imports = _Imports()
    with listener:
        while sys.stdin not in select.select([listener, sys.stdin], [], [])[0]:
            with suppress(OSError, EOFError), listener.accept()[0] as connection:
                if is_same_user(connection):
                    _take_job(connection, listener, imports)
            with suppress(ChildProcessError):
                while os.waitpid(-1, os.WNOHANG)[0]:
                    pass
    with suppress(ChildProcessError):  # so that the jobs' time and memory are counted as the run's
        while True:
            os.wait()
    os._exit(0)


if __name__ == "__main__":
    serve(socket.socket(fileno=int(sys.argv[1])))
