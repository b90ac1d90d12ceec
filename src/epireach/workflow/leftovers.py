"""Files under results/ that a run would pass over or overwrite. None is deleted or moved."""

import shutil
from collections.abc import Collection, Iterable, Iterator
from pathlib import Path

from epireach.errors import InputError
from epireach.files.atomic import write_text
from epireach.files.parquet import read_provenance
from epireach.source_digest import file_digest
from epireach.workflow.recipes import is_edited

_NOTE = "LEFT_OVER.txt"
_PAGES = ["report.html", "scenarios/*/report.html", "scenarios/*/places.csv", "scenarios/*/hub.csv"]
_FIGURES = ["png", "pdf", "txt"]
_SHOWN = 12


def _is_our_table(path: Path) -> bool:
    try:
        read_provenance(path)
    except (InputError, OSError):
        return False
    return True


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
        if any(map(path.is_relative_to, within)) and (path.suffix != ".parquet" or _is_our_table(path)):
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
    """For whoever opens the folder without having seen the run."""
    if leftovers:
        write_text(results / _NOTE, leftover_warning(leftovers, None) + "\n")
    else:
        (results / _NOTE).unlink(missing_ok=True)


def keep_edits(outputs: Iterable[Path]) -> Iterator[tuple[Path, Path]]:
    """Copy each figure or page that was changed since we wrote it, and give it with its copy."""
    for path in outputs:
        if path.suffix != ".parquet" and path.exists() and is_edited(path):
            yield path, Path(shutil.copy2(path, path.with_stem(f"{path.stem}.edited-{file_digest(path)[:8]}")))
