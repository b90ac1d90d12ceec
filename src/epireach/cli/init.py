"""`epireach init`: a scenario to start from."""

import re
import shlex
from argparse import Namespace
from pathlib import Path

from epireach.cli.examples import examples
from epireach.cli.schema import schema_text
from epireach.errors import InputError, suggestion
from epireach.files.atomic import write_text
from epireach.workflow.reruns.own_files import keep_copy

_CONFIG, _SCHEMA = "config.yaml", ".config.schema.json"
_FOR_EDITORS = f"# yaml-language-server: $schema=./{_SCHEMA}\n"


def _files(name: str) -> dict[str, str]:
    if name not in (folders := examples()):
        raise InputError(f"There is no example {name!r}.{suggestion(name, folders)} There are {', '.join(folders)}.")
    own = (file for file in sorted(folders[name].iterdir()) if file.is_file() and not file.name.startswith("."))
    texts = {file.name: file.read_text(encoding="utf-8") for file in own}
    config = texts.pop(_CONFIG).replace(f"config/examples/{name}/", "")
    config = re.sub(r"\A# Check it with .*\n", "", config)  # the command says so itself
    return {_CONFIG: _FOR_EDITORS + config, **texts}


def main(arguments: Namespace) -> None:
    example = "commuters" if arguments.commuters else arguments.example or "islands"
    files, folder = _files(example), arguments.folder or Path(example)
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder} is a file. Choose a folder.")
    for name in files:
        if (folder / name).exists():
            raise InputError(f"{folder / name} exists, so nothing was written. Choose another folder.")
    if (schema := folder / _SCHEMA).is_file() and schema.read_bytes() != schema_text().encode():
        print(f"{schema} is replaced. Your version is kept as {keep_copy(schema).name}.")
    for name, text in (files | {_SCHEMA: schema_text()}).items():
        write_text(folder / name, text)
    print(f"Wrote {', '.join(files)} in {folder}. Next:")
    print(f"  cd {shlex.quote(str(folder))}\n  epireach check config.yaml\n  epireach run config.yaml")
