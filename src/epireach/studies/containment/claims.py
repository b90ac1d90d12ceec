"""The claims of the study `containment`."""

import numpy as np
import pandas as pd

from epireach.estimates import normal_estimate
from epireach.studies.claims import Claim
from epireach.studies.containment.growth import Fit

_ABOUT = 0.05  # how near Λ must be to a round figure in the paper's prose
_ROUNDING = 1e-9


def formula_claims(factors: pd.DataFrame, products: pd.DataFrame) -> list[Claim]:
    curves = factors.pivot(index="share", columns="series", values="factor")
    error = (products.eigenvalue - products.factor).abs().max()
    bend = np.diff(curves[["masks", "app"]], 2, axis=0).max() / np.diff(curves.index)[0] ** 2
    lead = (curves.app - curves.masks).iloc[1:-1].min()
    return [
        Claim(
            id="containment.product_rule",
            statement="The largest eigenvalue of independent measures together is the product of their own (Eq. 10).",
            published="exact",
            criterion="The largest gap between Eq. 20 and the eigenvalue of the 8 × 8 product, over "
            f"{len(products):,} uptakes, is under {_ROUNDING:g}.",
            measured=error,
            holds=error < _ROUNDING,
        ),
        Claim(
            id="containment.concave",
            statement="Λ is concave in the share of mask wearers and of app users.",
            published="concave",
            criterion="The largest second derivative of the two curves is negative.",
            measured=bend,
            holds=bend < -_ROUNDING,
            note="" if bend < -_ROUNDING else "A mask that stops all transmission one way makes Λ a straight line.",
        ),
        Claim(
            id="containment.masks_beat_app",
            statement="Masks are more effective than the tracing app.",
            published="more effective",
            criterion="The least of Λ(app) − Λ(masks), at equal shares between 0 and 1, is above 0.",
            measured=lead,
            holds=lead > 0,
            note="It holds whenever a₀a₁ < 1: the app is a mask that lets everything through to and from non-users.",
        ),
    ]


def half_uptake_claims(products: pd.DataFrame) -> list[Claim]:
    factors = products.set_index(["vaccinated", "masks", "app"]).factor
    statements = {
        "half_masks": (
            "Masks on 50% of people reduce the reproductive number by just 20%.",
            (0.0, 0.5, 0.0),
            0.8,
            "The paper does not give a₀ and a₁, so they are ours. Λ = 0.8 needs a₀a₁ = 0.96: masks that let "
            "nearly everything through.",
        ),
        "half_masks_and_app": (
            "Masks on 50% and the app with 50% reduce it by about a half.",
            (0.0, 0.5, 0.5),
            0.5,
            "This depends on a₀ and a₁, which are ours. No values give both this and the 20% for masks alone.",
        ),
        "half_of_all_three": (
            "With 50% vaccinated as well, it is reduced by about a third (read: to a third).",
            (0.5, 0.5, 0.5),
            1 / 3,
            "Vaccinating half halves Λ, so the paper's own 'about a half' becomes a quarter. A third needs "
            "a₀a₁ near 1.",
        ),
    }
    return [
        Claim(
            id=f"containment.{name}",
            statement=statement,
            published=f"Λ ≈ {published:.2g}",
            criterion=f"Λ by Eq. 20 is within {_ABOUT} of {published:.2g}.",
            measured=factors[shares],
            holds=abs(factors[shares] - published) <= _ABOUT,
            note=note,
        )
        for name, (statement, shares, published, note) in statements.items()
    ]


