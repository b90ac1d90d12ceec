"""The reproductive number from the early growth of outbreaks in the virtual city.

While few are infected, the infectious grow as exp(rt) with r = (ρ − 1)γ (Eq. 6): a birth-and-death process.
With γ known, its likelihood is highest at r = (new cases)/(days spent infectious) − γ, over a window that
may open and close on what has happened so far. Unlike a line through log counts, this needs no outbreak to
survive, so it holds for ρ < 1 too.
"""

from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import NDArray

from epireach.errors import InputError
from epireach.estimates import Estimate, normal_estimate
from epireach.theory.arguments import require_count, require_positive

if TYPE_CHECKING:
    from epireach.studies.containment.city_engine import CityOutbreaks

Array = NDArray[np.float64]


class Windows(NamedTuple):
    """What happened in the window of the fit, by realisation and set of measures."""

    new_cases: NDArray[np.int64]
    infectious_days: Array


class Fit(NamedTuple):
    """A value for each set of measures, and each realisation's pull on it (the delta method)."""

    value: Array
    influence: Array

    @property
    def standard_error(self) -> Array:
        return self.influence.std(axis=0, ddof=1) / np.sqrt(len(self.influence))

    @property
    def estimates(self) -> list[Estimate]:
        return [normal_estimate(*pair) for pair in zip(self.value, self.standard_error, strict=True)]

    def relative_to(self, row: int) -> "Fit":
        """Λ = ρ/ρ(`row`). Its error allows for the two sharing their realisations."""
        if self.value[row] == 0:
            raise InputError("The baseline had no new cases in the window. Raise transmission_rate or realisations.")
        ratio = self.value / self.value[row]
        return Fit(ratio, (self.influence - ratio * self.influence[:, [row]]) / self.value[row])


def growth_windows(outbreaks: "CityOutbreaks", from_day: float = 10.0, from_cases: int = 400) -> Windows:
    """From the first step at `from_day` or with `from_cases`, when the start is forgotten, to the end."""
    opened = (outbreaks.days >= from_day) | (outbreaks.cases >= from_cases)
    opened[..., -1] = True
    start = opened.argmax(axis=-1)[..., None]

    def since_start(totals: NDArray) -> NDArray:
        return totals[..., -1] - np.take_along_axis(totals, start, axis=-1)[..., 0]

    return Windows(since_start(outbreaks.cases), since_start(outbreaks.infectious_days))


def fit_reproduction(windows: Windows, recovery_rate: float) -> Fit:
    """ρ = 1 + r/γ, with the realisations pooled."""
    require_positive("recovery_rate", recovery_rate)
    require_count("realisations", len(windows.new_cases), 2)
    recoveries = recovery_rate * windows.infectious_days
    if not recoveries.any(axis=0).all():
        raise InputError(
            "Under some measures, every outbreak ended or reached max_cases before the window of the fit "
            "opened. Lower from_day and from_cases, or raise max_cases, index_cases or realisations."
        )
    rho = windows.new_cases.sum(axis=0) / recoveries.sum(axis=0)
    return Fit(rho, (windows.new_cases - rho * recoveries) / recoveries.mean(axis=0))
