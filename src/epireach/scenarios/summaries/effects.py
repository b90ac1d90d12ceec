"""Each variant's means, and their changes from the baseline on the same random streams."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from epireach.config.scenarios import BASELINE
from epireach.estimates import Z95, Estimate, share_estimate
from epireach.scenarios.planning.plan import Plan
from epireach.scenarios.summaries.escapes import Escape
from epireach.scenarios.summaries.sampling_error import carriers, chain_batches, mean_interval, widened

_FEW_CARRIERS, _RARE = 10, 0.05  # runs, and their share of all
_NOTABLE = 0.1  # of the mean: a margin that matters
_COLUMNS = ("mean", "low", "high", "change", "change_low", "change_high")


class VariantRuns(NamedTuple):
    name: str
    final_sizes: pd.DataFrame
    took_off: NDArray[np.bool_]  # of each realisation or, on the deterministic engine, each that has a curve
    escape: Escape


class Effects(NamedTuple):
    rows: list[dict[str, Any]]
    warnings: list[str]


def _paired_share_change(own: NDArray[np.bool_], baseline: NDArray[np.bool_]) -> Estimate:
    """Bonett and Price's (2012) interval, which has a width even where no pair differs."""
    runs = len(own) + 2
    gained, lost = ((own & ~baseline).sum() + 1) / runs, ((baseline & ~own).sum() + 1) / runs
    half = Z95 * np.sqrt((gained + lost - (gained - lost) ** 2) / runs)
    return Estimate(own.mean() - baseline.mean(), max(gained - lost - half, -1), min(gained - lost + half, 1))


def _without_interval(estimate: Estimate) -> Estimate:
    return Estimate(estimate.value, np.nan, np.nan)


def _take_off(plan: Plan, own: NDArray[np.bool_], baseline: NDArray[np.bool_]) -> tuple[Estimate, Estimate]:
    share, change = share_estimate(int(own.sum()), len(own)), _paired_share_change(own, baseline)
    if plan.question.is_deterministic:  # it is the share of solutions that grow, and no probability of take-off
        return _without_interval(share), _without_interval(change)
    batches = chain_batches(plan)
    return widened(share, own, batches, (0, 1)), widened(change, 1.0 * own - baseline, batches, (-1, 1))


def _is_beyond(estimate: Estimate, infections: float) -> bool:
    return infections > max((estimate.high - estimate.low) / 2, 1)


def _escape_warning(plan: Plan, runs: VariantRuns) -> str:
    return (
        f"In {runs.name}, none of the {plan.question.runs:,} runs has a large outbreak in "
        f"{plan.network.label(runs.escape.place)}, but one is possible. Such rare runs could add up to "
        f"{float(f'{runs.escape.infections:.2g}'):,.0f} to the mean infections, so the means, what is averted and "
        "their 95% intervals cannot be trusted. Raise `realisations` until some tens of runs have one."
    )


def _rare_run_warning(runs: VariantRuns, count: float) -> str:
    return (
        f"In {runs.name}, the mean infections rest on about {count:.0f} rare run(s) of {len(runs.final_sizes):,}, so "
        "the means, what is averted and their 95% intervals cannot be trusted. Raise `realisations` tenfold or more."
    )


def variant_effects(plan: Plan, own: VariantRuns, baseline: VariantRuns) -> Effects:
    """The rows of the table `variants`, and the warnings about means that rare runs carry."""
    batches, warnings = chain_batches(plan), []
    estimates = {"take_off": _take_off(plan, own.took_off, baseline.took_off)}
    for quantity in ("infected", "places_reached"):
        values, others = (runs.final_sizes[quantity].to_numpy(float) for runs in (own, baseline))
        mean = mean_interval(values, batches)
        estimates[quantity] = mean._replace(low=np.maximum(mean.low, 0)), mean_interval(values - others, batches)
    mean, change = estimates["infected"]
    count = carriers(own.final_sizes.infected.to_numpy(float))
    if count < min(_FEW_CARRIERS, _RARE * plan.question.runs) and mean.high - mean.value > max(
        _NOTABLE * mean.value, 1
    ):
        warnings.append(_rare_run_warning(own, count))
    if _is_beyond(mean, own.escape.infections):
        mean = mean._replace(high=mean.high + own.escape.infections)
        warnings.append(_escape_warning(plan, own))
    if own.name != BASELINE and (change.low < change.high or own.escape != baseline.escape):
        added, averted = (
            runs.escape.infections * _is_beyond(change, runs.escape.infections) for runs in (own, baseline)
        )
        warnings += [_escape_warning(plan, runs) for runs, margin in ((baseline, averted), (own, added)) if margin]
        change = change._replace(low=change.low - averted, high=change.high + added)
    people = plan.network.population.sum()
    estimates["infected"] = mean, change
    estimates["attack_ratio"] = Estimate(*np.divide(mean, people)), Estimate(*np.divide(change, people))
    rows = []
    for quantity in ("take_off", "infected", "attack_ratio", "places_reached"):
        mean, change = estimates[quantity] if plan.is_random else map(_without_interval, estimates[quantity])
        rows.append({"variant": own.name, "quantity": quantity} | dict(zip(_COLUMNS, (*mean, *change), strict=True)))
    return Effects(rows, warnings)
