"""The slides' checkable statements, measured from the study's tables."""

from typing import Any

import numpy as np
import pandas as pd
from scipy.stats import binom

from epireach.estimates import Estimate, mean_estimate, normal_estimate, share_estimate, wilson_interval
from epireach.studies.claims import MATCHES, Claim, Finding, all_of, matches, within
from epireach.studies.contact_network.wave_theory import ultimate_survival

_NEEDS_DOWNLOADS = "Set observed: true to run it."
Settings = dict[str, Any]


def _claim(name: str, **fields: Any) -> Claim:
    return Claim(id=f"contact_network.{name}", **fields)


def _estimate(row: pd.Series, column: str) -> Estimate:
    return normal_estimate(row[column], row[f"{column}_se"])


def _all_end(last: pd.Series, runs: int) -> Finding:
    """Outbreaks that outlast our horizon refute their ending only if they are more than theory leaves by then."""
    if last["alive"] == 0:
        return Finding("reproduced")
    if binom.sf(last["alive"] - 1, runs, last["survival_theory"]) < 1e-4:
        return Finding("differs", "More outbreaks last than theory allows.")
    return Finding("inconclusive", "Some outbreaks outlast our horizon, as theory expects of one so short.")


def _ratio(above: pd.Series, below: pd.Series, column: str) -> Estimate:
    """Of two independent means, by the delta method."""
    ratio = above[column] / below[column]
    return normal_estimate(ratio, np.hypot(above[f"{column}_se"], ratio * below[f"{column}_se"]) / below[column])


def branching_claims(waves: pd.DataFrame, settings: Settings) -> list[Claim]:
    k, runs, last = settings["contacts"], settings["realisations"], settings["waves"]
    p, low_p = settings["high_probability"], settings["low_probability"]
    high, low = (waves[waves["probability"] == value].set_index("wave") for value in (p, low_p))
    exact, wave = ultimate_survival(k, p), min(last, 10, int(np.log(1e8) / np.log(k)))
    survival, cases, early = high.loc[last], high.loc[wave], high.loc[min(last, 2)]
    return [
        _claim(
            "survival",
            statement="Where R0 > 1 the disease persists with a chance q* > 0 that solves q = 1 − (1 − pq)^k.",
            published=f"q* = {exact:.4f} at k = {k}, p = {p:g}",
            criterion=f"The share of processes alive in wave {last} is q*, {MATCHES}.",
            measured=share_estimate(int(survival["alive"]), runs),
            holds=matches(share_estimate(int(survival["alive"]), runs), exact),
            note=f"The recursion gives {survival['survival_theory']:.4f} for that wave.",
        ),
        _claim(
            "survival_by_wave",
            statement="The probability of surviving n waves follows q_n = 1 − (1 − p q_(n−1))^k.",
            published=f"{early['survival_theory']:.4f} at k = {k}, p = {p:g}, n = {early.name}",
            criterion=f"The share of processes alive in that wave is q_n, {MATCHES}.",
            measured=share_estimate(int(early["alive"]), runs),
            holds=matches(share_estimate(int(early["alive"]), runs), early["survival_theory"]),
        ),
        _claim(
            "dies_below_one",
            statement="Where R0 < 1 the disease dies out after a finite number of waves.",
            published="q* = 0",
            criterion=f"The share of processes alive in wave {last}, at R0 = {k * low_p:g}, is 0.",
            measured=share_estimate(int(low.loc[last, "alive"]), runs),
            holds=_all_end(low.loc[last], runs),
            note=f"The recursion gives {low.loc[last, 'survival_theory']:.2g} for that wave.",
        ),
        _claim(
            "expected_cases",
            statement="The expected number of cases in wave n is R0^n.",
            published=f"{(k * p) ** wave:.4g} at R0 = {k * p:g}, n = {wave}",
            criterion=f"The mean number is that, {MATCHES}.",
            measured=_estimate(cases, "cases"),
            holds=matches(_estimate(cases, "cases"), (k * p) ** wave),
        ),
    ]


def channel_claim(channel: pd.DataFrame, settings: Settings) -> Claim:
    alive = channel["alive"].to_numpy()
    layers = np.repeat(channel["layer"], alive - np.append(alive[1:], 0))
    exact = channel["survival_theory"].iloc[1:].sum()
    return _claim(
        "channel_layers",
        statement=f"On the channel the disease dies out, though R0 = {2 * settings['probability']:.3g}.",
        published="after a finite number of layers",
        criterion="No outbreak reaches the last layer, and the mean number of layers after the first is "
        f"the Markov chain's {exact:.3f}, {MATCHES}.",
        measured=mean_estimate(layers),
        holds=all_of(_all_end(channel.iloc[-1], alive[0]), matches(mean_estimate(layers), exact)),
        note=f"{alive[-1]} of {alive[0]:,} outbreaks reached the last layer, {settings['layers']}.",
    )


