"""A source's checkable statement, beside what we measured."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from epireach.estimates import Estimate


@dataclass(frozen=True, kw_only=True)
class Claim:
    id: str
    statement: str
    published: str
    criterion: str  # what `measured` is, and when the claim holds
    measured: float | Estimate | None  # an Estimate where it is random, None where it was not run
    holds: bool = False
    note: str = ""


def claims_table(claims: Iterable[Claim]) -> pd.DataFrame:
    rows = []
    for claim in claims:
        if isinstance(claim.measured, Estimate):
            measured, low, high = claim.measured
        else:
            measured, low, high = (np.nan if claim.measured is None else claim.measured), np.nan, np.nan
        verdict = "not_run" if claim.measured is None else "reproduced" if claim.holds else "differs"
        rows.append(
            {
                "id": claim.id,
                "statement": claim.statement,
                "published": claim.published,
                "measured": float(measured),
                "low": float(low),
                "high": float(high),
                "verdict": verdict,
                "note": claim.note,
                "criterion": claim.criterion,
            }
        )
    return pd.DataFrame(rows)
