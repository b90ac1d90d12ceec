"""The verdicts of the default config, pinned, and those that turn between runs."""

import pandas as pd

from epireach import read_result
from epireach.studies.claims import NOT_GIVEN
from tests.figures.pixels import HERE

PINNED = HERE / "verdicts.csv"


def verdicts_of(results):
    return read_result(results / "claims.parquet").set_index("id").verdict


def unexplained(results):
    """The claims that are inconclusive without naming an input that their source does not give."""
    claims = read_result(results / "claims.parquet").query("verdict == 'inconclusive'")
    return [claim.id for claim in claims.itertuples() if not claim.note.startswith(NOT_GIVEN)]


def turned(runs):
    """The claims on which the named runs disagree, or that one of them lacks."""
    table = pd.DataFrame(runs).fillna("absent")
    return table[table.nunique(axis=1) > 1]


def pinned():
    return pd.read_csv(PINNED, index_col="id").verdict


def against_pinned(results):
    return turned({"pinned": pinned(), "fresh": verdicts_of(results)})
