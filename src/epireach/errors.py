"""The one error that users are meant to see, and the checks that several modules share."""

import difflib
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager


class InputError(ValueError):
    """Something that the user can mend. The message says what, where and how, and needs no traceback."""


class SettingError(InputError):
    """About a key of the config. Whoever holds the config can add its file and line."""

    def __init__(self, key: tuple[str | int, ...], complaint: str) -> None:
        name = "".join(f"[{step}]" if isinstance(step, int) else f".{step}" for step in key)
        super().__init__(f"{name.removeprefix('.')}: {complaint}")
        self.key, self.complaint = key, complaint


@contextmanager
def about(*key: str | int) -> Iterator[None]:
    """Lay the block's errors to this key."""
    try:
        yield
    except InputError as error:
        raise SettingError(key, str(error)) from None


def suggestion(word: str, choices: Iterable[str]) -> str:
    """A sentence that offers the choices nearest to `word`, or nothing if none is near."""
    by_folded = {choice.casefold(): choice for choice in choices}
    near = difflib.get_close_matches(word.casefold(), by_folded, n=3, cutoff=0.65)
    return f" Did you mean {' or '.join(repr(str(by_folded[name])) for name in near)}?" if near else ""


def require_fraction(name: str, value: float) -> None:
    if not 0 <= value <= 1:
        raise InputError(f"{name} must be between 0 and 1, not {value}.")


def explain_os_error(error: OSError) -> str:
    """What to tell the user about a full disk, an unwritable folder or a missing file."""
    where = f"{error.filename}: " if error.filename else ""
    return (
        f"{where}{error.strerror or error}. Check that the path exists, that you may write there and that "
        "the disk has room, then run the same command again. Finished results are kept."
    )


@contextmanager
def one_clear_message() -> Iterator[None]:
    try:
        yield
    except InputError as error:
        sys.exit(f"Error: {error}")
    except OSError as error:
        sys.exit(f"Error: {explain_os_error(error)}")