def channel_bound_claim(channel: pd.DataFrame, settings: Settings) -> Claim:
    alive, bound = channel["alive"].to_numpy(), (1 - settings["probability"]) ** 4
    ending = share_estimate(int(alive[0] - alive[-1]), int(alive[:-1].sum()))
    return _claim(
        "channel_bound",
        statement="At each layer of the channel, the disease dies out at least as often as all four edges fail.",
        published=f"above (1 − p)⁴ = {bound:.3g}",
        criterion="Of all the steps from an infected layer, the share that infect nobody is above that.",
        measured=ending,
        holds=within(ending, bound),
    )


def partnership_claim(infections: pd.DataFrame) -> Claim:
    """`infections` holds the pictures' outbreaks, in which every contact transmits. Node 0 is u, and node 2 is w."""
    expected = {("serial/u", 2): True, ("serial/w", 0): False, ("concurrent/u", 2): True, ("concurrent/w", 0): True}
    reached = set(zip(infections["picture"], infections["node"], strict=True))
    right = sum((path in reached) == is_open for path, is_open in expected.items())
    return _claim(
        "partnership_order",
        statement="Serial partnerships let a disease pass only from u to w, and concurrent ones either way.",
        published="one way; both ways",
        criterion="With certain transmission, all 4 outbreaks, from u and from w in each timing, end as stated.",
        measured=right,
        holds=right == len(expected),
    )


def same_coins_claims(same_coins: pd.DataFrame) -> list[Claim]:
    statements = {
        "percolation": "A node is infected if and only if a path of open edges leads to it from a first case.",
        "time_expansion": "SIS is SIR on the time-expanded network.",
    }
    claims = []
    for view, statement in statements.items():
        runs = same_coins[same_coins["view"] == view]
        claims.append(
            _claim(
                view,
                statement=statement,
                published="the same outcome",
                criterion="The share of realisations in which both give the very same cases on the same coins is 1.",
                measured=float((runs["in_one_only"] == 0).mean()),
                holds=not runs["in_one_only"].any(),
                note=f"{len(runs):,} realisations, with {runs['engine_cases'].sum():,} cases in all.",
            )
        )
    return claims


def sis_claim(lifetimes: pd.DataFrame, settings: Settings) -> Claim:
    runs, size, margin = settings["realisations"], lifetimes["nodes"].max(), 0.05
    p, capped = lifetimes.loc[lifetimes["nodes"] == size, ["probability", "capped"]].to_numpy().T
    low, high = wilson_interval(np.round(capped * runs), runs)

    def half_way(shares: np.ndarray) -> float:
        after = int(np.argmax(shares >= 0.5)) if shares.max() >= 0.5 else len(p) - 1
        pair = [max(after - 1, 0), after]
        return float(np.interp(0.5, shares[pair], p[pair]))

    critical = Estimate(half_way(capped), half_way(high), half_way(low))
    below, above = capped[p <= critical.value - margin], capped[p >= critical.value + margin]
    is_covered = bool(below.size and above.size)

    def pooled(shares: np.ndarray) -> Estimate:
        return share_estimate(round(shares.sum() * runs), shares.size * runs)

    return _claim(
        "sis_transition",
        statement="At a critical p, SIS shifts from dying out quickly to persisting for a very long time.",
        published="a critical p that depends on the network",
        criterion=f"The p at which half of the runs on {size:,} nodes last {settings['max_steps']:,} steps. "
        f"Under 5% do so of all runs from {margin} below it, and over 95% of all from {margin} above it.",
        measured=critical if is_covered else None,
        holds=is_covered and all_of(within(pooled(below), high=0.05), within(pooled(above), 0.95)),
        note=f"It cannot persist below 1/degree = {1 / settings['degree']:.3g}. The value is interpolated between "
        "simulated p, and its interval covers sampling error only."
        if is_covered
        else "The probabilities do not reach to both sides of the transition.",
    )


