"""Tables that can be pasted into the docs."""

from collections.abc import Iterable


def print_markdown(rows: Iterable[dict[str, str]]) -> None:
    """Each row as soon as it is measured."""
    for number, row in enumerate(rows):
        if not number:
            print("|", " | ".join(row), "|\n" + "|---" * len(row) + "|")
        print("|", " | ".join(row.values()), "|", flush=True)
