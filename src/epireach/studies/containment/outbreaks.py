"""A virtual city's outbreaks under each set of measures of Fig. 2."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from epireach.studies.containment.city import design
from epireach.studies.containment.city_engine import Measures, random_city, simulate_city, well_mixed_city
from epireach.studies.containment.formulas import SHARES
from epireach.studies.containment.growth import growth_windows
from epireach.studies.containment.settings import Uptake


def window_table(
    name: str, layout: Mapping[str, Any] | None, settings: Mapping[str, Any], realisations: range
) -> pd.DataFrame:
    """Each outbreak's window of early growth. Without a layout, the city is one place."""
    seed, mask, outbreak = settings["seed"], settings["masks"], dict(settings["outbreak"])
    agents, from_day, from_cases = (outbreak.pop(key) for key in ("agents", "from_day", "from_cases"))
    city = random_city(agents, **layout, seed=seed) if layout else well_mixed_city(agents)
    rows = design(Uptake(**settings["uptake"]))
    measures = [Measures._make([*shares, mask["inward"], mask["outward"]]) for shares in rows[SHARES].to_numpy()]
    outbreaks = simulate_city(city, measures, realisations, **outbreak, seed=seed, stage=f"containment/{name}")
    results = growth_windows(outbreaks, from_day, from_cases)._asdict() | {"capped": outbreaks.capped}
    table = pd.DataFrame({"city": name, "realisation": realisations}).merge(rows, how="cross")
    return table.assign(**{column: values.ravel() for column, values in results.items()})
