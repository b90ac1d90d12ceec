"""Letters that Matplotlib's font lacks, such as those of Chinese and Japanese."""

import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager

_MISSING = re.compile(r"Glyph (\d+) .*missing from|Matplotlib currently does not support \w+ natively")


@contextmanager
def missing_letters() -> Iterator[list[str]]:
    """Gives each such letter once, when the block has ended, in place of Matplotlib's warnings."""
    letters: list[str] = []
    with warnings.catch_warnings(record=True) as caught:
        warnings.filterwarnings("always", _MISSING.pattern)
        yield letters
    for warning in caught:
        if not (found := _MISSING.match(str(warning.message))):
            warnings.warn_explicit(warning.message, warning.category, warning.filename, warning.lineno)
        elif found[1] and chr(int(found[1])) not in letters:
            letters.append(chr(int(found[1])))
