"""A source's checkable statement, beside what we measured, and the rules that lead from evidence to a verdict."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd

from epireach.estimates import Z95, Estimate

Verdict = Literal["reproduced", "differs", "inconclusive", "not_run"]

_ERRORS = 4  # chance alone parts a simulation from an exact value by so many standard errors once in 16,000 times
_PRECISION = 0.05
NOT_GIVEN = "The source does not give"
MATCHES = f"within {_ERRORS} standard errors, with a 95% interval no wider than ±{_PRECISION:.0%}"


@dataclass(frozen=True)
class Finding:
    """What some evidence says of a claim. It is true only if the claim is reproduced."""

    verdict: Verdict
    cause: str = ""

    def __bool__(self) -> bool:
        return self.verdict == "reproduced"


_NO_VALUE = Finding("inconclusive", "The data are too few to give a value and its error.")


def _as_finding(holds: bool | Finding) -> Finding:
    return holds if isinstance(holds, Finding) else Finding("reproduced" if holds else "differs")


def within(measured: float | Estimate, low: float = -math.inf, high: float = math.inf) -> Finding:
    """Whether a value lies between two limits. Of an estimate, the whole interval must lie inside or outside."""
    value, least, most = measured if isinstance(measured, Estimate) else (measured,) * 3
    if np.isnan([value, least, most]).any():
        return _NO_VALUE
    if low < least and most < high:
        return Finding("reproduced")
    limit = low if least <= low else high
    if most <= low or least >= high:
        return Finding("differs", f"{value:.3g} is beyond the limit {limit:.3g}.")
    cause = f"Sampling error could turn it: {least:.3g} to {most:.3g} spans the limit {limit:.3g}."
    return Finding("inconclusive", cause)


def matches(measured: Estimate, exact: float) -> Finding:
    """Whether a simulation gives an exact value. One that is too coarse to show a gap confirms nothing."""
    gap, reach = abs(measured.value - exact), (measured.high - measured.low) / 2
    if np.isnan(gap + reach):
        return _NO_VALUE
    if gap > _ERRORS * reach / Z95 + 1e-9 * abs(exact):
        return Finding("differs", f"{measured.value:.4g} is over {_ERRORS} standard errors from {exact:.4g}.")
    if reach > _PRECISION * abs(exact):
        return Finding("inconclusive", f"The sample is too small: it gives the value to ±{reach / abs(exact):.0%}.")
    return Finding("reproduced")


def all_of(*parts: bool | Finding) -> Finding:
    """A claim of several parts is as good as its worst."""
    return min(map(_as_finding, parts), key=lambda part: ("differs", "inconclusive", "reproduced").index(part.verdict))


def not_given(missing: str, detail: str = "") -> Finding:
    """The verdict hangs on an input that the source leaves out, so no number of realisations can settle it."""
    return Finding("inconclusive", f"{NOT_GIVEN} {missing}. {detail}".strip())


def whichever(choices: Mapping[str, bool | Finding], missing: str = "an input that we had to choose") -> Finding:
    """A claim under each of our choices for the `missing` input, named as in "with 10 places". They must agree."""
    findings = {name: _as_finding(holds) for name, holds in choices.items()}
    verdicts = {finding.verdict for finding in findings.values()}
    if len(verdicts) == 1:
        return next(iter(findings.values()))
    parts = []
    for verdict, verb in {"reproduced": "holds", "differs": "fails", "inconclusive": "is in doubt"}.items():
        if names := [name for name, finding in findings.items() if finding.verdict == verdict]:
            parts.append(f"{verb} {', and '.join(names)}")
    detail = f"The claim {'; it '.join(parts)}."
    if {"reproduced", "differs"} <= verdicts:
        return not_given(missing, detail)
    # No choice is known to turn it, so the source is not to blame.
    unsettled = next(finding for finding in findings.values() if finding.verdict == "inconclusive")
    return Finding("inconclusive", f"{unsettled.cause} {detail}")


@dataclass(frozen=True, kw_only=True)
class Claim:
    id: str
    statement: str
    published: str
    criterion: str  # what `measured` is, and when the claim holds
    measured: float | Estimate | None  # an Estimate where it is random, None where it was not run
    holds: bool | Finding = False  # a bool only where neither chance nor a choice of ours plays a part
    note: str = ""

    @property
    def estimate(self) -> Estimate:
        if isinstance(self.measured, Estimate):
            return self.measured
        return Estimate(np.nan if self.measured is None else self.measured, np.nan, np.nan)

    @property
    def finding(self) -> Finding:
        if self.measured is None:
            return Finding("not_run")
        return _NO_VALUE if np.isnan(self.estimate.value) else _as_finding(self.holds)


def claims_table(claims: Iterable[Claim]) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "id": claim.id,
            "statement": claim.statement,
            "published": claim.published,
            "measured": float(claim.estimate.value),
            "low": float(claim.estimate.low),
            "high": float(claim.estimate.high),
            "verdict": claim.finding.verdict,
            "note": f"{claim.finding.cause} {claim.note}".strip(),
            "criterion": claim.criterion,
        }
        for claim in claims
    )
