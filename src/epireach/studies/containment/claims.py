"""The claims of the study `containment` that rest on formulas alone."""

import numpy as np
import pandas as pd

from epireach.studies.claims import Claim, whichever, within
from epireach.studies.containment.formulas import factor
from epireach.studies.containment.settings import Masks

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
            note="It holds whenever a₀a₁ > 0: a mask that stops all transmission one way makes Λ a straight line.",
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


def half_uptake_claims(mask: Masks) -> list[Claim]:
    """Λ depends on the masks through a₀a₁ alone, which the paper does not give: each value below 1 is tried."""
    statements = {
        "half_masks": ("Masks on 50% of people reduce the reproductive number by just 20%.", (0.0, 0.5, 0.0), 0.8),
        "half_masks_and_app": (
            "Masks on 50% of people and the app with 50% about halve the reproductive number.",
            (0.0, 0.5, 0.5),
            0.5,
        ),
        "half_of_all_three": (
            "Masks, the app and vaccination, each for 50% of people, reduce the reproductive number by about a "
            "third (read: to a third).",
            (0.5, 0.5, 0.5),
            1 / 3,
        ),
    }
    products = np.arange(1000) / 1000
    gaps = {
        name: np.abs([factor(*shares, Masks(inward=product, outward=1)) - published for product in products])
        for name, (_, shares, published) in statements.items()
    }
    fits, worst = {name: gap <= _ABOUT for name, gap in gaps.items()}, np.max(list(gaps.values()), axis=0)
    claims = []
    for name, (statement, shares, published) in statements.items():
        fitting = products[fits[name]]
        choices = {f"for a₀a₁ from {fitting[0]:.2f} to {fitting[-1]:.2f}": True} if len(fitting) else {}
        if not fits[name].all():
            choices["for any other"] = False
        claims.append(
            Claim(
                id=f"containment.{name}",
                statement=statement,
                published=f"Λ ≈ {published:.2g}",
                criterion=f"Λ by Eq. 20 is within {_ABOUT} of {published:.2g}, whatever a mask lets through. "
                "Measured: with our masks.",
                measured=factor(*shares, mask),
                holds=whichever(choices, "a₀ or a₁, the shares of transmissions that a mask lets through"),
                note=f"Our masks have a₀a₁ = {mask.inward * mask.outward:.3g}. `containment.examples_agree` judges "
                "whether any one mask fits all three examples.",
            )
        )
    together = Claim(
        id="containment.examples_agree",
        statement="The paper's three examples at half uptake all follow from Eq. 20.",
        published="Λ ≈ 0.8, 0.5 and 0.33",
        criterion=f"Some a₀a₁ from 0 to 1 puts all three within {_ABOUT} of the paper's values. Measured: the largest "
        "of the three gaps, for the mask that makes it least.",
        measured=worst.min(),
        holds=within(worst.min(), high=_ABOUT),
        note=f"The best mask has a₀a₁ = {products[worst.argmin()]:.2f}. Masks alone leave 0.8 only if they do little "
        "more than the app, and masks with the app leave a half only if they do much more.",
    )
    return [*claims, together]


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
            holds=within(rate, 0.98, 1.02),
            note=f"The limit needs θ ≫ 1; here θ = {early.theta.iloc[0]:.3g}.",
        ),
        Claim(
            id="containment.power_law_limit",
            statement="For γt ≫ θ, the incidence is a power D − 1 of time with an exponential cutoff (Eq. 7).",
            published="ratio 1",
            criterion="The power fitted to Eq. 3 × exp(γt) from γt = 20θ to 100θ, over D − 1, is within 2% of 1.",
            measured=power,
            holds=power is not None and within(power, 0.98, 1.02),
            note=f"The limit needs θ ≪ 1; here θ = {regimes.theta[regimes.regime == 'power_law'].iloc[0]:.3g}.",
        ),
    ]
