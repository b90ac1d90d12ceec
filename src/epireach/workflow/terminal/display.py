"""One progress display in place of Snakemake's account of each job, which still goes to its log file.

A logger plugin would not do: it must be installed as a package of its own, and it does not hear the jobs.
"""

import atexit
import logging
import os
import sys
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from epireach.workflow.snakemake_internals import log_handlers
from epireach.workflow.terminal.messages import MARK, SIGN_VARIABLE, Intercepted, LikeWarnings, reported_share
from epireach.workflow.terminal.progress import Progress

DISPLAY_VARIABLE = "EPIREACH_PROGRESS"  # set by `epireach run` and by `make`
_ROUTINE_EVENTS = {"job_info", "job_started", "job_finished", "group_info", "progress", "resources_info", "shellcmd"}
# Whatever else Snakemake says is shown.
_ROUTINE = (
    "Assuming unrestricted",
    "host:",
    "Building DAG",
    "Using shell",
    "Select jobs",
    "Group jobs",
    "Elapsed time",
)
_LEAST_SECONDS = 10  # between plain lines


def _event(record: logging.LogRecord) -> str:
    return getattr(getattr(record, "event", None), "value", "")


class Display:
    """A filter for Snakemake's handler of the terminal. A bar on a terminal, and plain lines elsewhere."""

    def __init__(self, screen: logging.Handler, file: logging.FileHandler | None, on_idle: Callable[[], None]) -> None:
        self._screen, self._file, self._on_idle = screen, file, on_idle
        self._has_bar = sys.stderr.isatty() and os.environ.get("TERM") not in ("dumb", "unknown")
        self._lock, self._warnings = threading.RLock(), LikeWarnings()
        self._progress = Progress([], 1)
        self._intercepted: Intercepted | None = None
        self._live: Any = None
        self._has_failed = self._has_compiled = self._is_interrupted = False

    def start(self, rules: list[str], slots: int, is_local: bool) -> None:
        self._progress, self._detail = Progress(rules, slots), ""
        self._started = self._last_line = time.monotonic()
        if self._file:
            print(f"Running {len(rules):,} job(s). Full log: {self._file.baseFilename}", file=sys.stderr)
        self._out = open(os.dup(2), "w", 1, sys.stderr.encoding, "backslashreplace")  # noqa: PTH123, SIM115
        if is_local:
            os.environ[SIGN_VARIABLE] = "1"
        if self._has_bar:
            from rich.console import Console
            from rich.live import Live

            console = Console(file=self._out)
            self._live = Live(console=console, get_renderable=self._bar, transient=True, redirect_stderr=False)
            self._live.start()
        self._intercepted = Intercepted(self._hear)
        atexit.register(self.stop)

    def stop(self) -> None:
        if not (intercepted := self._intercepted):
            return
        self._intercepted = None
        intercepted.close()
        with suppress(OSError):
            if self._live:
                self._live.stop()
            self._out.close()
        for count in self._warnings.counts():
            print(count, file=sys.stderr)

    def _bar(self) -> Any:
        from rich.progress_bar import ProgressBar
        from rich.table import Table
        from rich.text import Text

        with self._lock:
            share, words = self._progress.share, f"{self._progress}. {self._doing()}"
        row = Table.grid(padding=(0, 1), expand=True)
        row.add_column(width=20)
        row.add_column(ratio=1, no_wrap=True)
        row.add_row(ProgressBar(1, share, width=20), Text(words))
        return row

    def _doing(self) -> str:
        return self._detail or ", ".join(self._progress.rules)

    def _say(self, text: str) -> None:
        """Not under the lock, which the bar takes while it holds its own."""
        with suppress(OSError, ValueError):  # the jobs go on if the terminal has gone
            if self._live:
                self._live.console.out(text, highlight=False)
            else:
                self._out.write(f"{text}\n")

    def _plain_line(self) -> None:
        now = time.monotonic()
        with self._lock:
            if self._live or now - self._last_line < max(_LEAST_SECONDS, (now - self._started) / 10):
                return
            self._last_line, line = now, f"{self._progress}. {self._detail}"
        self._say(line.strip())

    def _hear(self, line: str) -> None:
        log, _, message = line.rpartition(MARK)
        if self._file:
            self._file.handle(logging.makeLogRecord({"msg": message}))
        if self._is_interrupted:
            return
        if (share := reported_share(message)) is not None:
            with self._lock:
                self._progress.advance(log, share)
                self._detail = message
            self._plain_line()
        elif message.startswith("Warning: "):
            if self._warnings.is_new(message):
                self._say(message)
        elif message.startswith("Compiling kernels"):
            with self._lock:
                self._progress.note_compiling(log)
            if not self._has_compiled:
                self._say(message)
            self._has_compiled = True
        else:
            self._say(message)

    def _follow(self, event: str, record: Any) -> None:
        with self._lock:
            if event == "job_info":
                self._progress.start(record.jobid, record.rule_name, record.log)
            elif event == "job_finished":
                self._progress.finish(record.job_id)
                self._detail = ""
        if event == "job_finished":
            self._plain_line()

    def _words(self, event: str, record: Any) -> str | None:
        """What is shown of a record, if anything."""
        if self._is_interrupted:  # each job that Ctrl-C ends would be reported as a fault
            return None
        if str(record.msg).startswith("Terminating processes on user request"):
            self._is_interrupted = True
            return "Stopping. Finished results are kept, so the same command goes on from here."
        if event == "job_error":
            return f"Error in rule {record.rule_name}.{''.join(f' Its log is {log}' for log in record.log[:1])}"
        if record.levelno < logging.WARNING:
            is_routine = event in _ROUTINE_EVENTS or str(record.msg).startswith(_ROUTINE)
            is_spare = str(record.msg).startswith("Complete log") and not self._has_failed
            if is_routine or is_spare or event == "workflow_started" or (event == "run_info" and self._has_bar):
                return None
        return self._screen.format(record)

    def filter(self, record: logging.LogRecord) -> bool:
        event = _event(record)
        self._has_failed |= record.levelno >= logging.ERROR
        if self._intercepted:
            self._follow(event, record)
        if words := self._words(event, record):
            if self._intercepted:
                self._say(words)
            else:
                print(words, file=sys.stderr)
            if words.startswith("Nothing to be done"):
                self._on_idle()
        return False


def take_over_terminal(workflow: Any, on_idle: Callable[[], None]) -> Display | None:
    """None unless a display was asked for, and Snakemake's own flags ask for no other output."""
    # On a full disk, logging would print a traceback for each line. The display would log that too, without end.
    logging.raiseExceptions = False
    is_wanted, output = os.environ.pop(DISPLAY_VARIABLE, ""), workflow.output_settings
    screen, file = log_handlers(workflow)
    is_quiet = any(str(about) in ("all", "progress") for about in output.quiet or ())
    wants_more = output.dryrun or output.verbose or output.printshellcmds or output.debug_dag or output.show_failed_logs
    if not is_wanted or not screen or is_quiet or wants_more:
        return None
    display = Display(screen, file, on_idle)
    screen.filters = [display]
    if file:
        file.filters = [lambda record: _event(record) != "shellcmd"]  # whatever --quiet says
    return display
