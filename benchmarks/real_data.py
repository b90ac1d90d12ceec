"""Modellers' own files, which the project may not keep. $REAL_DATA names their folder."""

import os
from pathlib import Path

from epireach.api import load_network
from epireach.networks.network import Network


def real_folder(name: str) -> Path:
    return Path(os.environ.get("REAL_DATA", "../shared/data/real"), name)


def real_commuters(name: str) -> Network | None:
    folder = real_folder(name)
    return load_network(folder / "places.csv", commuters=folder / "commuters.csv") if folder.is_dir() else None
