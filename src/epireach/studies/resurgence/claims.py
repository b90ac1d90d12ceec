"""The claims of the study `resurgence`."""

import numpy as np
import pandas as pd

from epireach.estimates import Estimate, normal_estimate
from epireach.studies.claims import MATCHES, Claim, Finding, all_of, matches, not_given, whichever, within
from epireach.studies.resurgence.communities import Community

_AREAS = 51  # the states and the District of Columbia
_ONSET_SHARES = (0.05, 0.3)
_PEAK_LEVELS = (0.01, 0.005, 0.02)  # above the plateau: ours, then half and twice that
_PEAK_HEIGHT = "the height from which an oscillation counts"
_MOVERS = "its table of each state's share of movers"


def onset(threshold: pd.DataFrame) -> Estimate | None:
    """Where a straight line through the first clearly global points meets 0, by the delta method."""
    rising = threshold[threshold.global_share.between(*_ONSET_SHARES)]
    if len(rising) < 2:
        return None
    line, covariance = np.polyfit(
        rising.community_reproduction, rising.global_share, 1, w=1 / rising.global_share_se, cov="unscaled"
    )
    root = -line[1] / line[0]
    gradient = np.array([root, 1]) / line[0]
    return normal_estimate(root, np.sqrt(gradient @ covariance @ gradient))


def peak_times(progression: pd.DataFrame, generations: int, level: float = _PEAK_LEVELS[0]) -> list[float] | None:
    """The maxima at R_C = 1 that stand over `level` above the plateau, 1/D; None without such a curve."""
    curve = progression[(progression.generations == generations) & (progression.community_reproduction == 1)]
    if curve.empty:
        return None
    height = curve.incidence
    return curve.time[
        (height > height.shift(1)) & (height >= height.shift(-1)) & (height > (1 + level) / generations)
    ].tolist()


def rebound(counts: pd.Series) -> tuple[int, int]:
    """The lowest count after a series' highest, and the highest after that. Equal if it has no such shape."""
    values = counts.to_numpy()
    peak = values.argmax()
    trough = peak + values[peak:].argmin()
    return values[trough], values[trough:].max() if peak > 0 else values[trough]


def relative_rise(low: int, high: int) -> Estimate:
    """From one Poisson count to another."""
    return normal_estimate(high / low - 1, high / low * np.sqrt(1 / low + 1 / high))


def threshold_claim(threshold: pd.DataFrame) -> Claim:
    measured = onset(threshold)
    return Claim(
        id="resurgence.threshold",
        statement="Outbreaks turn from local to global at R_C = 1.",
        published="R_C = 1",
        criterion="The R_C at which a line through the simulated shares of global outbreaks between "
        f"{_ONSET_SHARES[0]} and {_ONSET_SHARES[1]} meets 0 is within 0.1 of 1.",
        measured=measured,
        holds=measured is not None and within(measured, 0.9, 1.1),
        note="Fewer than two points have such a share: add to resurgence.threshold.bridge_shares."
        if measured is None
        else "The chance is concave in R_C, so the line meets 0 a little early.",
    )


def route_claims(summary: pd.DataFrame, simulated: pd.DataFrame) -> list[Claim]:
    growing = summary[summary.community_reproduction > 1]
    ratios = (growing.fitted_growth_rate / growing.growth_rate).tolist()
    ratio = max(ratios, key=lambda value: abs(value - 1), default=None)

    last = simulated.groupby("panel").tail(1).merge(summary, on="panel")
    last = last[~last.capped & (last.cases_se > 0)]
    agreement, holds = None, Finding("not_run")
    if len(last):
        shares, errors = last.cases / last.expected_cases, last.cases_se / last.expected_cases
        agreement = normal_estimate(shares.mean(), np.sqrt((errors**2).sum()) / len(last))
        holds = all_of(*(matches(normal_estimate(*panel), 1) for panel in zip(shares, errors, strict=True)))
    return [
        Claim(
            id="resurgence.growth_rate",
            statement="Above the threshold the incidence grows exponentially, at the root of Eq. 10.",
            published="ratio 1",
            criterion="The late growth rate fitted to the solution of Eq. 2, over the root of Eq. 10, is "
            "within 2% of 1 in each setting with R_C > 1 (the worst is given).",
            measured=ratio,
            holds=ratio is not None and within(ratio, 0.98, 1.02),
            note="No setting has R_C > 1."
            if ratio is None
            else "Fitted from 10 D to 20 D generation times. Waves that outlast this disturb the fit.",
        ),
        Claim(
            id="resurgence.renewal_equation",
            statement="Eq. 2 gives the expected size of the branching process.",
            published="ratio 1",
            criterion="Simulated mean cases over those of Eq. 2, at the last time, are 1 in each setting, "
            f"{MATCHES} (the mean ratio is given).",
            measured=agreement,
            holds=holds,
            note="Every setting stopped at max_cases."
            if agreement is None
            else "Eq. 2 follows from Eq. 1 only without the factor 1 − β that is printed in its line d = 0. "
            "Sizes are skewed, so a small ensemble can fall short.",
        ),
    ]


