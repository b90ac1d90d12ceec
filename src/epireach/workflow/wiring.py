"""A rule's side of a script: the params and the shell command that every rule uses."""

import json
import os
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from pydantic import BaseModel

from epireach.files.built_in.datasets import dataset
from epireach.workflow.warm.launch import PYTHON

RUN = "{params.command:q} --log {log:q} <<< {params.order.text:q}"

# Resources of a job: memory in MB and time in minutes, with room for a slow node that must compile first.
SMALL = {"mem_mb": 1000, "runtime": 10}
LARGE = {"mem_mb": 2000, "runtime": 60}

# For each job's first output, what its inputs must have been made from: see `recipes.checked_stamps`. It is filled in
# when the jobs are planned, which is after Snakemake has asked for their params.
DUE_INPUTS: dict[Path, dict[str, str]] = {}


class Files:
    """A rule's inputs or outputs, written as in a rule."""

    def __init__(self, *unnamed: Any, **named: Any) -> None:
        self.unnamed, self.named = unnamed, named


def log_of(outputs: Files) -> str:
    """Named after the first output, so that it has the rule's wildcards and belongs to one job."""
    first = [*outputs.unnamed, *outputs.named.values()][0]
    name = (first if isinstance(first, str) else first[0]).removeprefix("results/").rpartition(".")[0]
    folder, _, chunk = name.partition("chunks/")
    return f"results/logs/{folder}{chunk.replace('/', '_')}.log"


def _named_files(files: Any) -> dict[str, list[Path]]:
    """A rule's files. One without a name takes that of its file."""
    named = [(name, path) for name, value in files.items() for path in ([value] if isinstance(value, str) else value)]
    taken = {path for _, path in named}
    found: dict[str, list[Path]] = {}
    for name, path in [(Path(path).stem, path) for path in files if path not in taken] + named:
        found.setdefault(name, []).append(Path(path))
    return found


@dataclass(frozen=True, eq=False, repr=False)
class Order:
    """All that a job's script is told."""

    script: Path
    settings: dict[str, Any]
    inputs: dict[str, list[Path]]
    outputs: dict[str, Path]

    @property
    def first_output(self) -> Path:
        return next(iter(self.outputs.values()))

    @property
    def text(self) -> str:
        """For the script's standard input."""
        files = {"input_files": self.inputs, "due_inputs": DUE_INPUTS.get(self.first_output, {})}
        return json.dumps(self.settings | files, default=str)

    def __repr__(self) -> str:
        return json.dumps(self.settings)  # as Snakemake's report shows it


def order_of(job: Any) -> Order | None:
    """None for a job of Snakemake's that runs no script of ours."""
    order = job.params.order if "order" in job.rule.params.keys() else None  # noqa: SIM118 (it is a list)
    return order if isinstance(order, Order) else None


def _as_json(value: Any) -> Any:
    if isinstance(value, BaseModel):
        return value.model_dump()
    raise TypeError(f"{value!r} cannot be a setting: pass a file as an input.")


@dataclass(frozen=True)
class Stages:
    scripts: Path
    mirror: Path | None

    def __call__(
        self,
        script: str,
        /,
        *,
        downloads: Sequence[str] | Callable[[Any], Sequence[str]] = (),
        files: Callable[[Any], dict[str, Path]] = lambda _: {},
        **settings: Any,
    ) -> dict[str, Callable[..., Any]]:
        """The params of a rule that runs scripts/`script`.py.

        A setting is a plain value, a config section or a function of the wildcards. `files` are inputs from outside
        results/. The settings, the content of `files` and the checksums of `downloads` go into the recipe. Snakemake
        tracks neither param, because their functions take the rule's files.
        """

        def file(wildcards: Any) -> Path:
            return self.scripts / f"{script.format_map(wildcards)}.py"

        def command(wildcards: Any, output: Any) -> list[str]:
            mirror = ["--mirror", str(self.mirror)] if self.mirror and downloads else []
            named = [f"{name}={path}" for name, (path,) in _named_files(output).items()]
            return [*PYTHON, str(file(wildcards)), "--output", *named, *mirror]

        def order(wildcards: Any, input: Any, output: Any) -> Order:
            values = {key: value(wildcards) if callable(value) else value for key, value in settings.items()}
            if names := downloads(wildcards) if callable(downloads) else downloads:
                values["downloads"] = {name: dataset(name).sha256 for name in names}
            inputs = _named_files(input) | {name: [path] for name, path in files(wildcards).items()}
            outputs = {name: path for name, (path,) in _named_files(output).items()}
            return Order(file(wildcards), json.loads(json.dumps(values, default=_as_json)), inputs, outputs)

        return {"command": command, "order": order}


def portable(config: BaseModel, folder: Path) -> Any:
    """The config as plain values, with its paths relative to the folder."""

    def relative(path: Path) -> str:
        return Path(os.path.relpath(path, folder)).as_posix()

    return json.loads(json.dumps(config.model_dump(), default=relative))


def spans(total: int, size: int) -> list[str]:
    """Chunk names such as '0-250', for realisations from the first number up to but not the second."""
    return [f"{start}-{min(start + size, total)}" for start in range(0, total, size)]


def span(wildcards: Any) -> list[int]:
    """The `chunk` setting of a rule with the wildcard `span`."""
    return [int(bound) for bound in wildcards.span.split("-")]
