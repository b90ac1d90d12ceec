"""From an ensemble to its summary tables, whether it lies in memory or in files."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple, Protocol

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from epireach.scenarios.planning.plan import Plan
from epireach.scenarios.planning.take_off import took_off
from epireach.scenarios.summaries.effects import VariantRuns, variant_effects
from epireach.scenarios.summaries.escapes import Escape, unseen_escape
from epireach.scenarios.summaries.run_warnings import run_warnings
from epireach.scenarios.summaries.summary import Days, curve_bands, place_summary, size_histogram


class Ensemble(Protocol):
    """Each variant's realisations, in order."""

    def final_sizes(self, variant: str) -> pd.DataFrame: ...

    def curves(self, variant: str) -> pd.DataFrame: ...

    def days(self, variant: str) -> Iterable[Days]:
        """In pieces, which divide at the same realisations in every variant."""

    def place_sums(self, variant: str) -> NDArray[np.float64]:
        """[one of `ensemble.PLACE_SUMS`, place], summed over the realisations."""


class Summaries(NamedTuple):
    variants: pd.DataFrame
    curves: pd.DataFrame
    sizes: pd.DataFrame
    warnings: list[str]
    places: Iterator[pd.DataFrame]  # a variant at a time: together they may not fit in memory


def summarise(plan: Plan, ensemble: Ensemble) -> Summaries:
    effects, bands, histograms, warnings, baseline = [], [], [], list[str](), None
    for variant in plan.question.measures:  # the baseline is the first
        final_sizes, curves = ensemble.final_sizes(variant), ensemble.curves(variant)
        infections = ensemble.place_sums(variant)[0] / plan.question.runs
        escape = Escape()
        if not plan.question.is_deterministic:
            escape = unseen_escape(plan, variant, infections, curves, final_sizes)
        own = VariantRuns(variant, final_sizes, took_off(plan, variant, final_sizes, curves), escape)
        rows, rare_runs = variant_effects(plan, own, baseline := baseline or own)
        effects.append(pd.DataFrame(rows))
        bands.append(curve_bands(plan, variant, curves))
        histograms.append(size_histogram(plan, variant, final_sizes))
        warnings += [*run_warnings(plan, variant, final_sizes, curves, infections), *rare_runs]
        del own, final_sizes

    def places(variant: str) -> pd.DataFrame:
        return place_summary(plan, variant, ensemble.days, ensemble.place_sums(variant))

    variants, curves, sizes = (pd.concat(parts, ignore_index=True) for parts in (effects, bands, histograms))
    return Summaries(variants, curves, sizes, [*dict.fromkeys(warnings)], map(places, plan.question.measures))
