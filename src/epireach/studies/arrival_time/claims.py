"""What Gautreau, Barrat and Barthélemy claim, each against its table."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from scipy.stats import pearsonr

from epireach.estimates import Estimate, mean_estimate, normal_estimate
from epireach.studies.arrival_time.two_cities import GUMBEL_DEVIATION, gumbel_mean, normalised_mean
from epireach.studies.claims import Claim


def _correlation(table: pd.DataFrame) -> Estimate:
    table = table.dropna(subset=["chi", "mean_day"])
    if len(table) < 4:
        return Estimate(np.nan, np.nan, np.nan)
    result = pearsonr(table.chi, table.mean_day)
    return Estimate(result.statistic, *result.confidence_interval())


def two_city_claims(runs: pd.DataFrame, growth_rate: float) -> Iterator[Claim]:
    ratio = runs.travel_ratio.min()
    times = growth_rate * runs.day[runs.travel_ratio == ratio].to_numpy()
    mean, deviation = mean_estimate(times), times.std(ddof=1)
    yield Claim(
        id="arrival_time.two_city_mean",
        statement="Between two cities, the mean arrival time is that of a Gumbel law.",
        published=f"λ⟨t⟩ = {gumbel_mean(ratio):.3f}",
        criterion=f"λ⟨t⟩ at w/(Nλ) = {ratio:g} is within 3% of the Gumbel mean.",
        measured=mean,
        holds=abs(mean.value / gumbel_mean(ratio) - 1) <= 0.03,
        note=f"The law has some weight at negative times. On t ≥ 0 alone its mean is {normalised_mean(ratio):.3f}.",
    )
    variance_error = ((times - mean.value) ** 2).std() / np.sqrt(len(times))
    yield Claim(
        id="arrival_time.two_city_spread",
        statement="The spread of that arrival time is π/(√6 λ), whatever the traffic.",
        published=f"{GUMBEL_DEVIATION:.3f}",
        criterion="λ × the standard deviation is within 10% of π/√6.",
        measured=normal_estimate(deviation, variance_error / (2 * deviation)),
        holds=abs(deviation / GUMBEL_DEVIATION - 1) <= 0.1,
        note="The paper calls this the variance. No arrival is before day 0, which cuts the law's long tail.",
    )


def line_claims(runs: pd.DataFrame, sets: pd.DataFrame, growth_rate: float) -> Iterator[Claim]:
    days = runs.groupby("averaged").day
    means, errors = days.mean(skipna=False), days.sem()
    changes = (means / means["nothing"] - 1).drop("nothing").abs()
    worst = changes.fillna(np.inf).idxmax()
    yield Claim(
        id="arrival_time.geometric_mean_invariance",
        statement="On a line, replacing flows or populations by their geometric mean leaves arrival as it is.",
        published="within about 5%",
        criterion="The mean arrival day at the last city changes by at most 5%. Measured: the largest change.",
        measured=normal_estimate(changes[worst], np.hypot(errors[worst], errors["nothing"]) / means["nothing"]),
        holds=changes[worst] <= 0.05,
    )
    line = runs[runs.averaged == "nothing"]
    ratio = mean_estimate(growth_rate * line.day / line.chi)
    yield Claim(
        id="arrival_time.line_overestimate",
        statement="On a line, χ overestimates λ⟨t⟩.",
        published="slightly",
        criterion="λ⟨t⟩/χ at the last city is below 1.",
        measured=ratio,
        holds=ratio.value < 1,
        note="χ leaves out the cases that a city goes on importing after its first.",
    )
    correlation = _correlation(sets)
    yield Claim(
        id="arrival_time.line_correlation",
        statement="On random lines, χ determines the mean arrival time.",
        published="to a very good extent",
        criterion="Pearson's r of χ with ⟨t⟩, over the cities of Fig. 3, is above 0.9.",
        measured=correlation,
        holds=correlation.value > 0.9,
    )


def world_claims(cities: pd.DataFrame, checks: pd.DataFrame, growth_rate: float) -> Iterator[Claim]:
    origins = cities[cities.place != cities.origin].groupby("origin")
    least = min(_correlation(table) for _, table in origins)
    late = [(table.chi / growth_rate - table.mean_day).mean() for _, table in origins]
    yield Claim(
        id="arrival_time.world_correlation",
        statement="On the world air network, χ determines the mean arrival time.",
        published="strongly correlated",
        criterion="Pearson's r of χ with ⟨t⟩ is above 0.9 for each origin. Measured: the least.",
        measured=least,
        holds=least.value > 0.9,
        note=f"χ/λ less the simulated day averages {min(late):+.1f} to {max(late):+.1f} days, by origin.",
    )
    least = min(_correlation(table) for _, table in checks.groupby("check"))
    yield Claim(
        id="arrival_time.other_models",
        statement="The same holds with stochastic growth, with recovery, and on another network.",
        published="checked, not shown",
        criterion="Pearson's r of χ with ⟨t⟩ is above 0.9 in each of the three. Measured: the least.",
        measured=least,
        holds=least.value > 0.9,
    )


def pair_claims(pairs: pd.DataFrame, gap: float) -> Iterator[Claim]:
    apart = pairs[pairs.gap == gap]
    shares = apart.share_beyond
    farthest = shares.iloc[np.argmax((shares - 0.8).abs())]
    yield Claim(
        id="arrival_time.pairs_apart",
        statement="About 80% of the pairs of cities differ in χ by more than 2.",
        published="about 0.8",
        criterion=f"The share of pairs with Δχ > {gap:g} is within 0.1 of 0.8 for each origin. Measured: the farthest.",
        measured=farthest,
        holds=abs(farthest - 0.8) <= 0.1,
        note=f"From {shares.min():.2f} to {shares.max():.2f}, by origin. The network is not the paper's.",
    )
    worst = apart.sort_values("ranked_beyond").iloc[0]
    yield Claim(
        id="arrival_time.pairs_ranked",
        statement="χ puts more than 70% of those pairs in the order in which they are reached.",
        published="over 0.7",
        criterion="Over 70% of them are ranked right, for each origin; a tie counts as half. Measured: the least.",
        measured=normal_estimate(worst.ranked_beyond, worst.ranked_beyond_se),
        holds=worst.ranked_beyond > 0.7,
    )
