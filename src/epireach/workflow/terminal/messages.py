"""What the jobs say on standard error, on its way to the display."""

import os
import re
import sys
import threading
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import suppress

# While this variable is set, a job puts its log's path and the mark before each message.
SIGN_VARIABLE, MARK = "EPIREACH_SIGN_MESSAGES", "\x1f"
LOG_HEADER = "# The log of a job of epireach. It is replaced when the job runs again.\n"
_END = f"{MARK}{MARK}\n".encode()


def reported_share(message: str) -> float | None:
    """How much of a job is done: 0 for a word of progress that does not say, and None for any other message."""
    if message.startswith(("Warning", "Error")):
        return None
    if found := re.search(r" (\d[\d,]*) of (\d[\d,]*) (?:steps|[a-z\d ]+ are done)\.$", f" {message}"):
        done, total = (int(count.replace(",", "")) for count in found.groups())
        return min(done / max(total, 1), 1)
    return 0 if message.startswith("Fitting: ") or message.endswith(" rows read…") else None


class LikeWarnings:
    """Warnings are alike if they differ only in their numbers and their variant."""

    def __init__(self) -> None:
        self._first: dict[str, str] = {}
        self._counts: Counter[str] = Counter()

    def is_new(self, warning: str) -> bool:
        kind = re.sub(r"(?<=[ (])\d[\d,.]*(?=[ %,.)])", "#", re.sub(r"^Warning: In [^,]+,", "", warning))
        self._first.setdefault(kind, warning.removeprefix("Warning: "))
        self._counts[kind] += 1
        return self._counts[kind] == 1

    def counts(self) -> Iterator[str]:
        for kind, count in self._counts.items():
            if count > 1:
                yield f'The full log has {count - 1:,} more warning(s) like "{self._first[kind][:60]}…"'


class Intercepted:
    """Until it is closed, each line on standard error goes to `hear`, from this process and from its children."""

    def __init__(self, hear: Callable[[str], None]) -> None:
        sys.stderr.flush()
        self._original, (outlet, inlet) = os.dup(2), os.pipe()
        os.dup2(inlet, 2)
        os.close(inlet)
        self._listener = threading.Thread(target=self._listen, args=(outlet, hear), daemon=True)
        self._listener.start()

    def _listen(self, outlet: int, hear: Callable[[str], None]) -> None:
        with open(outlet, "rb") as lines:
            for line in lines:
                if text := line.removesuffix(_END):
                    with suppress(Exception):  # if this thread ended, all who write to the pipe would wait for ever
                        hear(text.decode(sys.stderr.encoding, "backslashreplace").rstrip("\n"))
                if line.endswith(_END):  # a child may hold the pipe open, so its end cannot be waited for
                    return

    def close(self) -> None:
        sys.stderr.flush()
        os.write(2, _END)
        self._listener.join(timeout=10)
        os.dup2(self._original, 2)
        os.close(self._original)
