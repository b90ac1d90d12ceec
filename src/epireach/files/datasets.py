"""The list of pinned data sets, data/datasets.csv."""

import csv
from typing import NamedTuple

from epireach.locations import WORKFLOW


class Dataset(NamedTuple):
    file: str
    url: str
    sha256: str
    licence: str
    credit: str


def dataset(name: str) -> Dataset:
    with (WORKFLOW / "data" / "datasets.csv").open(encoding="utf-8", newline="") as listing:
        return {row["file"]: Dataset(**row) for row in csv.DictReader(listing)}[name]
