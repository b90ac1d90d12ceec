"""Whether a fit's intervals cover the truth, and how its forecasts score on real counts."""

from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from itertools import count
from typing import Any

import numpy as np
import pandas as pd
from scipy import stats

from benchmarks.fit_cases import italy, italy_totals, new_fit, one_place
from benchmarks.fit_outbreaks import FIRST_CASES, MODEL, PRIORS, SIMULATORS
from benchmarks.real_data import real_commuters
from epireach.fitting.sampling import MOST_R_HAT
from epireach.locations import usable_cores
from epireach.networks.network import Network
from epireach.sampling.streams import generator
from epireach.scenarios.fit.priors import DISPERSION

OUTBREAKS, PEOPLE = 100, 500
DAYS, LAST_FITTED_DAY, LEAST_CASES = np.arange(0, 29, 4), 24, 20
SATURDAYS = ["2020-03-07", "2020-03-14", "2020-03-21", "2020-03-28", "2020-04-04", "2020-04-11"]


def _covered(engine: str, number: int) -> dict[tuple[str, float], bool]:
    """The truth is drawn from the priors. To choose among outbreaks by their fitted counts alone biases nothing."""
    for attempt in count():
        rng = generator(number, f"calibration/{engine}", attempt)
        r0, days = (rng.uniform(*ends) for ends in PRIORS.values())
        dispersion, means = (
            DISPERSION.quantile(rng.random()),
            np.diff(SIMULATORS[engine](r0, days, PEOPLE, DAYS, rng)[0]),
        )
        counts = rng.poisson(rng.gamma(dispersion, means / dispersion))
        if counts[DAYS[1:] <= LAST_FITTED_DAY].sum() >= LEAST_CASES:
            break
    data = pd.DataFrame({"day": DAYS, "count": [np.nan, *counts]})
    scenario = {
        "model": MODEL,
        "initial_cases": {"A": FIRST_CASES},
        "days": int(DAYS[-1]),
        "engine": engine,
        "fit": {"data": data, "quantity": "infections", "kind": "new", "until_day": LAST_FITTED_DAY},
    }
    fitted = new_fit(one_place(PEOPLE), scenario, number).run()
    found = {("converged", 0.0): bool(fitted.diagnostics.r_hat.max() < MOST_R_HAT)}
    for name, truth in {"model.r0": r0, "model.infectious_days": days, "fit.dispersion": dispersion}.items():
        rank = (fitted.posterior.value[fitted.posterior.parameter == name] < truth).mean()
        found |= {(name, level): bool(abs(rank - 0.5) < level / 2) for level in (0.5, 0.9)}
    return found


def _coverage(covered: list[bool], level: float) -> str:
    is_within = stats.binomtest(sum(covered), len(covered), level).pvalue > 0.05
    return f"{sum(covered)} of {len(covered)}{'' if is_within else ': MISSED'}"


def calibration_rows() -> Iterator[dict[str, str]]:
    for engine in SIMULATORS:
        with ProcessPoolExecutor(usable_cores()) as pool:
            found = list(pool.map(partial(_covered, engine), range(OUTBREAKS)))
        for name in ("model.r0", "model.infectious_days", "fit.dispersion"):
            yield {
                "Engine": f"`{engine}`",
                "Converged": str(sum(own["converged", 0.0] for own in found)),
                "Number": f"`{name}`",
                **{f"In the {p:.0%} interval": _coverage([own[name, p] for own in found], p) for p in (0.5, 0.9)},
            }


def _scored(label: str, network: Network, totals: pd.DataFrame, until: str) -> dict[str, str]:
    fitted = new_fit(network, italy(network, totals, until)).run()
    rows = fitted.fit[fitted.fit.wis.notna()]
    weeks = np.ceil((pd.to_datetime(rows.date) - pd.Timestamp(until)).dt.days / 7)
    cells: dict[str, Any] = {"Counts": label, "Fitted up to": until}
    for week in (1, 2):
        own = rows[weeks == week]
        cells[f"Week {week}: score"] = f"{own.wis.mean():,.0f} / {own.baseline_wis.mean():,.0f}"
        cells[f"Week {week}: in the 90% band"] = f"{own['count'].between(own.p05, own.p95).mean():.0%}"
    signs = {"not converged": "has not converged", "cannot follow": "cannot follow", "at an edge": "prior's"}
    said = (sign for sign, words in signs.items() if any(words in warning for warning in fitted.warnings))
    return cells | {"Warnings": ", ".join(said)}


def back_test_rows() -> Iterator[dict[str, str]]:
    if not (provinces := real_commuters("italy-2020")):
        return
    totals, country = italy_totals(), one_place(int(provinces.population.sum()))
    national = pd.DataFrame({"date": totals.date, "count": totals.drop(columns="date").sum(axis=1)})
    with ProcessPoolExecutor(usable_cores()) as pool:
        yield from pool.map(partial(_scored, "National", country, national), SATURDAYS)
        yield from pool.map(partial(_scored, "By province", provinces, totals), SATURDAYS[1::2])
