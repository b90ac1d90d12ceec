"""The simulated tables of the study `resurgence`."""

import logging

import numpy as np
import pandas as pd

from epireach.studies.resurgence.bridges import simulate_bridges
from epireach.studies.resurgence.communities import Community
from epireach.studies.resurgence.formulas import route_model
from epireach.studies.resurgence.settings import Routes, Threshold

log = logging.getLogger(__name__)


def _community(settings: Threshold, bridge_share: float) -> Community:
    return Community(settings.index_reproduction, settings.reproduction, settings.generations, bridge_share)


def threshold_table(settings: Threshold, seed: int) -> pd.DataFrame:
    """The share of outbreaks that reach the cap, for each share of bridges."""
    rows, runs = [], settings.realisations
    for bridge_share in settings.bridge_shares:
        community, stage = _community(settings, bridge_share), f"resurgence/threshold/{bridge_share}"
        outbreaks = simulate_bridges(community, runs, max_cases=settings.max_cases, seed=seed, stage=stage)
        # Half an outbreak more of each kind keeps the error above 0 where none was global.
        smoothed = (outbreaks.capped.sum() + 0.5) / (runs + 1)
        rows.append(
            {
                "bridge_share": bridge_share,
                "community_reproduction": community.community_reproduction,
                "global_share": outbreaks.capped.mean(),
                "global_share_se": np.sqrt(smoothed * (1 - smoothed) / runs),
            }
        )
    return pd.DataFrame(rows)


def threshold_curve(settings: Threshold) -> pd.DataFrame:
    shares = np.linspace(settings.bridge_shares[0], settings.bridge_shares[-1], 301)
    communities = [_community(settings, share) for share in shares]
    return pd.DataFrame(
        {
            "bridge_share": shares,
            "community_reproduction": [community.community_reproduction for community in communities],
            "global_chance": [community.global_outbreak_chance() for community in communities],
        }
    )


def route_table(settings: Routes, seed: int) -> pd.DataFrame:
    """The mean incidence in each bin, and the mean cases at its end; null once any outbreak is capped."""
    edges, tables = np.linspace(0, settings.duration, settings.bins + 1), []
    for panel, route in enumerate(settings.panels):
        community, generation_time = route_model(route)
        outbreaks = simulate_bridges(
            community,
            route.realisations,
            generation_time,
            times=edges,
            max_cases=settings.max_cases,
            seed=seed,
            stage=f"resurgence/routes/{panel}",
        )
        if outbreaks.capped.any():
            log.warning(
                "Warning: %d outbreaks of resurgence.routes.panels[%d] stopped at max_cases, so its points "
                "end early. Raise max_cases or lower duration.",
                outbreaks.capped.sum(),
                panel,
            )
        table = pd.DataFrame({"panel": panel, "start": edges[:-1], "end": edges[1:]})
        cases = outbreaks.cases_by_time
        for name, values in {"incidence": np.diff(cases) / np.diff(edges), "cases": cases[:, 1:]}.items():
            table[name] = values.mean(axis=0)
            table[f"{name}_se"] = values.std(axis=0, ddof=1) / np.sqrt(route.realisations)
        tables.append(table.assign(capped=np.isnan(cases[:, 1:]).any(axis=0)))
    return pd.concat(tables, ignore_index=True)