def peak_claims(progression: pd.DataFrame) -> list[Claim]:
    few, many = peak_times(progression, 10), peak_times(progression, 30)

    def note(times: list[float] | None) -> str:
        if times is None:
            return "resurgence.progression lacks R_C = 1, D = 10 or D = 30."
        return f"Within the drawn curve, near λt = {', '.join(f'{time:.0f}' for time in times) or 'none'}."

    many = None if few is None else many
    counts = {
        f"with peaks over {level:.1%}": [len(peak_times(progression, size, level) or []) for size in (10, 30)]
        for level in _PEAK_LEVELS
    }
    return [
        Claim(
            id="resurgence.peaks_d10",
            statement="At D = 10 the incidence shows about two oscillations.",
            published="about 2",
            criterion="Eq. 14 at R_C = 1 has 2 or 3 peaks over 1% above its plateau, and over 0.5% and 2% too.",
            measured=None if few is None else len(few),
            holds=whichever({name: ten in (2, 3) for name, (ten, _) in counts.items()}, _PEAK_HEIGHT),
            note=note(few),
        ),
        Claim(
            id="resurgence.peaks_d30",
            statement="The oscillations grow in number with D: at D = 30 there are several.",
            published="several",
            criterion="Eq. 14 at R_C = 1 has more peaks over 1% above its plateau than at D = 10, and over "
            "0.5% and 2% too.",
            measured=None if many is None else len(many),
            holds=whichever({name: thirty > ten for name, (ten, thirty) in counts.items()}, _PEAK_HEIGHT),
            note=note(many),
        ),
    ]


def regime_claim(progression: pd.DataFrame) -> Claim:
    curves = progression[(progression.community_reproduction > 0) & (progression.community_reproduction != 1)]
    is_right = []
    for (generations, reproduction), curve in curves.groupby(["generations", "community_reproduction"]):
        # One wave apart, so that the oscillations cancel.
        before, last = np.interp(curve.time.max() - np.array([generations, 0]), curve.time, curve.incidence)
        if curve.time.max() >= 2 * generations:
            is_right.append((last > before) == (reproduction > 1))
    return Claim(
        id="resurgence.two_regimes",
        statement="The incidence dies out where R_C < 1, and grows where R_C > 1.",
        published="dies out; grows",
        criterion="Over its last D generation times, each curve of Fig. 3 falls if R_C < 1 and rises if R_C > 1. "
        "Measured: the share that do.",
        measured=float(np.mean(is_right)) if is_right else None,
        holds=all(is_right),
        note="" if is_right else "resurgence.progression has no such curve of two waves or more.",
    )


def printed_final_size(community: Community) -> float:
    """N₀ at t → ∞ by iterating Eq. 1 as it is printed. Each N_d is `constant` + `slope` × N₀."""
    beta, local = community.bridge_share, 1 - community.bridge_share
    constant, slope = local, beta
    for _ in range(community.generations - 1):
        constant, slope = local * (1 + community.reproduction * constant), local * community.reproduction * slope + beta
    index = community.index_reproduction
    return local * (1 + index * constant) / (1 - local * index * slope)


