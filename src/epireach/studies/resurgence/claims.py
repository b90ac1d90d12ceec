"""The claims of the study `resurgence`."""

import numpy as np
import pandas as pd

from epireach.estimates import Estimate, normal_estimate
from epireach.studies.claims import Claim

_ONSET_SHARES = (0.05, 0.3)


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


def peak_times(progression: pd.DataFrame, generations: int) -> list[float] | None:
    """The maxima at R_C = 1 that stand over 1% above the plateau, 1/D; None without such a curve."""
    curve = progression[(progression.generations == generations) & (progression.community_reproduction == 1)]
    if curve.empty:
        return None
    height = curve.incidence
    return curve.time[
        (height > height.shift(1)) & (height >= height.shift(-1)) & (height > 1.01 / generations)
    ].tolist()


def rebound(counts: pd.Series) -> tuple[int, int]:
    """The lowest count after a series' highest, and the highest after that. Equal if it has no such shape."""
    values = counts.to_numpy()
    peak = values.argmax()
    trough = peak + values[peak:].argmin()
    return values[trough], values[trough:].max() if peak > 0 else values[trough]


def threshold_claim(threshold: pd.DataFrame) -> Claim:
    measured = onset(threshold)
    holds = measured is not None and abs(measured.value - 1) <= 0.1
    return Claim(
        id="resurgence.threshold",
        statement="Outbreaks turn from local to global at R_C = 1.",
        published="R_C = 1",
        criterion="The R_C at which a line through the simulated shares of global outbreaks between "
        f"{_ONSET_SHARES[0]} and {_ONSET_SHARES[1]} meets 0 is within 0.1 of 1.",
        measured=measured,
        holds=holds,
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
    agreement, holds = None, False
    if len(last):
        shares, errors = last.cases / last.expected_cases, last.cases_se / last.expected_cases
        agreement = normal_estimate(shares.mean(), np.sqrt((errors**2).sum()) / len(last))
        holds = bool(((shares - 1).abs() <= 3 * errors).all())
    return [
        Claim(
            id="resurgence.growth_rate",
            statement="Above the threshold the incidence grows exponentially, at the root of Eq. 10.",
            published="ratio 1",
            criterion="The late growth rate fitted to the solution of Eq. 2, over the root of Eq. 10, is "
            "within 2% of 1 in each setting with R_C > 1 (the worst is given).",
            measured=ratio,
            holds=ratio is not None and abs(ratio - 1) <= 0.02,
            note="No setting has R_C > 1."
            if ratio is None
            else "Fitted from 10 D to 20 D generation times. Waves that outlast this disturb the fit.",
        ),
        Claim(
            id="resurgence.renewal_equation",
            statement="Eq. 2 gives the expected size of the branching process.",
            published="ratio 1",
            criterion="Simulated mean cases over those of Eq. 2, at the last time, are within three standard "
            "errors of 1 in each setting (the mean ratio is given).",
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
    return [
        Claim(
            id="resurgence.peaks_d10",
            statement="At D = 10 the incidence shows about two oscillations.",
            published="about 2",
            criterion="Eq. 14 at R_C = 1 has 2 or 3 peaks over 1% above its plateau.",
            measured=None if few is None else len(few),
            holds=few is not None and len(few) in (2, 3),
            note=note(few),
        ),
        Claim(
            id="resurgence.peaks_d30",
            statement="The oscillations grow in number with D: at D = 30 there are several.",
            published="several",
            criterion="Eq. 14 at R_C = 1 has more peaks over 1% above its plateau than at D = 10.",
            measured=None if many is None else len(many),
            holds=many is not None and len(many) > len(few or []),
            note=note(many),
        ),
    ]


def aids_claims(states: pd.DataFrame, diagnoses: pd.DataFrame, observed: bool) -> list[Claim]:
    data = "Not the paper's data: " + (
        "each state's one-year moves in 2005 and its AIDS prevalence in 2008."
        if observed
        else f"{len(states)} areas' AIDS prevalence in 2004, with one share of movers for all."
    )
    reproduction = states.set_index("state").community_reproduction
    share, lesser = (reproduction > 1).mean(), reproduction[["California", "New York"]].min()
    by_series = diagnoses.groupby("series").diagnoses
    us, uk = rebound(by_series.get_group("us_aids")), rebound(by_series.get_group("uk_hiv"))
    rise = min(high / low - 1 for low, high in (us, uk))
    return [
        Claim(
            id="resurgence.states_global",
            statement="For AIDS, most US states have R_C > 1.",
            published="most",
            criterion="The share of areas with R_C > 1 is above 0.5.",
            measured=share,
            holds=share > 0.5,
            note=data,
        ),
        Claim(
            id="resurgence.largest_states",
            statement="R_C exceeds 1,000 in California and New York.",
            published="above 1,000",
            criterion="The lesser of their R_C is above 1,000.",
            measured=lesser,
            holds=lesser > 1000,
            note=data,
        ),
        Claim(
            id="resurgence.aids_resurges",
            statement="AIDS incidence in the USA and the UK peaked, fell and rose again.",
            published="both do",
            criterion="The relative rise from the lowest year after the highest is above 0 in the US series "
            "of 1981–2002 and in the UK series (the lesser is given).",
            measured=rise,
            holds=rise > 0,
            note=f"Weak evidence: {us[0]:,} to {us[1]:,} in the USA, and {uk[0]:,} to {uk[1]:,} in the UK, "
            f"which is {(uk[1] - uk[0]) / np.sqrt(sum(uk)):.1f} standard deviations of Poisson counts. The "
            "UK series is of HIV, not AIDS. The US estimates of 1999–2004 begin after the peak, and are not "
            "judged.",
        ),
    ]
