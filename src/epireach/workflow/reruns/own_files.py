"""The user's own files at paths that a run writes to. Snakemake deletes a job's outputs and log before it starts."""

import itertools
import os
import shutil
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any

from pydantic import BaseModel

from epireach.errors import InputError
from epireach.files.parquet import read_provenance
from epireach.source_digest import file_digest
from epireach.workflow.reruns.recipes import is_as_recorded
from epireach.workflow.terminal.messages import LOG_HEADER


def is_ours(path: Path) -> bool:
    """Whether an existing table, log, figure or page is one that a job wrote, so that nothing is lost with it."""
    try:
        if path.suffix == ".parquet":
            return bool(read_provenance(path))
        if path.suffix == ".log":
            with path.open("rb") as log:
                return LOG_HEADER.encode().startswith(log.read(len(LOG_HEADER)))  # a full disk may have cut it short
        return is_as_recorded(path)
    except (InputError, OSError):
        return False


def keep_copy(path: Path) -> Path:
    """Copy a file to a name beside it that holds nothing else, and return that."""
    digest = file_digest(path)
    endings = itertools.chain([""], (f"-{number}" for number in itertools.count(2)))
    names = (path.with_stem(f"{path.stem}.edited-{digest[:8]}{ending}") for ending in endings)
    copy = next(name for name in names if not os.path.lexists(name) or (name.is_file() and file_digest(name) == digest))
    return copy if copy.exists() else Path(shutil.copy2(path, copy))


def keep_own_files(paths: Iterable[Path]) -> list[tuple[Path, Path]]:
    """Copy each of these files that is not as a job wrote it, and give it with its copy."""
    existing = [path for path in paths if path.exists()]
    if folder := next(filter(Path.is_dir, existing), None):
        raise InputError(f"{folder} is a folder, but this run writes a file of that name. Move or rename the folder.")
    return [(path, keep_copy(path)) for path in existing if not is_ours(path)]


def paths_in(value: Any) -> Iterator[Path]:
    """Each path in a config, under whichever key."""
    if isinstance(value, Path):
        yield value
    elif isinstance(value, BaseModel):
        yield from paths_in(vars(value))
    elif isinstance(value, Mapping | list | tuple):
        for item in value.values() if isinstance(value, Mapping) else value:
            yield from paths_in(item)


def refuse_overwriting(inputs: Iterable[Path], outputs: Iterable[Path]) -> None:
    """Refuse an input that is at an output's path, by any route of links."""
    entries = [(entry, path) for path in inputs for entry in (path, path.resolve()) if os.path.lexists(entry)]
    names = {entry.name.casefold() for entry, _ in entries}
    for output in outputs:
        if output.name.casefold() in names and os.path.lexists(output):
            for entry, path in entries:
                if os.path.samestat(entry.lstat(), output.lstat()):
                    raise InputError(
                        f"{path} is an input of this run, but the run also writes {output}, which is the same file. "
                        "Copy it to a place outside results/ and use the copy, or choose another folder with "
                        "--directory. Nothing was changed."
                    )
