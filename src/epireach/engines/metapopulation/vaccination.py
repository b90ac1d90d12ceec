"""Vaccination, which moves susceptibles to the last compartment of their group.

In a campaign, coverage rises linearly. So the hazard of those who are left rises as they get fewer, and is infinite at
the end of a campaign that reaches everybody. The engines therefore take a campaign as the exact share of susceptibles
that it protects between two times, and not as a rate.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from epireach.compiling import inner, lean_kernel
from epireach.engines.metapopulation.inputs import Campaign
from epireach.sampling.draws import binomial
from epireach.sampling.streams import Stream, substream


class CampaignTable(NamedTuple):
    """A row for each campaign in each group and place that it covers."""

    from_day: NDArray[np.float64]
    duration_days: NDArray[np.float64]
    coverage: NDArray[np.float64]
    group: NDArray[np.int64]
    place: NDArray[np.int64]
    shares: NDArray[np.float64]  # [group, place]: scratch for `set_campaign_shares`


def campaign_table(campaigns: Sequence[Campaign], groups: int, places: int) -> CampaignTable:
    rows = [np.empty((5, 0))]
    for campaign in campaigns:
        coverage = np.broadcast_to(campaign.coverage, (groups, places))
        cells = coverage.nonzero()
        rows.append(np.array(np.broadcast_arrays(campaign.from_day, campaign.duration_days, coverage[cells], *cells)))
    from_day, duration_days, coverage, group, place = np.concatenate(rows, axis=1)
    shares = np.empty((groups if campaigns else 0, places))
    return CampaignTable(from_day, duration_days, coverage, group.astype(np.int64), place.astype(np.int64), shares)


@inner
def set_campaign_shares(table: CampaignTable, start_day: float, stop_day: float) -> None:
    """Fill the table's `shares`: of the susceptibles, those whom the campaigns protect between two days."""
    shares = table.shares
    shares[:] = 0.0
    for row in range(table.coverage.size):
        covered_before = table.coverage[row] * min((start_day - table.from_day[row]) / table.duration_days[row], 1.0)
        covered_after = table.coverage[row] * min((stop_day - table.from_day[row]) / table.duration_days[row], 1.0)
        share = (covered_after - covered_before) / (1 - covered_before) if covered_after < 1 - 1e-12 else 1.0
        shares[table.group[row], table.place[row]] += (1 - shares[table.group[row], table.place[row]]) * share


@inner
def vaccinate_deterministically(shares: NDArray[np.float64], counts: NDArray[Any], entered: NDArray[Any]) -> None:
    """Protect `shares` [group, place] of the susceptibles, exactly."""
    groups, places = shares.shape
    for group in range(groups):
        for place in range(places):
            vaccinated = counts[group, place] * shares[group, place]
            counts[group, place] -= vaccinated
            counts[group - groups, place] += vaccinated
            if len(entered) > groups:
                entered[group - groups, place] += vaccinated


@inner
def vaccinate(
    shares: NDArray[np.float64], counts: NDArray[np.int64], entered: NDArray[np.int64], key: np.uint64, stream: Stream
) -> None:
    """Protect each susceptible with the probability in `shares` [group, place]."""
    groups, places = shares.shape
    for group in range(groups):
        for place in range(places):
            stream[0] = substream(key, group * places + place)
            vaccinated = binomial(stream, counts[group, place], shares[group, place])
            counts[group, place] -= vaccinated
            counts[group - groups, place] += vaccinated
            if len(entered) > groups:
                entered[group - groups, place] += vaccinated


@lean_kernel
def vaccinate_runs(
    shares: NDArray[np.float64],
    runs: NDArray[np.int64],
    counts: NDArray[np.int64],
    entered: NDArray[np.int64],
    keys: NDArray[np.uint64],
    day: NDArray[np.float64],
    purpose: int,
    stream: Stream,
) -> None:
    """`vaccinate`, in each of the realisations `runs`."""
    for run in runs:
        key = substream(substream(keys[run], purpose), int(day[run] * 2**36))
        vaccinate(shares, counts[run], entered[run], key, stream)
