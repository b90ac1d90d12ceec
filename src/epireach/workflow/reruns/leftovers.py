"""Files under results/ that a run would pass over. None is deleted or moved."""

import re
from collections.abc import Collection, Iterator
from pathlib import Path

from epireach.files.atomic import write_text
from epireach.workflow.reruns.own_files import is_ours

_NOTE = "LEFT_OVER.txt"
_PAGES = ["report.html", "scenarios/*/report.html", "scenarios/*/places.csv", "scenarios/*/hub.csv"]
_FIGURES = ["png", "pdf", "txt"]
_SHOWN = 12


def _result_files(results: Path, studies: Collection[str]) -> Iterator[Path]:
    """Only where our rules write, because a parent workflow and the user keep files here too."""
    figures = [f"figures/{study}/*.{suffix}" for study in studies for suffix in _FIGURES]
    tables = ["claims.parquet", *(f"{folder}/**/*.parquet" for folder in ("scenarios", "networks", *studies))]
    for pattern in (*_PAGES, *figures, *tables):
        yield from (path for path in results.glob(pattern) if "chunks" not in path.relative_to(results).parts)


def find_leftovers(results: Path, within: Collection[Path], current: set[Path], studies: Collection[str]) -> list[str]:
    """The results in these folders that are not `current`. A folder with none that is stands for its files."""
    in_use = {results, *(folder for path in current for folder in path.parents)}
    found = set()
    for path in set(_result_files(results, studies)) - current:
        if any(map(path.is_relative_to, within)) and (path.suffix != ".parquet" or is_ours(path)):
            # Not scenarios/ or figures/ as a whole: the name below says more.
            folders = [folder for folder in path.parents if folder.is_relative_to(results) and folder not in in_use]
            named = [folder for folder in folders if folder.parent != results or folder.name in studies]
            found.add(f"{named[-1]}/" if named else str(path))
    return sorted(found)


def listing(names: list[str], most: int | None = _SHOWN) -> str:
    shown = names[:most]
    return "".join(f"\n  {name}" for name in shown) + f"\n  and {len(names) - len(shown)} more" * (shown != names)


def leftover_warning(leftovers: list[str], most: int | None = _SHOWN) -> str:
    return (
        "These are left over from another config or release. This config does not make them, so they may not match "
        f"the results beside them. Move or delete them when you no longer need them:{listing(leftovers, most)}"
    )


def write_note(results: Path, leftovers: list[str]) -> None:
    """For whoever opens the folder without having seen the run. A file of that name in other words is the user's."""
    note, as_written = results / _NOTE, re.escape(leftover_warning([])) + r"(\n  \S+)+\n"
    if note.exists() and not re.fullmatch(as_written, note.read_text(encoding="utf-8", errors="replace")):
        return
    if leftovers:
        write_text(note, leftover_warning(leftovers, None) + "\n")
    else:
        note.unlink(missing_ok=True)
