"""Errors that a table's keys would fix. A key is tried on the file before it is offered."""

from collections.abc import Callable, Iterator, Mapping
from typing import Any, NamedTuple, TypeVar

from epireach.errors import InputError
from epireach.files.tables.given import Given, as_yaml

T = TypeVar("T")
_CHOICE = " That leaves a choice: "
_MOST_STEPS = 4  # faults of one file that one message fixes


class Fix(NamedTuple):
    condition: str  # begins the sentence, as in "If the day comes first"
    keys: Mapping[str, Any]


class FixableError(InputError):
    """Each of `fixes` is another reading of the table. `advised` tries them, and words those that work.

    `is_open` says that the complaint lists further readings, among which the user must choose.
    """

    def __init__(self, complaint: str, *fixes: Fix, is_open: bool = False) -> None:
        super().__init__(complaint + "".join(f" {own.condition}, give it {as_yaml(own.keys)}." for own in fixes))
        self.complaint, self.fixes, self.is_open = complaint, fixes, is_open


def _offers(read: Callable[[Given], object], given: Given, fix: Fix, steps: int) -> Iterator[tuple[bool, str]]:
    """Sentences with the fix's keys and any others that the file then needs, each with whether it leads on."""
    fixed = given.with_keys(**fix.keys)
    try:
        read(fixed)
    except InputError as error:
        if not isinstance(error, FixableError) or not steps:
            yield False, f" {fix.condition}, it needs {fixed.fix()}, but has another fault too: {error}"
        elif error.is_open or not error.fixes:
            yield True, f" {fix.condition}, write {fixed.fix()}.{_CHOICE}{error.complaint}"
        else:
            for more in error.fixes:
                is_said = more.condition.lower() in fix.condition.lower()
                both = fix.condition + f", and {more.condition[0].lower()}{more.condition[1:]}" * (not is_said)
                yield from _offers(read, fixed, Fix(both, more.keys), steps - 1)
    else:
        yield True, f" {fix.condition}, write {fixed.fix()}."


def advised(read: Callable[[Given], T], given: Given) -> T:
    """What `read` makes of the table, or an error that offers only the keys with which it succeeds."""
    try:
        return read(given)
    except FixableError as error:
        offers = [offer for fix in error.fixes if given.role for offer in _offers(read, given, fix, _MOST_STEPS)]
        working = [words for works, words in offers if works] or [words for _, words in offers[:1]]
        working = [words.partition(_CHOICE)[0] for words in working[:-1]] + working[-1:]  # it is the same for each
        raise InputError(error.complaint + "".join(working)) from None