def equation_claims(series_error: pd.DataFrame) -> list[Claim]:
    example = Community(index_reproduction=1.5, reproduction=1.2, generations=4, bridge_share=0.05)
    by_eq_1 = printed_final_size(example)
    by_eq_2 = (1 + (1 - example.bridge_share) * example.size) / (1 - example.community_reproduction)
    errors = series_error.groupby("reproduction").error.max()
    return [
        Claim(
            id="resurgence.recursion",
            statement="Iterating Eq. 1 gives Eq. 2.",
            published="ratio 1",
            criterion="With R = 1.5, R̃ = 1.2, D = 4 and β = 0.05, the final size by Eq. 1 as printed, over that by "
            "Eq. 2, is 1 to within rounding.",
            measured=by_eq_1 / by_eq_2,
            holds=abs(by_eq_1 / by_eq_2 - 1) < 1e-9,
            note=f"Eq. 1 gives {by_eq_1:.2f} cases and Eq. 2 gives {by_eq_2:.2f}. It is a misprint: the line d = 0 of "
            "Eq. 1 should have no factor 1 − β. The paper's results rest on Eq. 2, and are not affected.",
        ),
        Claim(
            id="resurgence.series_limit",
            statement="Eq. 14 gives the incidence for t ≫ t₀, which a large R̃ makes short (Eqs. 12 and 13).",
            published="holds for t ≫ t₀",
            criterion=f"At the largest R̃ that is compared, {errors.index[-1]:g}, Eq. 14 is within 5% of the highest "
            "incidence of Eq. 2 over three waves, at each D. Measured: the largest gap.",
            measured=errors.iloc[-1],
            holds=within(errors.iloc[-1], high=0.05),
            note=f"At R̃ = {errors.index[0]:g} the gap is up to {errors.iloc[0]:.0%}.",
        ),
    ]


def _most_areas(is_global: pd.Series) -> Finding:
    """The areas without data may fall on either side."""
    known, unknown = is_global.sum(), _AREAS - len(is_global)
    if known <= _AREAS / 2 < known + unknown:
        return not_given("its table of the states", f"The {unknown} areas for which we have no data could turn it.")
    return within(known / _AREAS, 0.5)


def aids_claims(states: pd.DataFrame, diagnoses: pd.DataFrame, observed: bool) -> list[Claim]:
    data = "Not the paper's data: " + (
        "each state's one-year moves in 2005 and its AIDS prevalence in 2008."
        if observed
        else f"{len(states)} areas' AIDS prevalence in 2004, with one share of movers for all."
    )
    reproduction = states.set_index("state").community_reproduction
    share, lesser = (reproduction > 1).mean(), reproduction[["California", "New York"]].min()
    us = rebound(diagnoses.diagnoses[diagnoses.series == "us_aids"])
    rise = relative_rise(*us)
    # Without each state's own moves, one share of movers for all is our choice.
    factors = {"with our β": 1.0} | ({} if observed else {"with half of it": 0.5, "with twice it": 2.0})
    also = "" if observed else ", also with half and twice our share of movers"
    return [
        Claim(
            id="resurgence.states_global",
            statement="For AIDS, most US states have R_C > 1.",
            published="most",
            criterion=f"Over half of all {_AREAS} areas have R_C > 1{also}. Measured: the share of those with data.",
            measured=share,
            holds=whichever(
                {name: _most_areas(factor * reproduction > 1) for name, factor in factors.items()}, _MOVERS
            ),
            note=data,
        ),
        Claim(
            id="resurgence.largest_states",
            statement="R_C exceeds 1,000 in California and New York.",
            published="above 1,000",
            criterion=f"The lesser of their R_C is above 1,000{also}.",
            measured=lesser,
            holds=whichever({name: within(factor * lesser, 1000) for name, factor in factors.items()}, _MOVERS),
            note=data + (" The paper's moves are over five years, which gives a larger R_C." if observed else ""),
        ),
        Claim(
            id="resurgence.aids_resurges",
            statement="AIDS incidence in the USA and the UK peaked, fell and rose again.",
            published="both do",
            criterion="In each country's AIDS diagnoses, the relative rise from the lowest year after the highest is "
            "above 0, as Poisson counts. Measured: that of the US series of 1981–2002.",
            measured=rise,
            holds=all_of(not_given("the yearly AIDS counts behind its Fig. 4"), within(rise, 0)),
            note=f"Another US series falls to {us[0]:,} and then rises to {us[1]:,}. We have no UK series of AIDS. "
            "Fig. 4c shows HIV diagnoses instead, which are another quantity and run on past the paper, so they are "
            "not judged.",
        ),
    ]
