"""The `epireach` command. Each subcommand imports what it needs only once it is chosen."""

import gc
import os
import sys
from importlib import import_module
from io import TextIOWrapper
from types import ModuleType

from epireach.cli.arguments import parse
from epireach.errors import one_clear_message


def _quickly_imported(name: str) -> ModuleType:
    """The garbage collector would search the libraries' objects again and again, while importing and at exit."""
    gc.disable()
    module = import_module(name)
    gc.freeze()
    gc.enable()
    return module


def main(argv: list[str] | None = None) -> None:
    arguments = parse(sys.argv[1:] if argv is None else argv)
    if isinstance(sys.stdout, TextIOWrapper):  # a terminal may lack a name's letters, and a file must keep them
        sys.stdout.reconfigure(encoding=None if sys.stdout.isatty() else "utf-8", errors="backslashreplace")
    with one_clear_message():
        try:
            _quickly_imported(f"epireach.cli.{arguments.command.replace('-', '_')}").main(arguments)
            sys.stdout.flush()
        except BrokenPipeError:  # as with `| head`
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        except KeyboardInterrupt:
            sys.exit(130)