def city_claims(structured: pd.DataFrame, fitted: Fit, well_mixed: pd.DataFrame) -> list[Claim]:
    """`fitted` is Λ for the rows of `structured`."""
    gaps, errors = (structured.factor - structured.theory).to_numpy(), structured.factor_se.to_numpy()
    widest = np.abs(gaps).argmax()
    inside = (structured.series != "none").to_numpy()
    mean_error = Fit(gaps, fitted.influence[:, inside].mean(axis=1)).standard_error
    mean_gap = normal_estimate(gaps[inside].mean(), float(mean_error))
    below = np.count_nonzero(gaps < -3 * errors)

    large = well_mixed[well_mixed.theory >= 0.2]
    worst = large.loc[(large.factor / large.theory - 1).abs().idxmax()]
    mixed_gap = normal_estimate(abs(worst.factor / worst.theory - 1), worst.factor_se / worst.theory)
    return [
        Claim(
            id="containment.city_agrees",
            statement="Eq. 20 agrees well with a simulated city.",
            published="good agreement",
            criterion="The largest gap in Λ between the structured city and Eq. 20 is under 0.15.",
            measured=normal_estimate(abs(gaps[widest]), errors[widest]),
            holds=abs(gaps[widest]) < 0.15,
            note="The city's parameters are ours, and the gap depends on them.",
        ),
        Claim(
            id="containment.theory_underestimates",
            statement="Eq. 20 always underestimates the city's Λ.",
            published="always",
            criterion="The mean of simulated less predicted Λ is above 0 with 95% confidence, and no point "
            "is over three standard errors below the theory.",
            measured=mean_gap,
            holds=mean_gap.low > 0 and below == 0,
            note=f"{np.count_nonzero(gaps[inside] > 0)} of {inside.sum()} points lie above the theory, and "
            f"{below} clearly below. The side depends on the city, whose parameters are ours: with about "
            "ten agents in a place the points move above the theory. Outbreaks under measures are slower "
            "and are fitted later, when more of those near them are immune, which lowers Λ.",
        ),
        Claim(
            id="containment.well_mixed_agrees",
            statement="Eq. 20 holds where everybody meets everybody.",
            published="exact in a large population",
            criterion="The largest relative gap in the city that is one place, where Eq. 20 gives Λ ≥ 0.2, "
            "is under 5%.",
            measured=mixed_gap,
            holds=mixed_gap.value < 0.05,
            note="What remains is sampling error, the loss of susceptibles, and the memory of the index cases' types.",
        ),
    ]


def regime_claims(regimes: pd.DataFrame) -> list[Claim]:
    early = regimes[(regimes.regime == "exponential") & (regimes.time / regimes.theta).between(0.1, 0.3)]
    late = regimes[(regimes.regime == "power_law") & (regimes.time / regimes.theta).between(20, 100)]
    late = late[late.incidence > 0]  # far from θ ≪ 1, it underflows
    rate = np.polyfit(early.time, np.log(early.incidence), 1)[0] / (early.rho.iloc[0] - 1)
    power = None
    if len(late) > 1:
        power = np.polyfit(np.log(late.time), np.log(late.incidence) + late.time, 1)[0]
        power /= late.generations.iloc[0] - 1
    return [
        Claim(
            id="containment.exponential_limit",
            statement="For γt ≪ θ, the incidence grows at the rate (ρ − 1)γ (Eq. 6).",
            published="ratio 1",
            criterion="The rate fitted to Eq. 3 from γt = 0.1θ to 0.3θ, over (ρ − 1)γ, is within 2% of 1.",
            measured=rate,
            holds=abs(rate - 1) <= 0.02,
            note=f"The limit needs θ ≫ 1; here θ = {early.theta.iloc[0]:.3g}.",
        ),
        Claim(
            id="containment.power_law_limit",
            statement="For γt ≫ θ, the incidence is a power D − 1 of time with an exponential cutoff (Eq. 7).",
            published="ratio 1",
            criterion="The power fitted to Eq. 3 × exp(γt) from γt = 20θ to 100θ, over D − 1, is within 2% of 1.",
            measured=power,
            holds=power is not None and abs(power - 1) <= 0.02,
            note=f"The limit needs θ ≪ 1; here θ = {regimes.theta[regimes.regime == 'power_law'].iloc[0]:.3g}.",
        ),
    ]
