"""The cases at a source, from those that are found abroad."""

import math

from scipy.optimize import brentq
from scipy.special import betaln

from epireach.estimates import Z95, Estimate


def cases_at_source(exported: int, probability: float) -> Estimate:
    """Each case is found abroad with this chance. The interval is that of the binomial likelihood's ratio."""

    def log_likelihood(cases: float) -> float:
        stayed = cases - exported
        return float(stayed * math.log1p(-probability) - math.log1p(cases) - betaln(stayed + 1, exported + 1))

    best = exported / probability

    def excess(cases: float) -> float:
        return log_likelihood(cases) - log_likelihood(best) + Z95**2 / 2

    low = exported if excess(exported) >= 0 else brentq(excess, exported, best)
    return Estimate(best, float(low), float(brentq(excess, best, (2 * exported + 10) / probability)))