def synchronisation_claim(order: pd.DataFrame) -> Claim:
    def ends(rule: str) -> tuple[pd.Series, pd.Series]:
        rows = order[order["rule"] == rule].sort_values("rewiring")
        return rows.iloc[0], rows.iloc[-1]

    (local, mixed), (edge_local, edge_mixed) = ends("share_of_neighbours"), ends("each_edge")
    return _claim(
        "synchronisation",
        statement="SIRS oscillates across a small world only where many links are long-range.",
        published="oscillations at large c, and none at small c",
        criterion=f"The order parameter at c = {mixed['rewiring']:g} under Kuperman and Abramson's rule is "
        f"above 0.2, and over 5 times that at c = {local['rewiring']:g}.",
        measured=_estimate(mixed, "order"),
        holds=all_of(within(_estimate(mixed, "order"), 0.2), within(_ratio(local, mixed, "order"), high=1 / 5)),
        note=f"It is {local['order']:.3f} at the lower c. Under the slides' rule for each edge it goes from "
        f"{edge_local['order']:.3f} to {edge_mixed['order']:.3f}.",
    )


def concurrency_claim(concurrency: pd.DataFrame) -> Claim:
    rows = concurrency[concurrency["probability"] == concurrency["probability"].max()].sort_values("at_once")
    serial, concurrent = rows.iloc[0], rows.iloc[-1]
    ratio = _ratio(concurrent, serial, "infected")
    return _claim(
        "concurrency",
        statement="Concurrent partnerships spread a disease further than serial ones.",
        published="further",
        criterion=f"The mean outbreak with {concurrent['at_once']:g} partners at once over that with the "
        f"same partners in series, at p = {serial['probability']:g}, has its 95% interval above 1.",
        measured=ratio,
        holds=within(ratio, 1),
        note=f"Without loops, theory gives {concurrent['infected_theory'] / serial['infected_theory']:.3g}.",
    )


def ancestor_claim(times: pd.DataFrame, settings: Settings) -> Claim:
    row = times.set_index("sample").loc[settings["sample"]]
    return _claim(
        "common_ancestor",
        statement=f"The lineages of {settings['sample']} among {settings['population']} individuals merge "
        "into a common ancestor.",
        published=f"no figure; coalescent theory has about 2N(1 − 1/k) = {row['approximate']:.4g} generations",
        criterion=f"The mean number of generations is the exact {row['exact']:.3f}, {MATCHES}.",
        measured=_estimate(row, "backward"),
        holds=matches(_estimate(row, "backward"), row["exact"]),
        note=f"Simulated forwards in time it is {row['forward']:.2f}.",
    )


def surveillance_claims(weeks: pd.DataFrame | None) -> list[Claim]:
    week_9 = week_10 = season = None
    if weeks is not None:
        counts = weeks[weeks["year"] == 2019].set_index("week")["outbreaks"]
        week_9, week_10, season = counts[9], counts[10], counts.loc[1:10].sum(skipna=False)
    return [
        _claim(
            "surveillance",
            statement="Hong Kong recorded 34 outbreaks of influenza-like illness in week 10 of 2019, after 72.",
            published="34, after 72",
            criterion="The count of week 10 is 34, and that of week 9 is 72.",
            measured=week_10,
            holds=(week_9, week_10) == (72, 34),
            note=_NEEDS_DOWNLOADS if weeks is None else f"Week 9 has {week_9:g}.",
        ),
        _claim(
            "season_outbreaks",
            statement="From week 1 of 2019 there were 774 outbreaks, 15 of them in week 11.",
            published="759 in weeks 1 to 10",
            criterion="The counts of weeks 1 to 10 add up to 759.",
            measured=season,
            holds=season == 774 - 15,
            note=_NEEDS_DOWNLOADS if weeks is None else "The counts are from a third party's copy of the table.",
        ),
    ]


def timing_claim(recorded: pd.DataFrame | None) -> Claim:
    ratios = {}
    for name, rows in () if recorded is None else recorded.groupby("network"):
        grid = np.sort(rows["probability"].unique())
        middle = rows[rows["probability"] == grid[len(grid) // 2]].set_index("timing")
        where = f"{name} at p = {grid[len(grid) // 2]:g}"
        ratios[where] = _ratio(middle.loc["ignored"], middle.loc["recorded"], "attack_ratio")
    return _claim(
        "timing",
        statement="The timing of transient contacts closes paths that the static network leaves open.",
        published="fewer are reached",
        criterion="On each recorded network, at the middle p, the mean outbreak with timing ignored over "
        "that with timing kept has its 95% interval above 1. The lesser ratio is given.",
        measured=min(ratios.values(), default=None),
        holds=bool(ratios) and all_of(*(within(ratio, 1) for ratio in ratios.values())),
        note=" ".join(f"{where}: {ratio.value:.2f}." for where, ratio in ratios.items()) or _NEEDS_DOWNLOADS,
    )
