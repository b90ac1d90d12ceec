"""From an ensemble to its summary tables, whether it lies in memory or in files."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple, Protocol

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from epireach.config.scenarios import BASELINE
from epireach.scenarios.cautions import run_warnings
from epireach.scenarios.plan import Plan
from epireach.scenarios.summary import Days, curve_bands, place_summary, size_histogram, variant_summary


class Ensemble(Protocol):
    """Each variant's realisations, in order."""

    def final_sizes(self, variant: str) -> pd.DataFrame: ...

    def curves(self, variant: str) -> pd.DataFrame: ...

    def days(self, variant: str) -> Iterable[Days]:
        """In pieces, which divide at the same realisations in every variant."""

    def infections(self, variant: str) -> NDArray[np.float64]:
        """In each place, summed over the realisations."""


class Summaries(NamedTuple):
    variants: pd.DataFrame
    curves: pd.DataFrame
    sizes: pd.DataFrame
    warnings: list[str]
    places: Iterator[pd.DataFrame]  # a variant at a time: together they may not fit in memory


def summarise(plan: Plan, ensemble: Ensemble) -> Summaries:
    baseline = ensemble.final_sizes(BASELINE)
    effects, bands, histograms, warnings = [], [], [], list[str]()
    for variant in plan.question.measures:
        own, curves = baseline if variant == BASELINE else ensemble.final_sizes(variant), ensemble.curves(variant)
        effects.append(pd.DataFrame(variant_summary(plan, variant, own, baseline)))
        bands.append(curve_bands(plan, variant, curves))
        histograms.append(size_histogram(plan, variant, own))
        warnings.extend(run_warnings(plan, variant, own, curves))
        del own

    def places(variant: str) -> pd.DataFrame:
        return place_summary(plan, variant, ensemble.days, ensemble.infections(variant))

    variants, curves, sizes = (pd.concat(parts, ignore_index=True) for parts in (effects, bands, histograms))
    return Summaries(variants, curves, sizes, warnings, map(places, plan.question.measures))
