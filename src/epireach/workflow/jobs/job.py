"""A script's side of a rule: its files, its settings and its log.

A script runs alone as `python SCRIPT --input NAME=PATH… --output NAME=PATH… < settings.json`. A rule
lists its inputs among the settings, under `input_files`, because thousands of chunks do not fit on a command line.
Under `due_inputs` it says what each must have been made from.
"""

import argparse
import hashlib
import json
import logging
import os
import sys
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

import pandas as pd
import pyarrow as pa

from epireach.errors import InputError, explain_os_error
from epireach.files.parquet import Provenance, read_provenance, read_result, write_parts
from epireach.networks.network import Commuters, Network, names_log
from epireach.source_digest import file_digest
from epireach.workflow.lifeline import follow_lifeline
from epireach.workflow.reruns.recipes import USER_FILE, Stamp, checked_stamps, stamp_from_files, write_record
from epireach.workflow.terminal.messages import LOG_HEADER, MARK, SIGN_VARIABLE


@dataclass
class Job:
    inputs: dict[str, list[Path]]
    outputs: dict[str, Path] = field(default_factory=dict)
    settings: dict[str, Any] = field(default_factory=dict)
    mirror: Path | None = None
    stamp: Stamp | None = None

    @property
    def threads(self) -> int:
        """The rule's `threads`, which Snakemake puts in this variable."""
        return int(os.environ.get("OMP_NUM_THREADS") or 1)

    def path(self, name: str) -> Path:
        """The one file of an input."""
        (path,) = self.inputs[name]
        return path

    def read(self, name: str) -> pd.DataFrame:
        """An input table, with its chunks joined in order."""
        frame = pd.concat([read_result(path) for path in self.inputs[name]], ignore_index=True)
        frame.attrs = {}
        return frame

    def network(self) -> Network:
        """The network in the inputs `places`, `flows` and perhaps `commuters`."""
        network = Network.from_frames(self.read("places"), self.read("flows"))
        if "commuters" in self.inputs and (about := self.parameters("commuters")["commuters"]):
            table = self.read("commuters")
            ends = (network.ids.get_indexer(table[end]) for end in ("origin", "destination"))
            network = network.with_commuters(Commuters(next(ends), next(ends), table.travellers.to_numpy(), **about))
        pa.default_memory_pool().release_unused()  # Arrow would keep the space of the links' text
        return network

    def write_network(self, network: Network, **notes: Any) -> None:
        self.write("places", network.stored_places, **notes)
        self.write("flows", network.flows, **notes)
        if "commuters" in self.outputs:
            own = network.commuters
            about = own and {"time_away": own.time_away, "generated_by": own.generated_by}
            self.write("commuters", network.commuting.flows, commuters=about, **notes)

    def parameters(self, name: str) -> dict[str, Any]:
        """The settings that an input table was made with."""
        return read_provenance(self.inputs[name][0]).parameters

    def write(self, name: str, frame: pd.DataFrame, **notes: Any) -> None:
        """Write an output table. `notes` are stored among its parameters."""
        self.write_parts(name, [frame], **notes)

    def write_parts(self, name: str, parts: Iterable[pd.DataFrame | pa.Table], **notes: Any) -> None:
        stamp = asdict(self.stamp.of(name)) if self.stamp else None
        write_parts(self.outputs[name], parts, self._provenance(notes), stamp)

    def _provenance(self, notes: dict[str, Any]) -> Provenance:
        """A chunk stands for its own settings and inputs, so that no result shows how work was divided."""
        parameters: dict[str, Any] = {}
        digests: dict[str, str] = {}
        seeds = [self.settings.get("seed")]
        for name, paths in self.inputs.items():
            is_result = paths[0].suffix == ".parquet" and not name.startswith(USER_FILE)
            source = read_provenance(paths[0]) if is_result else Provenance()
            seeds.append(source.seed)
            if "chunk" in source.parameters:
                for key, value in source.parameters.items():
                    is_mapping = isinstance(value, dict) and isinstance(parameters.get(key), dict)
                    parameters[key] = parameters[key] | value if is_mapping else value
                del parameters["chunk"]
                digests |= source.inputs
            elif len(paths) == 1:
                digests[name] = file_digest(paths[0])
            else:
                digests[name] = hashlib.sha256("".join(map(file_digest, paths)).encode()).hexdigest()
        parameters |= self.settings | notes
        parameters.pop("seed", None)
        digests |= parameters.pop("downloads", {})
        return Provenance(next((seed for seed in seeds if seed is not None), None), parameters, digests)


def _start_log(path: Path | None) -> None:
    """Everything goes to the rule's log; warnings and errors go to the terminal too."""
    terminal = logging.StreamHandler()
    terminal.setLevel(logging.WARNING)
    terminal.addFilter(lambda record: record.name != names_log.name)  # the checks before the jobs have said it
    if path and os.environ.get(SIGN_VARIABLE):
        terminal.setFormatter(logging.Formatter(f"%(log)s{MARK}%(message)s", defaults={"log": path}))
    handlers: list[logging.Handler] = [terminal]
    if path:
        with suppress(OSError):  # on a full disk, the first output says so
            path.write_text(LOG_HEADER, encoding="utf-8")
            handlers.append(logging.FileHandler(path, encoding="utf-8"))
    logging.basicConfig(format="%(message)s", handlers=handlers)
    logging.raiseExceptions = False  # on a full disk the log cannot be written either
    for name in ("epireach", "__main__"):
        logging.getLogger(name).setLevel(logging.INFO)


def run(main: Callable[[Job], None]) -> None:
    """Call `main` with the job that the command line describes."""
    parser = argparse.ArgumentParser(description=sys.modules["__main__"].__doc__)
    parser.add_argument("--input", nargs="*", default=[], metavar="NAME=PATH")
    parser.add_argument("--output", nargs="+", required=True, metavar="NAME=PATH")
    parser.add_argument("--mirror", type=Path)
    parser.add_argument("--log", type=Path)
    arguments = parser.parse_args()
    settings = {} if sys.stdin.isatty() else json.loads(sys.stdin.read() or "{}")
    inputs = {name: [*map(Path, paths)] for name, paths in settings.pop("input_files", {}).items()}
    for name, _, path in (item.partition("=") for item in arguments.input):
        inputs.setdefault(name, []).append(Path(path))
    outputs = {name: Path(path) for name, _, path in (item.partition("=") for item in arguments.output)}
    due = settings.pop("due_inputs", {})
    follow_lifeline()
    try:
        _start_log(arguments.log)
        stamp = stamp_from_files(Path(sys.argv[0]).absolute(), settings, inputs, due)
        main(Job(inputs, outputs, settings, arguments.mirror, stamp))
        checked_stamps(inputs, due)  # again, as one may have been replaced before it was read
        for name, output in outputs.items():
            if output.suffix != ".parquet":
                write_record(output, stamp.of(name))
    except (InputError, OSError) as error:
        message = explain_os_error(error) if isinstance(error, OSError) else error
        logging.getLogger(__name__).error("Error: %s", message)
        sys.exit(1)
