"""What each output was made from, in a form that a job can write and that a later run can foretell.

A recipe is a digest of a job's code, its settings and its inputs' recipes. A table carries its own. A figure or a
page, whose formats have no common place for one, has a record under results/.recipes/.
"""

import hashlib
import json
from collections.abc import Callable, Mapping, Sequence
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path
from typing import Any

from epireach.errors import InputError
from epireach.files.atomic import write_text
from epireach.files.parquet import read_stamp
from epireach.source_digest import file_digest
from epireach.workflow.reruns.code_digest import code_digest

USER_FILE = "user_"  # begins the name of an input that is the user's own file, and so has no provenance


@dataclass(frozen=True)
class Stamp:
    recipe: str
    span: list[int] | None = None  # of a chunk's realisations. All chunks of an ensemble have one recipe
    output: str = ""
    inputs: dict[str, list[str]] = field(default_factory=dict)  # the SHA-256 of each file that is no chunk

    def of(self, output: str) -> "Stamp":
        return replace(self, output=output)

    def has_recipe_of(self, other: "Stamp") -> bool:
        return replace(self, inputs=other.inputs) == other


def _joined(stamps: Sequence[Stamp]) -> list[list[Any]]:
    """Chunks that follow one another count as one, so that no result shows how work was divided."""
    runs: list[list[Any]] = []
    for stamp in stamps:
        if stamp.span and runs and runs[-1][:2] == [stamp.recipe, stamp.output] and runs[-1][3:] == stamp.span[:1]:
            runs[-1][3] = stamp.span[1]
        else:
            runs.append([stamp.recipe, stamp.output, *(stamp.span or ())])
    return runs


def inputs_digest(stamps: Sequence[Stamp]) -> str:
    """A short digest of the recipes of one input's files, however they are divided into chunks."""
    return hashlib.sha256(json.dumps(_joined(stamps)).encode()).hexdigest()[:16]


def job_stamp(script: Path, settings: Mapping[str, Any], inputs: Mapping[str, Sequence[Stamp]]) -> Stamp:
    shared = {key: value for key, value in settings.items() if key != "chunk"}
    recipe = [code_digest(script), shared, {name: _joined(inputs[name]) for name in sorted(inputs)}]
    return Stamp(hashlib.sha256(json.dumps(recipe).encode()).hexdigest(), settings.get("chunk"))


def results_folder(path: Path) -> Path | None:
    """The innermost, since a module's prefix may begin with results/ too. A scenario may have that name."""
    return next(
        (folder for folder in path.parents if folder.name == "results" and folder.parent.name != "scenarios"), None
    )


def _record_path(path: Path) -> Path | None:
    folder = results_folder(path)
    return folder and folder / ".recipes" / f"{path.relative_to(folder)}.json"


def write_record(path: Path, stamp: Stamp) -> None:
    if record := _record_path(path):
        write_text(record, json.dumps({"sha256": file_digest(path), "stamp": asdict(stamp)}))


def _read_record(path: Path) -> dict[str, Any]:
    try:
        return json.loads(record.read_bytes()) if (record := _record_path(path)) else {}
    except (OSError, ValueError):
        return {}


def is_as_recorded(path: Path) -> bool:
    """Whether a figure or a page has a record, and is still as its job wrote it."""
    record = _read_record(path)
    return bool(record) and record.get("sha256") == file_digest(path)


def stored_stamp(path: Path) -> Stamp | None:
    """None if the file is damaged or edited, or is not from a release that has recipes."""
    try:
        if path.suffix == ".parquet":
            return Stamp(**read_stamp(path))
        return Stamp(**_read_record(path)["stamp"]) if is_as_recorded(path) else None
    except (InputError, KeyError, TypeError, IsADirectoryError):
        return None


def input_stamp(name: str, path: Path, digest: Callable[[Path], str] = file_digest) -> Stamp:
    """A file that no job of ours made stands for its content."""
    return (not name.startswith(USER_FILE) and stored_stamp(path)) or Stamp(digest(path))


def checked_stamps(inputs: Mapping[str, Sequence[Path]], due: Mapping[str, str]) -> dict[str, list[Stamp]]:
    """The stamps of a job's inputs. `due` has the `inputs_digest` that the run planned for each, where it could."""
    stamps = {name: [input_stamp(name, path) for path in paths] for name, paths in inputs.items()}
    for name in stamps:
        if name in due and inputs_digest(stamps[name]) != due[name]:
            first, *others = inputs[name]
            which = f"{first}, or another of its {len(others) + 1:,} files," if others else first
            if name.startswith(USER_FILE):
                raise InputError(f"{which} was changed after this run began. Run the same command again.")
            raise InputError(
                f"{which} was not made from this run's settings, inputs and code, or is damaged. Stop any jobs of an "
                "earlier run that still write here, and run the same command again."
            )
    return stamps


def stamp_from_files(
    script: Path, settings: Mapping[str, Any], inputs: Mapping[str, Sequence[Path]], due: Mapping[str, str]
) -> Stamp:
    """That of a job that is about to read these files."""
    stamps = checked_stamps(inputs, due)
    whole = [name for name in sorted(inputs) if stamps[name][0].output and not stamps[name][0].span]
    digests = {name: [*map(file_digest, inputs[name])] for name in whole}
    return replace(job_stamp(script, settings, stamps), inputs=digests)
