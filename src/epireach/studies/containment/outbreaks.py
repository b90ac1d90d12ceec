"""A virtual city's outbreaks under each set of measures of Fig. 2."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from epireach.studies.containment.city import design
from epireach.studies.containment.city_engine import Measures, random_city, simulate_city, well_mixed_city
from epireach.studies.containment.formulas import SHARES, stable_type_weights
from epireach.studies.containment.growth import Windows, fit_reproduction, growth_windows
from epireach.studies.containment.settings import Masks, Uptake

_BATCH = 5000  # realisations whose daily counts are in memory at once


def window_table(
    name: str,
    layout: Mapping[str, Any] | None,
    settings: Mapping[str, Any],
    realisations: range,
    rows: pd.DataFrame | None = None,
) -> pd.DataFrame:
    """Each outbreak's window of early growth, at the `rows` of the design or at all. No layout means one place."""
    seed, mask, outbreak = settings["seed"], settings["masks"], dict(settings["outbreak"])
    agents, from_day, from_cases = (outbreak.pop(key) for key in ("agents", "from_day", "from_cases"))
    city = random_city(agents, **layout, seed=seed) if layout else well_mixed_city(agents)
    rows = design(Uptake(**settings["uptake"])) if rows is None else rows
    measures = [Measures._make([*shares, mask["inward"], mask["outward"]]) for shares in rows[SHARES].to_numpy()]
    weights = [stable_type_weights(each.vaccinated, each.masks, each.app, Masks(**mask)) for each in measures]
    outbreaks = simulate_city(
        city, measures, realisations, **outbreak, seed=seed, stage=f"containment/{name}", index_weights=weights
    )
    results = growth_windows(outbreaks, from_day, from_cases)._asdict() | {"capped": outbreaks.capped}
    table = pd.DataFrame({"city": name, "realisation": realisations}).merge(rows, how="cross")
    return table.assign(**{column: values.ravel() for column, values in results.items()})


def well_mixed_table(windows: pd.DataFrame, settings: Mapping[str, Any]) -> pd.DataFrame:
    """ρ at each point of the well-mixed city, from its `windows` and as many more as give it `cases` new cases.

    The relative error of ρ is about 1/√cases, and a dying outbreak has few. No point gets more runs than `cases`.
    """
    rows, fits = design(Uptake(**settings["uptake"])), []
    for number in range(len(rows)):
        parts = [windows.iloc[number :: len(rows)]]
        done, cases = len(parts[0]), parts[0].new_cases.sum()
        needed = min(math.ceil(settings["cases"] * done / cases), settings["cases"]) if cases else done
        for first in range(done, needed, _BATCH):
            numbers = range(first, min(first + _BATCH, needed))
            parts.append(window_table("well_mixed", None, settings, numbers, rows.iloc[[number]]))
        columns = (np.concatenate([part[name] for part in parts])[:, None] for name in Windows._fields)
        fit = fit_reproduction(Windows(*columns), settings["outbreak"]["recovery_rate"])
        fits.append((fit.value[0], fit.standard_error[0], len(fit.influence)))
    return rows.join(pd.DataFrame(fits, columns=["rho", "rho_se", "realisations"]))
