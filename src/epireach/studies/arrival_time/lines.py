"""Arrival in a second city, and along lines of cities (Figs. 1 to 3)."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.stats import binom, gmean

from epireach.engines.metapopulation.inputs import arrival_days
from epireach.estimates import Estimate
from epireach.networks.generators import line
from epireach.networks.network import Network
from epireach.sampling.streams import generator, stream_keys
from epireach.studies.arrival_time.logistic import spread
from epireach.studies.arrival_time.statistics import arrival_summary
from epireach.theory.distances import chi

SAME_DISTRIBUTION = 0.1  # the largest gap between two cumulative distributions that count as one
_LINES_A_LOOK = 10


@dataclass(frozen=True)
class Ensembles:
    seed: int
    realisations: int
    step_days: float
    max_days: float
    large_count: int | None = None

    def days(self, name: str, network: Network, growth_rate: float) -> NDArray[np.float64]:
        """[realisation, city], from one case in the first city."""
        keys = stream_keys(self.seed, f"arrival_time/{name}", range(self.realisations))
        steps = math.ceil(self.max_days / self.step_days)
        reached, _ = spread(network, 0, growth_rate, keys, steps, self.step_days, self.large_count)
        return arrival_days(reached, self.step_days)


def two_cities_table(
    ensembles: Ensembles, growth_rate: float, population: int, travel_ratios: list[float]
) -> pd.DataFrame:
    parts = []
    for ratio in travel_ratios:
        network = line([population, population], ratio * population * growth_rate)
        days = ensembles.days(f"two_cities/{ratio!r}", network, growth_rate)[:, 1]
        parts.append(pd.DataFrame({"travel_ratio": ratio, "realisation": range(len(days)), "day": days}))
    return pd.concat(parts)


def _random_line(settings: Mapping[str, Any], name: str, cities: int) -> tuple[NDArray[Any], NDArray[Any]]:
    rng = generator(settings["seed"], f"arrival_time/{name}")
    (smallest, largest), (fewest, most) = settings["populations"], settings["travellers"]
    return rng.uniform(smallest, largest, cities), rng.uniform(fewest, most, cities - 1)


def _averaged_lines(populations: NDArray[Any], travellers: NDArray[Any]) -> dict[str, Network]:
    """A line, and the same with its flows, populations or both set to their geometric mean."""
    # The last city's own size plays no part in when it is reached.
    even_populations, even_travellers = np.full_like(populations, gmean(populations[:-1])), gmean(travellers)
    return {
        "nothing": line(populations, travellers),
        "travellers": line(populations, even_travellers),
        "populations": line(even_populations, travellers),
        "both": line(even_populations, even_travellers),
    }


def invariance_table(ensembles: Ensembles, settings: Mapping[str, Any], target_city: int) -> pd.DataFrame:
    """Arrival at the end of one random line, and of its averaged forms."""
    parts = []
    for averaged, network in _averaged_lines(*_random_line(settings, "line", target_city + 1)).items():
        days = ensembles.days(f"line/{averaged}", network, settings["growth_rate"])[:, -1]
        distance = chi(network, 0, settings["growth_rate"])[-1]
        parts.append(
            pd.DataFrame({"averaged": averaged, "chi": distance, "realisation": range(len(days)), "day": days})
        )
    return pd.concat(parts)


def distribution_gaps(days: NDArray[np.float64]) -> tuple[float, float]:
    """The largest gap between the cumulative distribution of days[0] and that of another row of [line, realisation].

    Sampling error inflates the plain gap, which comes first. The second is too small instead: half of the runs
    choose the row, the day and the sign, and the other half measure the gap there.
    """
    ends = np.unique(days)

    def gaps(sample: NDArray[np.float64]) -> NDArray[np.float64]:
        shares = np.array([np.searchsorted(np.sort(row), ends, side="right") / len(row) for row in sample])
        return (shares[1:] - shares[0]).ravel()

    halves = gaps(days[:, ::2]), gaps(days[:, 1::2])
    held_out = [(np.sign(one) * other)[np.abs(one).argmax()] for one, other in (halves, halves[::-1])]
    return float(np.abs(gaps(days)).max()), float(np.mean(held_out))


def median_gap(lines: pd.DataFrame) -> Estimate:
    """The gap on the median line, midway between its two estimates, with an interval that covers both.

    The interval's ends are order statistics, at 99% because lines are added until it is decided.
    """
    rank = int(binom.ppf(0.005, len(lines), 0.5))
    low, high = (np.sort(lines.held_out_gap)[rank - 1], np.sort(lines.gap)[-rank]) if rank else (0.0, 1.0)
    return Estimate(float(lines.gap.median() + lines.held_out_gap.median()) / 2, float(low), float(high))


def line_gaps_table(ensembles: Ensembles, settings: Mapping[str, Any], target_city: int, sets: int) -> pd.DataFrame:
    """How far averaging moves the distribution of arrival, on random lines: `sets`, or until the median is decided."""
    rows = []
    for number in range(sets):
        lines = _averaged_lines(*_random_line(settings, f"typical/{number}", target_city + 1))
        days = [
            ensembles.days(f"typical/{number}/{averaged}", network, settings["growth_rate"])[:, -1]
            for averaged, network in lines.items()
        ]
        rows.append((number, *distribution_gaps(np.array(days))))
        table = pd.DataFrame(rows, columns=["set", "gap", "held_out_gap"])
        _, low, high = median_gap(table)
        if len(table) % _LINES_A_LOOK == 0 and not low <= SAME_DISTRIBUTION <= high:
            break
    return table


def line_sets_table(ensembles: Ensembles, settings: Mapping[str, Any], cities: int, sets: int) -> pd.DataFrame:
    parts = []
    for number in range(sets):
        network, rate = line(*_random_line(settings, f"sets/{number}", cities)), settings["growth_rate"]
        labels = pd.DataFrame({"set": number, "city": range(cities), "chi": chi(network, 0, rate)})
        parts.append(labels.join(arrival_summary(ensembles.days(f"sets/{number}", network, rate)))[1:])
    return pd.concat(parts)
