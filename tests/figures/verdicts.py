"""The verdicts of the default config, pinned, and those that turn between runs."""

import pandas as pd

from epireach import read_result
from tests.figures.pixels import HERE

PINNED = HERE / "verdicts.csv"


def verdicts_of(results):
    return read_result(results / "claims.parquet").set_index("id").verdict


def turned(runs):
    """The claims on which the named runs disagree, or that one of them lacks."""
    table = pd.DataFrame(runs).fillna("absent")
    return table[table.nunique(axis=1) > 1]


def pinned():
    return pd.read_csv(PINNED, index_col="id").verdict


def against_pinned(results):
    return turned({"pinned": pinned(), "fresh": verdicts_of(results)})
