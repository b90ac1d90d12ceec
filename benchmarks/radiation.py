"""How far generated commuters can be trusted: the radiation model beside the censuses of Italy and the UK."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray
from scipy.stats import spearmanr

from benchmarks.real_data import real_commuters
from epireach.api import forecast
from epireach.networks.network import Network
from epireach.networks.radiation import with_radiation
from epireach.sampling.streams import generator

_ORIGINS = 8
_SEIR = {"preset": "SEIR", "r0": 1.8, "latent_days": 2, "infectious_days": 3}


def _matrix(network: Network) -> NDArray[np.float64]:
    links, people = network.commuting, np.zeros((len(network), len(network)))
    people[links.origin, links.destination] = links.travellers
    return people


def _days(network: Network, origins: NDArray[np.int64]) -> list[NDArray[np.float64]]:
    """The forecast's mean days in the other places, from ten cases in each origin."""
    tables = (forecast(network, model=_SEIR, initial_cases={network.ids[origin]: 10}) for origin in origins)
    return [table.mean_day.drop(origin).to_numpy() for origin, table in zip(origins, tables, strict=True)]


def radiation_rows() -> Iterator[dict[str, str]]:
    for country, folder in (("Italy", "italy-2020"), ("The UK", "uk-2011")):
        if not (real := real_commuters(folder)):
            continue
        origins, counted = generator(1, "accuracy").choice(len(real), _ORIGINS, replace=False), _matrix(real)
        right, own_share = _days(real, origins), float(counted.sum() / real.population.sum())
        for share, far_share in ((0.05, 0.0), (own_share, 0.0), (own_share, 0.01)):
            generated = with_radiation(real, share, 1 / 3, far_share)
            days, made = _days(generated, origins), _matrix(generated)
            ranks = [spearmanr(own, true, nan_policy="omit")[0] for own, true in zip(days, right, strict=True)]
            errors = np.subtract(days, right)
            yield {
                "Country": country,
                "`share`": f"{share:.1%}"
                + ", the census's" * (share != 0.05)
                + ", less the farthest 1%" * bool(far_share),
                "Links": f"{np.count_nonzero(made):,}",
                "Common part": f"{2 * np.minimum(made, counted).sum() / (made + counted).sum():.2f}",
                "Spearman's ρ of days": f"{np.median(ranks):.2f} ({min(ranks):.2f} to {max(ranks):.2f})",
                "Error, days": f"{np.nanmean(np.abs(errors)):.1f}",
                "Late by, days": f"{np.nanmean(errors):+.1f}",
                "Mean day": f"{np.nanmean(right):.0f}",
            }
