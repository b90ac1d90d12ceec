"""`epireach init`: a scenario to start from."""

import shlex
from argparse import Namespace

from epireach.errors import InputError
from epireach.files.atomic import write_text
from epireach.locations import WORKFLOW


def main(arguments: Namespace) -> None:
    name, links = ("commuters", "commuters.csv") if arguments.commuters else ("islands", "flows.csv")
    folder, example = arguments.folder, WORKFLOW / "config" / "examples" / name
    names = ["config.yaml", "places.csv", links]
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder} is a file. Choose a folder.")
    for name in names:
        if (folder / name).exists():
            raise InputError(f"{folder / name} exists, so nothing was written. Choose another folder.")
    for name in names:
        write_text(folder / name, (example / name).read_text(encoding="utf-8"))
    print(f"Wrote {', '.join(names)} in {folder}. Next:")
    print(f"  cd {shlex.quote(str(folder))}\n  epireach check config.yaml\n  epireach run config.yaml")
