"""Wright-Fisher genealogies beside their exact theory."""

import numpy as np
import pandas as pd

from epireach.sampling.streams import generator, stream_keys
from epireach.studies.contact_network.coalescent import ancestor_time_cdf, mean_ancestor_times
from epireach.studies.contact_network.summaries import mean_columns, share_columns
from epireach.studies.contact_network.wright_fisher import backward_times, forward_times, pedigree

_BINS = 40


def ancestor_times(seed: int, *, population: int, sample: int, realisations: int) -> pd.DataFrame:
    """The mean time to the common ancestor for samples from 2 to the whole population."""
    forward = forward_times(population, stream_keys(seed, "contact_network/forward", range(realisations)))
    exact, rows = mean_ancestor_times(population), []
    for k in sorted({sample, *np.geomspace(2, population, 12).round().astype(int).tolist()}):
        keys = stream_keys(seed, f"contact_network/backward/{k}", range(realisations))
        rows.append(
            {"sample": k}
            | mean_columns("backward", backward_times(population, k, keys))
            | mean_columns("forward", forward[:, k - 1])
            | {"exact": exact[k - 1], "approximate": 2 * population * (1 - 1 / k)}
        )
    return pd.DataFrame(rows)


def ancestor_distribution(seed: int, *, population: int, sample: int, realisations: int) -> pd.DataFrame:
    """The share of times from the generation `first` to `last`, up to about 6N."""
    keys = stream_keys(seed, f"contact_network/backward/{sample}", range(realisations))
    width = max(round(6 * population / _BINS), 1)
    edges = np.arange(0, 6 * population + 1, width)
    counts, _ = np.histogram(backward_times(population, sample, keys), edges + 0.5)
    return pd.DataFrame({"first": edges[:-1] + 1, "last": edges[1:]}).assign(
        **share_columns("share", counts, realisations),
        exact=np.diff(ancestor_time_cdf(population, sample, edges[-1])[edges]),
    )


def pedigree_table(seed: int, population: int, sample: int) -> pd.DataFrame:
    """One population until a founder's line takes over, with the ancestors of a sample of the last."""
    rng = generator(seed, "contact_network/pedigree")
    parents = np.vstack([np.full(population, -1), pedigree(population, rng)])
    founders, is_ancestor = np.empty_like(parents), np.zeros(parents.shape, bool)
    founders[0] = np.arange(population)
    is_ancestor[-1, rng.choice(population, sample, replace=False)] = True
    for generation in range(1, len(parents)):
        founders[generation] = founders[generation - 1, parents[generation]]
        is_ancestor[-generation - 1, parents[-generation, is_ancestor[-generation]]] = True
    generations, individuals = np.indices(parents.shape)
    columns = {"generation": generations, "individual": individuals, "parent": parents, "founder": founders}
    return pd.DataFrame(
        {name: np.asarray(values).ravel() for name, values in (columns | {"is_ancestor": is_ancestor}).items()}
    )
